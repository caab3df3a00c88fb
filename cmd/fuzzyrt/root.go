package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/base/version"
)

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "fuzzyrt",
		Short: "Plan radiotherapy fluence from fuzzy dose goals",
		Long: `fuzzyrt finds the beamlet fluence that best meets fuzzy dose goals, and proves how close
to the optimum it is. It is research software, not a medical device.`,
		Example: `  fuzzyrt demo
  fuzzyrt inspect Head-and-Neck_01.mat
  fuzzyrt solve Head-and-Neck_01.mat --out plan`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		solveCommand(),
		inspectCommand(),
		demoCommand(),
		evaluateCommand(),
		tradeoffCommand(),
		batchCommand(),
		summarizeCommand(),
		protocolCommand(),
		phantomCommand(),
		benchCommand(),
		backendsCommand(),
		versionCommand(),
	)
	return root
}

// oneCase checks the arguments of a command that takes a single case.
func oneCase(_ *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return errors.New("give the path of a case, or try 'fuzzyrt demo'")
	case len(args) > 1:
		return fmt.Errorf("got %q; give one case, in quotes if its path has spaces", args)
	}
	return nil
}

// completeCase offers MAT files and protocols for a command's single argument.
func completeCase(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return []cobra.Completion{"mat", "toml"}, cobra.ShellCompDirectiveFilterFileExt
}
