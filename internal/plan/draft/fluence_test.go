package draft_test

import (
	"testing"

	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/plan/weighted"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/phantom"
)

func TestADraftKeepsToTheLimitsOnTheFluence(t *testing.T) {
	c := source.Input{Case: must(phantom.TROTS(t.Context(), phantom.Options{VoxelScale: 0.01, BeamletScale: 0.1}))}
	goals := must(planning.NewSetup(c, protocol.Builtin(protocol.Draft))).Protocol
	goals.Criteria = goals.Criteria[:2] // the target's maximum and LTCP
	limits := must(weighted.LoadFluenceLimits(t.Context(), c.Case, nil, 1))
	for _, limited := range []bool{true, false} {
		goals.WeightLimits = goals.WeightLimits && limited
		plan := must(planning.Job{Goals: goals}.Solve(t.Context(), c))
		if _, breach := limits.Measure(plan.Fluence); plan.Status != solution.Met || (breach == "") != limited {
			t.Errorf("with weight_limits = %v it is %s, and %q", limited, plan.Status, breach)
		}
	}
}
