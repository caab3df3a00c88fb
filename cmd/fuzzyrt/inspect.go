package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/plan/terminal"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/portpy"
)

func inspectCommand() *cobra.Command {
	var choices caseChoices
	command := &cobra.Command{
		Use:   "inspect CASE",
		Short: "List a case's structures, beams, sizes and prescriptions",
		Long: `Inspect reads every dose matrix of a case. For each structure it lists the voxels, the share
of the matrix that is not zero, the voxels that no beamlet reaches, and the file's own prescriptions.
It then lists the beams, with the numbers that --beams takes. Of many candidate beams it reads only
those that are chosen.`,
		Example: `  fuzzyrt inspect Head-and-Neck_01.mat
  fuzzyrt inspect CORT/PROSTATE --beams 0,72,144,216,288deg`,
		Args:              oneCase,
		ValidArgsFunction: completeCase,
		RunE: choices.open(func(command *cobra.Command, c source.Input) (err error) {
			var sizes []dataset.Size
			if c.BeamsLieApart() && c.Beams == nil {
				c.Notes = append(c.Notes, "no beam is chosen, so no matrix is read; choose some with --beams")
			} else if sizes, err = c.Measure(command.Context()); err != nil {
				return err
			}
			fmt.Fprint(command.ErrOrStderr(), terminal.Warnings(c.Notes))
			_, err = fmt.Fprint(command.OutOrStdout(), terminal.Case(c.Case, sizes), terminal.Beams(c.Case, c.Candidates()))
			return err
		}),
	}
	addBeamsFlag(command, &choices.beams)
	return command
}

// caseChoices say how a command that only looks at a case opens it.
type caseChoices struct {
	beams  source.Beams
	portPy *portpy.Protocol
}

// open runs a command on the case that its argument names. A case of many candidates may have no beams.
func (o *caseChoices) open(run func(*cobra.Command, source.Input) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		c, err := source.List(command.Context(), args[0])
		if err == nil && (!c.NeedsChoice() || !o.beams.IsZero() || o.portPy != nil) {
			c, err = c.Complete(command.Context(), o.beams, o.portPy)
		}
		if err != nil {
			return err
		}
		defer func() { _ = c.Release() }() // it was only read
		if o.portPy != nil {
			fmt.Fprint(command.ErrOrStderr(), terminal.Warnings(c.Notes))
		}
		return run(command, c)
	}
}
