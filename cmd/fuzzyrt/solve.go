package main

import (
	"context"
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/dataset"
	"fuzzyrt/internal/display"
	"fuzzyrt/internal/outcome"
	"fuzzyrt/internal/planning"
	"fuzzyrt/internal/source"
)

func solveCommand() *cobra.Command {
	var job planning.Job
	command := &cobra.Command{
		Use:   "solve CASE",
		Short: "Find the optimal plan for a case",
		Long: `Solve finds the plan that best meets a protocol, and writes fluence.txt and result.json.
Ctrl-C, SIGTERM and the limits stop it early, with the best plan so far.

Exit status:
  0  optimal: the gap is proven to be within the tolerance
  1  a fault that is not the input's, such as a full disk
  2  bad usage or input
  3  infeasible: proven, with the structures in conflict
  4  stopped by a limit, a signal or a stall`,
		Example: `  fuzzyrt solve Head-and-Neck_01.mat
  fuzzyrt solve Head-and-Neck_01.mat --protocol thesis --out plans/01
  fuzzyrt solve patient.mat --protocol goals.toml --tol 1e-4 --time-limit 30s`,
		Args:              oneCase,
		ValidArgsFunction: completeCase,
		RunE: func(command *cobra.Command, args []string) error {
			job.Open = func(ctx context.Context) (*dataset.Case, error) { return source.Open(ctx, args[0]) }
			return runJob(command, job)
		},
	}
	addJobFlags(command, &job)
	return command
}

// runJob shows a job's progress and its plan, and turns the verdict into the exit status.
func runJob(command *cobra.Command, job planning.Job) error {
	ctx, release := untilSignal(command.Context())
	defer release()
	// This bounds the readers and the garbage collector too.
	if threads := job.Options.Threads; threads > 0 && threads < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(threads)
	}
	job.Options.Progress = display.Progress(command.ErrOrStderr())
	plan, err := job.Run(ctx)
	if err != nil {
		return err
	}
	fmt.Fprintln(command.ErrOrStderr(), display.Warnings(plan.Warnings))
	fmt.Fprintf(command.OutOrStdout(), "%sThe results are in %s\n", display.Plan(plan), job.Out)
	switch plan.Status {
	case outcome.Optimal:
		return nil
	case outcome.Infeasible:
		return exitInfeasible
	default:
		return exitStopped
	}
}
