package main

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/base/progress"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/plan/terminal"
	"fuzzyrt/internal/solver/solution"
)

const defaultOut = "fuzzyrt-out"

func solveCommand() *cobra.Command {
	var job planning.Job
	var measuring instruments
	command := &cobra.Command{
		Use:   "solve CASE",
		Short: "Find the plan for a case",
		Long: `Solve finds a plan that meets a protocol's criteria, such as "D99% >= 66.5 Gy", in their order of
priority. For a protocol of fuzzy goals alone, it finds the optimum. It prints the scorecard and the
doses, and writes the plan (fluence.txt, plan.mat), its statistics (result.json), its dose-volume
histogram (dvh.csv, dvh.svg, dvh.png) and report.html.
With --segments the plan is made of shapes of a multileaf collimator, which segments.csv lists.
Ctrl-C, SIGTERM and the limits stop it early, with the best plan so far.
A protocol that names its own matrix files needs no CASE.

Exit status:
  0  met: every criterion holds; or, with no criteria,
     optimal: the gap is proven to be within the tolerance. Segments are met, and never optimal
  1  a fault that is not the input's, such as a full disk
  2  bad usage or input
  3  infeasible: proven, with the structures in conflict
  4  stopped by a limit, a signal or a stall
  5  unmet: the plan is written, but some criterion does not hold, or segments break a goal's limits`,
		Example: `  fuzzyrt solve Head-and-Neck_01.mat
  fuzzyrt solve Head-and-Neck_01.mat --protocol thesis --out plans/01
  fuzzyrt solve patient.mat --protocol goals.toml --tol 1e-4 --time-limit 30s
  fuzzyrt solve patient.mat --out plan --dose plan/dose.nrrd
  fuzzyrt solve patient.mat --protocol criteria.toml --segments 90
  fuzzyrt solve --protocol goals-with-matrices.toml`,
		Args: func(command *cobra.Command, args []string) error {
			if len(args) == 0 && job.Protocol != "" && protocol.NamesFile(job.Protocol) {
				return nil
			}
			return oneCase(command, args)
		},
		ValidArgsFunction: completeCase,
		RunE: func(command *cobra.Command, args []string) error {
			job.Open = planning.Opener(append(args, job.Protocol)[0])
			return runJob(command, job, &measuring)
		},
	}
	addJobFlags(command, &job, defaultOut)
	addSegmentsFlag(command, &job)
	addDoseFlag(command, &job)
	measuring.addFlags(command)
	return command
}

func addDoseFlag(command *cobra.Command, job *planning.Job) {
	command.Flags().Func("dose", "also write the dose on the case's grid to `FILE`, as NRRD for 3D Slicer", into((*string)(&job.Dose), parseName))
	must(command.MarkFlagFilename("dose", "nrrd"))
}

// runJob shows a job's progress and its plan, and turns the verdict into the exit status.
func runJob(command *cobra.Command, job planning.Job, measuring *instruments) error {
	ctx, release := untilSignal(showingReads(command))
	defer release()
	command.SetContext(ctx)
	job.LimitProcess()
	job.Options.Progress = terminal.Progress(command.ErrOrStderr())
	plan, err := measuring.run(command, job)
	if err != nil {
		return err
	}
	fmt.Fprintln(command.ErrOrStderr(), terminal.Warnings(plan.Warnings))
	fmt.Fprint(command.OutOrStdout(), terminal.Result(plan.Record()), whereToLook(job.Out, report.HTMLFile))
	return exitFor(plan.Status)
}

// showingReads returns the command's context, under which a slow read tells its progress.
func showingReads(command *cobra.Command) context.Context {
	return progress.Watch(command.Context(), terminal.Reading(command.ErrOrStderr(), 2*time.Second))
}

func whereToLook(out, page string) string {
	return fmt.Sprintf("The results are in %s; open %s\n", out, filepath.Join(out, page))
}

func exitFor(status solution.Status) error {
	switch status {
	case solution.Optimal, solution.Met:
		return nil
	case solution.Unmet:
		return exitUnmet
	case solution.Infeasible:
		return exitInfeasible
	default:
		return exitStopped
	}
}
