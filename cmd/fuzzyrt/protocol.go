package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/source"
)

func protocolCommand() *cobra.Command {
	var choices caseChoices
	command := &cobra.Command{
		Use:   "protocol CASE",
		Short: "Draft a protocol from a case's own prescription",
		Long: `Protocol prints a commented draft from the prescription in a TROTS file or a matRad workspace,
and says what it could only approximate or not translate.

matRad's squared and mean objectives become goals with the same cost, and its constraints become
limits. Dose-volume goals, and all of TROTS's, become criteria.

Solve uses this draft with --protocol draft, and by default for all but TROTS head and neck.`,
		Example: `  fuzzyrt protocol Liver_01.mat > liver.toml
  fuzzyrt solve Liver_01.mat --protocol liver.toml`,
		Args:              oneCase,
		ValidArgsFunction: completeCase,
		RunE: choices.open(func(command *cobra.Command, c source.Input) error {
			text, err := planning.Draft(command.Context(), c)
			_, failure := fmt.Fprint(command.OutOrStdout(), text)
			return cmp.Or(err, failure)
		}),
	}
	choices.addFlags(command)
	return command
}
