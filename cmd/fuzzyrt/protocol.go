package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/plan/terminal"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/portpy"
)

func protocolCommand() *cobra.Command {
	var choices caseChoices
	var goals *protocol.Protocol
	command := &cobra.Command{
		Use:   "protocol CASE|TABLE",
		Short: "Draft a protocol from a case's own prescription, or print a table as one",
		Long: `Protocol prints a commented draft from the prescription in a TROTS file or a matRad workspace,
and says what it could only approximate or not translate.

matRad's squared and mean objectives become goals with the same cost, and its constraints become
limits. Dose-volume goals, and all of TROTS's, become criteria.

Solve uses this draft with --protocol draft, and by default for all but TROTS head and neck.

Given a table of criteria, as .csv or .xlsx, it prints how that is read, as TOML. With a case and
--protocol TABLE, it also matches the table's names to the case's, without planning.`,
		Example: `  fuzzyrt protocol Liver_01.mat > liver.toml
  fuzzyrt solve Liver_01.mat --protocol liver.toml
  fuzzyrt protocol criteria.xlsx
  fuzzyrt protocol patient.mat --protocol criteria.xlsx`,
		Args: func(command *cobra.Command, args []string) error {
			if len(args) == 0 && goals != nil {
				return nil
			}
			return oneCase(command, args)
		},
		ValidArgsFunction: func(command *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
			endings, directive := completeCase(command, args, typed)
			if endings != nil {
				endings = append(endings, "csv", "xlsx")
			}
			return endings, directive
		},
		RunE: func(command *cobra.Command, args []string) (err error) {
			switch {
			case len(args) == 0:
			case goals == nil && protocol.IsTable(args[0]):
				if goals, err = protocol.ReadFile(args[0]); err != nil {
					return err
				}
			case goals == nil:
				return choices.open(printDraft)(command, args)
			default:
				return choices.open(func(command *cobra.Command, c source.Input) error {
					setup, err := planning.NewSetup(c, goals)
					if err != nil {
						return err
					}
					return printProtocol(command, goals, setup.Warnings)
				})(command, args)
			}
			return printProtocol(command, goals, goals.Warnings())
		},
	}
	addBeamsFlag(command, &choices.beams)
	command.Flags().Func("protocol", "check this table or TOML `FILE` against the case, or translate this JSON file of PortPy's for it", func(path string) (err error) {
		if portpy.NamesProtocol(path) {
			choices.portPy, err = portpy.ReadProtocol(path)
		} else {
			goals, err = protocol.Load(path)
		}
		return err
	})
	return command
}

func printDraft(command *cobra.Command, c source.Input) error {
	if c.Protocol != nil { // Draft reports a mistake in it
		if setup, err := planning.NewSetup(c, c.Protocol); err == nil {
			told := func(warning string) bool { return slices.Contains(c.Notes, warning) }
			fmt.Fprint(command.ErrOrStderr(), terminal.Warnings(slices.DeleteFunc(setup.Warnings, told)))
		}
	}
	text, err := planning.Draft(command.Context(), c)
	_, failure := fmt.Fprint(command.OutOrStdout(), text)
	return cmp.Or(err, failure)
}

func printProtocol(command *cobra.Command, p *protocol.Protocol, warnings []string) error {
	fmt.Fprint(command.ErrOrStderr(), terminal.Warnings(warnings))
	_, err := fmt.Fprint(command.OutOrStdout(), p.TOML())
	return err
}
