package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/plan/terminal"
)

func evaluateCommand() *cobra.Command {
	var job planning.Job
	command := &cobra.Command{
		Use:   "evaluate CASE PLAN...",
		Short: "Compare plans from anywhere on a case",
		Long: `Evaluate gives plans the scorecard, the statistics and the report of a solve, side by side. A PLAN is
  a text file with a weight per beamlet, in one column or one row;
  a MAT file with solutionX, w, resultGUI.w or a single vector of the right length;
  the folder of a solve; or
  the word reference, for the plan in the case's own file.
The exit status is 0 whether or not the plans meet the protocol's criteria.`,
		Example: `  fuzzyrt evaluate Head-and-Neck_01.mat reference
  fuzzyrt evaluate Head-and-Neck_01.mat plans/01 theirs.mat reference --out comparison
  fuzzyrt evaluate patient.mat plan --dose dose.nrrd`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) < 2 {
				return errors.New("give a case and then one or more plans, such as fluence.txt or reference")
			}
			if job.Dose != "" && len(args) > 2 {
				return errors.New("--dose writes the dose of one plan; give only that plan")
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error {
			job.Open = planning.Opener(args[0])
			evaluation, err := job.Evaluate(showingReads(command), args[1:])
			if err != nil {
				return err
			}
			fmt.Fprintln(command.ErrOrStderr(), terminal.Warnings(evaluation.Warnings))
			_, err = fmt.Fprint(command.OutOrStdout(), terminal.Evaluation(evaluation), "\n", whereToLook(job.Out, report.HTMLFile))
			return err
		},
	}
	addReportFlags(command, &job, "fuzzyrt-evaluation")
	addDoseFlag(command, &job)
	return command
}
