package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/phantom"
)

func demoCommand() *cobra.Command {
	job := planning.Job{Open: func(context.Context) (source.Input, error) { return source.Input{Case: phantom.Demo()}, nil }}
	var measuring instruments
	command := &cobra.Command{
		Use:   "demo",
		Short: "Solve a synthetic head-and-neck case",
		Long: `Demo makes a head-and-neck phantom with a simple pencil-beam model, and solves it as solve
would. It needs no download. The doses are not clinical.`,
		Example: `  fuzzyrt demo
  fuzzyrt demo --protocol thesis --out demo-thesis`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, _ []string) error {
			fmt.Fprint(command.ErrOrStderr(), "Planning a synthetic head-and-neck phantom.\n\n")
			return runJob(command, job, &measuring)
		},
	}
	addJobFlags(command, &job, defaultOut)
	measuring.addFlags(command)
	return command
}
