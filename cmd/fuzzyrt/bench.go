package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/run/benchmark"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/source/thesistables"
)

// childFlag makes the process serve one run to another that runs a benchmark.
const childFlag = "internal-run"

// benchFlags are the flags of bench that do not go straight into its suite.
type benchFlags struct {
	phantomFlags
	patients, threads          []int
	backends, precisions, isas []string
	child, standard            bool
}

func benchCommand() *cobra.Command {
	var asked benchFlags
	suite := benchmark.Suite{Terms: benchmark.Terms{Tolerance: solver.DefaultTolerance}, Repeats: 3}
	command := &cobra.Command{
		Use:   "bench [CASE...]",
		Short: "Time the solver on cases or phantoms",
		Long: `Bench solves the given cases, or else the phantoms of the thesis's 15 patients, under every
combination of the settings. It reports the time, the peak memory, the proven gap, and each
kernel's share of this machine's GEMM rate and memory bandwidth. After every run it saves
table.txt, bench.json and benchstat.txt. With --suite it solves eleven phantoms, under protocols of
each kind, and sums up their times by a geometric mean. A LIST has commas between its items.

Exit status:
  0  every run came to its end: optimal, infeasible, met or unmet
  1  a run failed, or a backend is missing
  2  bad usage or input
  4  a run, or the benchmark, was stopped`,
		Example: `  fuzzyrt bench --suite
  fuzzyrt bench --like 5
  fuzzyrt bench --whole-body --threads 1,2,4
  fuzzyrt bench TROTS/Head-and-Neck_*.mat --backend go,openblas --threads 1,2,4
  fuzzyrt bench --like 1 --voxel-scale 10 --repeats 1 --out ten-times`,
		ValidArgsFunction: cobra.FixedCompletions([]cobra.Completion{"mat"}, cobra.ShellCompDirectiveFilterFileExt),
		RunE: func(command *cobra.Command, paths []string) error {
			if asked.child {
				signal.Ignore(os.Interrupt) // Ctrl-C is for the parent to act on
				return benchmark.Serve(command.InOrStdin(), command.OutOrStdout())
			}
			if asked.standard && !command.Flags().Changed("repeats") {
				suite.Repeats = 1
			}
			if err := asked.complete(&suite, paths); err != nil {
				return err
			}
			return runSuite(command, suite)
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.BoolVar(&asked.standard, "suite", false, "the standard suite of phantoms and protocols")
	flags.Func("like", "the phantoms of a `LIST` of patients, such as 1,5,8-10 or all", addEach(&asked.patients, parsePatients))
	asked.addTo(command)
	flags.Func("backend", "a `LIST` from auto (the default), go, openblas, netlib, cholmod", addEach(&asked.backends, single(parseName)))
	flags.Func("precision", "a `LIST` from auto (the default), mixed, double", addEach(&asked.precisions, single(parseName)))
	flags.Func("isa", "a `LIST` from auto (the default), avx512, avx2, portable", addEach(&asked.isas, single(parseName)))
	flags.Func("threads", "a `LIST` of thread counts (default: every core)", addEach(&asked.threads, single(parseThreads)))
	flags.Func("protocol", "the goals, by `NAME|FILE` (default: head-and-neck, or a phantom's own)", into(&suite.Protocol, parseName))
	flags.Func("tol", "end a run once the relative `GAP` is proven (default 1e-6)", into(&suite.Tolerance, parseTolerance))
	flags.Func("time-limit", "stop a run after this `TIME`, such as 30s or 5m", into(&suite.TimeLimit, parseTime))
	flags.Func("max-memory", "keep a run within `SIZE`, such as 4GiB", into(&suite.MaxMemory, parseSize))
	flags.Func("repeats", "run each combination `N` times (default 3, or 1 for the suite)", into(&suite.Repeats, parseCount))
	flags.StringVar(&suite.Out, "out", "fuzzyrt-bench", "write the report in `DIR`")
	flags.BoolVar(&asked.child, childFlag, false, "")
	must(flags.MarkHidden(childFlag))
	must(command.MarkFlagDirname("out"))
	return command
}

// complete gives the suite its cases and its settings.
func (f *benchFlags) complete(suite *benchmark.Suite, paths []string) error {
	phantoms := f.recipes(f.patients)
	switch {
	case f.standard && (len(phantoms)+len(paths) > 0 || f.phantomFlags != phantomFlags{} || suite.Protocol != ""):
		return fault.Inputf("--suite has its own cases and protocols, so that its means can be compared; leave out other cases, scales, --seed and --protocol")
	case f.standard, len(phantoms) > 0:
	case len(paths) == 0:
		all, _ := parsePatients("all")
		phantoms = f.recipes(all)
	case f.phantomFlags != phantomFlags{}:
		return fault.Inputf("a scale or a seed applies to phantoms, not to files; add a phantom, as with --like, or leave it out")
	}
	threads := orDefault(f.threads, 0)
	for i := range threads {
		threads[i] = cmp.Or(threads[i], runtime.GOMAXPROCS(0))
	}
	if suite.Cases = benchmark.Cases(paths, phantoms); f.standard {
		suite.Cases = benchmark.Standard()
	}
	suite.Settings = benchmark.Settings(orDefault(f.backends, "auto"), orDefault(f.precisions, "auto"), orDefault(f.isas, "auto"), threads)
	return nil
}

func runSuite(command *cobra.Command, suite benchmark.Suite) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	suite.Child, suite.Progress = []string{self, command.Name(), "--" + childFlag}, command.ErrOrStderr()
	ctx, release := untilSignal(command.Context())
	defer release()
	report, err := suite.Run(ctx)
	if report != nil && len(report.Results) > 0 {
		fmt.Fprintf(command.OutOrStdout(), "\n%s\n", report.Table())
	}
	if err != nil {
		return err
	}
	if len(report.Results) > 0 {
		fmt.Fprintf(command.OutOrStdout(), "The report is in %s\n", suite.Out)
	}
	if ctx.Err() != nil {
		fmt.Fprintln(command.ErrOrStderr(), "fuzzyrt: interrupted, so only the finished runs are reported")
	}
	switch {
	case report.Faulted():
		return exitFault
	case report.Refused():
		return exitInput
	case report.Stopped() || ctx.Err() != nil:
		return exitStopped
	}
	return nil
}

// addEach reads a flag whose value is a list, and which may be given again.
func addEach[T any](list *[]T, parse func(item string) ([]T, error)) func(string) error {
	return func(text string) error {
		for item := range strings.SplitSeq(text, ",") {
			values, err := parse(strings.TrimSpace(item))
			if err != nil {
				return err
			}
			*list = append(*list, values...)
		}
		return nil
	}
}

func single[T any](parse func(string) (T, error)) func(string) ([]T, error) {
	return func(text string) ([]T, error) {
		value, err := parse(text)
		return []T{value}, err
	}
}

func orDefault[T any](list []T, value T) []T {
	if len(list) == 0 {
		return []T{value}
	}
	return list
}

// parsePatients reads a number, a range or "all".
func parsePatients(text string) ([]int, error) {
	if text == "all" {
		text = fmt.Sprintf("1-%d", thesistables.PatientCount)
	}
	from, to, isRange := strings.Cut(text, "-")
	if !isRange {
		to = from
	}
	first, firstErr := parsePatient(from)
	last, lastErr := parsePatient(to)
	if err := cmp.Or(firstErr, lastErr); err != nil {
		return nil, err
	}
	if first > last {
		return nil, errors.New("give a range from low to high, such as 8-10")
	}
	var patients []int
	for patient := first; patient <= last; patient++ {
		patients = append(patients, patient)
	}
	return patients, nil
}
