package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/source"
)

// addReportFlags gives a command the flags of anything that reports on a case, with its default folder.
func addReportFlags(command *cobra.Command, job *planning.Job, out string) {
	flags := command.Flags()
	flags.SortFlags = false
	flags.Func("protocol", "the goals, by `NAME|FILE`: a TOML file, a table in .csv or .xlsx, a JSON file of PortPy's, or one of "+strings.Join(protocol.BuiltinNames(), ", ")+
		"; draft is the case's own prescription (default: to suit the case)", into(&job.Protocol, parseName))
	addBeamsFlag(command, &job.Beams)
	flags.StringVar(&job.Out, "out", out, "write the results in `DIR`")
	flags.BoolVar(&job.SkipOthers, "skip-other-structures", false, "neither read nor report the structures that the protocol leaves out")
	must(command.MarkFlagDirname("out"))
	must(command.RegisterFlagCompletionFunc("protocol", cobra.FixedCompletions(protocol.BuiltinNames(), cobra.ShellCompDirectiveDefault)))
}

func addBeamsFlag(command *cobra.Command, beams *source.Beams) {
	command.Flags().Func("beams", "use only these `BEAMS`: by number, as in 1,3,5-7; by angle, as in 0,72,144deg; or all", into(beams, source.ParseBeams))
	must(command.RegisterFlagCompletionFunc("beams", cobra.NoFileCompletions))
}

// addJobFlags gives a command the flags of a solve.
func addJobFlags(command *cobra.Command, job *planning.Job, out string) {
	addReportFlags(command, job, out)
	flags, options := command.Flags(), &job.Options
	flags.Func("tol", "stop once the relative `GAP` is proven (default 1e-6)", into(&options.Tolerance, parseTolerance))
	flags.Func("time-limit", "stop after this `TIME`, such as 30s or 5m, reading included", into(&job.TimeLimit, parseTime))
	flags.Func("max-iterations", "stop after `N` iterations", into(&options.MaxIterations, parseCount))
	flags.Func("threads", "use at most `N` threads (default: every core)", into(&options.Threads, parseThreads))
	flags.Func("max-memory", "keep within `SIZE`, such as 4GiB or 500MB", into(&options.MaxMemory, parseSize))
	addChoice(command, &options.Backend, "backend", "linear algebra", "auto", "go", "openblas", "netlib", "cholmod")
	addChoice(command, &options.ISA, "isa", "instruction set", "auto", "avx512", "avx2", "portable")
	addChoice(command, &options.Method, "method", "algorithm", "auto", "thesis")
	addChoice(command, &options.Precision, "precision", "precision of the factor", "auto", "mixed", "double")
	addChoice(command, &options.Centering, "centering", "way of centering", "auto", "mehrotra", "fixed", "none")
	addStartFlag(command, job)
}

func addSegmentsFlag(command *cobra.Command, job *planning.Job) {
	command.Flags().Func("segments", "deliver the plan in at most `N` step-and-shoot segments, over all beams", into(&job.Segments, parseCount))
}

// addStartFlag takes the name of a way to start, or else the path of a plan.
func addStartFlag(command *cobra.Command, job *planning.Job) {
	ways := []string{"auto", "uniform", "lsqr"}
	usage := "the first fluence, by `NAME|PLAN`: " + strings.Join(ways, ", ") + ", or an earlier plan's folder or fluence file (default auto)"
	command.Flags().Func("start", usage, func(text string) error {
		if job.Options.Start, job.StartFrom = text, ""; text == "" || slices.Contains(ways, text) {
			return nil
		}
		if _, err := os.Stat(text); err != nil {
			return fmt.Errorf("unknown start: use one of %s, or the path of an earlier plan", strings.Join(ways, ", "))
		}
		job.Options.Start, job.StartFrom = "", text
		return nil
	})
	must(command.RegisterFlagCompletionFunc("start", cobra.FixedCompletions(ways, cobra.ShellCompDirectiveDefault)))
}

// addChoice adds a flag whose default is its first choice. The solver checks the value.
func addChoice(command *cobra.Command, value *string, name, what string, choices ...string) {
	command.Flags().StringVar(value, name, choices[0], fmt.Sprintf("the %s, by `NAME`: %s", what, strings.Join(choices, ", ")))
	must(command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
}

// must is for errors that only a misspelt flag name in this package can cause.
func must(err error) {
	if err != nil {
		panic(err)
	}
}

func into[T any](target *T, parse func(string) (T, error)) func(string) error {
	return func(text string) (err error) {
		*target, err = parse(text)
		return err
	}
}

func parseName(text string) (string, error) {
	if text == "" {
		return "", errors.New("give a name or a path")
	}
	return text, nil
}

func parseTolerance(text string) (float64, error) {
	if tolerance, err := strconv.ParseFloat(text, 64); err == nil && tolerance > 0 && tolerance < 1 {
		return tolerance, nil
	}
	return 0, errors.New("give a number between 0 and 1, such as 1e-6")
}

func parseTime(text string) (time.Duration, error) {
	if limit, err := time.ParseDuration(text); err == nil && limit > 0 {
		return limit, nil
	}
	return 0, errors.New("give a time above zero with its unit, such as 30s, 5m or 1h30m")
}

func parseCount(text string) (int, error) {
	if count, err := strconv.Atoi(text); err == nil && count > 0 {
		return count, nil
	}
	return 0, errors.New("give a whole number above zero")
}

// parseThreads also takes 0, which many tools read as every core.
func parseThreads(text string) (int, error) {
	if text == "0" {
		return 0, nil
	}
	return parseCount(text)
}

var sizePattern = regexp.MustCompile(`^(\d+(?:\.\d+)?) *(?:([KMGT])(I?B)?|B)?$`)

// parseSize reads GB as a power of 1000, and both GiB and a bare G, as Slurm writes it, as one of 1024.
func parseSize(text string) (int64, error) {
	if parts := sizePattern.FindStringSubmatch(strings.ToUpper(text)); parts != nil {
		size, _ := strconv.ParseFloat(parts[1], 64) // too many digits give +Inf
		base := 1024.0
		if parts[3] == "B" {
			base = 1000
		}
		size *= math.Pow(base, float64(strings.Index(" KMGT", parts[2])))
		if size >= 1 && size < math.MaxInt64 {
			return int64(size), nil
		}
	}
	return 0, errors.New("give a size above zero, such as 4GiB, 1.5GB or 500MiB")
}
