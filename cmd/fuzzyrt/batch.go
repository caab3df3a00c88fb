package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/run/batch"
)

// workerFlag makes the process solve one case for a batch. It is no part of the command's interface.
const workerFlag = "internal-worker"

func batchCommand() *cobra.Command {
	var b batch.Batch
	var worker bool
	command := &cobra.Command{
		Use:   "batch FOLDER-OR-FILE...",
		Short: "Solve a cohort of cases, and summarise it",
		Long: `Batch solves each case into a folder of its own under --out, and writes summary.csv and index.html.
A folder of CORT, OpenKBP-Opt or PortPy is one case. Any other folder stands for the .mat files and
such folders directly in it. A case that fails is recorded, and the rest go on.
Run again, it skips what is finished, and redoes what has a changed input, protocol or setting.

--threads and the limits on time and iterations are for each case; --max-memory is for them all.

Exit status: 0 if every case is optimal or met, and otherwise the lowest that solve would give any case:
  1 a fault or a crash, 2 bad input, 3 infeasible, 4 stopped or not yet run, 5 a criterion is unmet`,
		Example: `  fuzzyrt batch Head-and-Neck --out cohort
  fuzzyrt batch a.mat b.mat --protocol thesis --jobs 2 --out cohort
  fuzzyrt batch Head-and-Neck --shard 2/4 --out cohort`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 && !worker {
				return errors.New("give a folder of cases, or their files")
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error {
			if worker {
				// Ctrl-C and Slurm signal every process, and it is for the batch to act on them.
				signal.Ignore(os.Interrupt, syscall.SIGTERM)
				return batch.Work(command.InOrStdin(), command.OutOrStdout())
			}
			b.Inputs = args
			return runBatch(command, b)
		},
	}
	addJobFlags(command, &b.Job, "fuzzyrt-batch")
	addSegmentsFlag(command, &b.Job)
	flags := command.Flags()
	flags.Func("jobs", "run at most `N` cases at once (default: as cores and memory allow)", into(&b.Jobs, parseThreads))
	flags.Func("shard", "solve only part `I/N` of the cases (default: this task's in a Slurm job array)", into(&b.Shard, batch.ParseShard))
	flags.BoolVar(&worker, workerFlag, false, "")
	must(flags.MarkHidden(workerFlag))
	return command
}

func runBatch(command *cobra.Command, b batch.Batch) error {
	ctx, release := untilSignal(command.Context())
	defer release()
	self, err := os.Executable()
	slurm := batch.Slurm(os.Getenv)
	if err == nil && b.Shard.Count == 0 {
		b.Shard, err = slurm.Shard()
		b.Task = slurm.Task()
	}
	if err != nil {
		return err
	}
	b.Worker, b.Available, b.Log = []string{self, command.Name(), "--" + workerFlag}, slurm.Limit(batch.Machine()), command.ErrOrStderr()
	t, err := b.Run(ctx)
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(b.Log, "stopped before any case began")
		return exitStopped
	}
	if err != nil {
		return err
	}
	fmt.Fprintf(command.OutOrStdout(), "%v\n%s", t, whereToLook(b.Job.Out, report.IndexFile))
	switch {
	case t.Faults > 0:
		return exitFault
	case t.BadInput > 0:
		return exitInput
	case t.Infeasible > 0:
		return exitInfeasible
	case t.Stopped+t.Unfinished > 0:
		return exitStopped
	case t.Unmet > 0:
		return exitUnmet
	}
	return nil
}
