package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/source"
)

func protocolCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "protocol CASE",
		Short: "Draft a protocol from a case's own prescription",
		Long: `Protocol prints a commented draft from the prescription in a TROTS file or a matRad workspace,
and says what it could not translate. Where the file gives only a dose d, a target gets the
triangle (0.5d, d, 1.1d), and an organ at most (0.3d, d).

Without --protocol, solve uses this draft for any case that is not TROTS head and neck.`,
		Example: `  fuzzyrt protocol Liver_01.mat > liver.toml
  fuzzyrt solve Liver_01.mat --protocol liver.toml`,
		Args:              oneCase,
		ValidArgsFunction: completeCase,
		RunE: withCase(func(command *cobra.Command, c source.Input) error {
			text, err := planning.Draft(command.Context(), c)
			_, failure := fmt.Fprint(command.OutOrStdout(), text)
			return cmp.Or(err, failure)
		}),
	}
}
