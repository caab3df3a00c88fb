package main

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/plan/terminal"
	"fuzzyrt/internal/solver/solution"
)

const defaultPoints, mostPoints = 7, 50

func tradeoffCommand() *cobra.Command {
	t := planning.Tradeoff{Points: defaultPoints}
	command := &cobra.Command{
		Use:   "tradeoff CASE --vary QUANTITY --against QUANTITY",
		Short: "Trace what one dose costs in another",
		Long: `Tradeoff finds plans from the best in one quantity to the best in another, while the protocol's other
criteria hold. A QUANTITY is a structure and a metric, such as "Core Mean" or "PTV D99%".
It writes a folder for each plan, tradeoff.csv, and tradeoff.html, whose slider blends the plans.
A run that is stopped leaves a finished one in DIR as it is, and goes to DIR-stopped.

Exit status: as for solve. It is 5 only if one of the other criteria does not hold.`,
		Example:           `  fuzzyrt tradeoff c-shape.mat --protocol c-shape-easier --vary "Core Mean" --against "OuterTarget D99%"`,
		Args:              oneCase,
		ValidArgsFunction: completeCase,
		RunE: func(command *cobra.Command, args []string) error {
			t.Open = planning.Opener(args[0])
			return runTradeoff(command, t)
		},
	}
	flags := command.Flags()
	flags.Func("vary", "the `QUANTITY` along the curve's horizontal axis", into(&t.Vary, parseQuantity))
	flags.Func("against", "the `QUANTITY` that it is weighed against", into(&t.Against, parseQuantity))
	flags.Func("points", "find `N` plans (default 7)", into(&t.Points, parsePoints))
	must(command.MarkFlagRequired("vary"))
	must(command.MarkFlagRequired("against"))
	addJobFlags(command, &t.Job, "fuzzyrt-tradeoff")
	return command
}

func parseQuantity(text string) (planning.Quantity, error) {
	structure, metric, err := protocol.SplitMetric(text)
	return planning.Quantity{Structure: structure, TypedMetric: metric}, err
}

func parsePoints(text string) (int, error) {
	if points, err := strconv.Atoi(text); err == nil && points >= 2 && points <= mostPoints {
		return points, nil
	}
	return 0, fmt.Errorf("give a whole number from 2 to %d", mostPoints)
}

func runTradeoff(command *cobra.Command, t planning.Tradeoff) error {
	ctx, release := untilSignal(command.Context())
	defer release()
	t.LimitProcess()
	t.Options.Progress = terminal.Progress(command.ErrOrStderr())
	curve, err := t.Run(ctx)
	if err != nil {
		return err
	}
	fmt.Fprintln(command.ErrOrStderr(), terminal.Warnings(curve.Warnings))
	switch out := command.OutOrStdout(); {
	case curve.Status == solution.Infeasible:
		fmt.Fprint(out, terminal.Result(curve.Plans[0].Record()), whereToLook(curve.Folder, report.HTMLFile))
	case len(curve.Plans) > 0:
		fmt.Fprint(out, terminal.Curve(&curve.Curve), "\n", whereToLook(curve.Folder, report.CurveHTMLFile))
	}
	return exitFor(curve.Status)
}
