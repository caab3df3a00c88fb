package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/phantom"
)

func demoCommand() *cobra.Command {
	var (
		job       planning.Job
		measuring instruments
		cShape    bool
	)
	command := &cobra.Command{
		Use:   "demo",
		Short: "Plan a synthetic head-and-neck case",
		Long: `Demo makes a head-and-neck phantom with a simple pencil-beam model, and plans it as solve
would, for the ranked criteria of the protocol neck-phantom. It needs no download. The doses
are not clinical.`,
		Example: `  fuzzyrt demo
  fuzzyrt demo --c-shape --protocol c-shape-harder
  fuzzyrt demo --protocol thesis --out demo-thesis`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, _ []string) error {
			model, about := phantom.Neck, "head-and-neck"
			job.Open = func(ctx context.Context) (source.Input, error) { return openDemo(ctx, model) }
			if cShape {
				model, about = phantom.CShape, "C-shape"
			} else if job.Options.Method == "thesis" { // which needs fuzzy goals, on structures that share no voxel
				job.Open = func(context.Context) (source.Input, error) { return source.Input{Case: phantom.Demo()}, nil }
			}
			fmt.Fprintf(command.ErrOrStderr(), "Planning a synthetic %s phantom.\n\n", about)
			return runJob(command, job, &measuring)
		},
	}
	command.Flags().BoolVar(&cShape, "c-shape", false, "plan the C-shape of AAPM TG-119 instead, for c-shape-easier")
	addJobFlags(command, &job, defaultOut)
	addSegmentsFlag(command, &job)
	addDoseFlag(command, &job)
	measuring.addFlags(command)
	return command
}

func openDemo(ctx context.Context, model phantom.Model) (source.Input, error) {
	g, err := model.Make(ctx, phantom.Options{})
	if err != nil {
		return source.Input{}, err
	}
	g.Name = "demo"
	return source.Input{Case: g.Case, Protocol: protocol.Builtin(model.Protocol())}, nil
}
