package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/plan/terminal"
	"fuzzyrt/internal/run/batch"
)

func summarizeCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "summarize DIR",
		Aliases: []string{"summarise"},
		Short:   "Write a batch's summary.csv and index.html anew",
		Long: `Summarize gathers the cases in a batch's folder as they are now, even while shards are running.
It reads no patient file, and exits with 0 however the cases have ended.`,
		Example: `  fuzzyrt summarize cohort`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("give one folder: the --out of a batch")
			}
			return nil
		},
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(command *cobra.Command, args []string) error {
			cohort, err := batch.Summarize(command.Context(), args[0])
			if err != nil {
				return err
			}
			fmt.Fprint(command.ErrOrStderr(), terminal.Warnings(cohort.Differences()))
			_, err = fmt.Fprint(command.OutOrStdout(), cohort.Counts(), "\n", whereToLook(args[0], report.IndexFile))
			return err
		},
	}
}
