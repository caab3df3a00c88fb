package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/plan/terminal"
	"fuzzyrt/internal/source"
)

func inspectCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "inspect CASE",
		Short: "List a case's structures, sizes and prescriptions",
		Long: `Inspect reads every dose matrix of a case. For each structure it lists the voxels, the share
of the matrix that is not zero, the voxels that no beamlet reaches, and the file's own prescriptions.`,
		Example:           `  fuzzyrt inspect Head-and-Neck_01.mat`,
		Args:              oneCase,
		ValidArgsFunction: completeCase,
		RunE: withCase(func(command *cobra.Command, c source.Input) error {
			sizes, err := c.Measure(command.Context())
			if err != nil {
				return err
			}
			fmt.Fprint(command.ErrOrStderr(), terminal.Warnings(c.Notes))
			_, err = fmt.Fprint(command.OutOrStdout(), terminal.Case(c.Case, sizes))
			return err
		}),
	}
}

// withCase runs a command on the case that its argument names.
func withCase(run func(*cobra.Command, source.Input) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		c, err := source.Open(command.Context(), args[0])
		if err != nil {
			return err
		}
		defer func() { _ = c.Release() }() // it was only read
		return run(command, c)
	}
}
