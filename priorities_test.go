package fuzzyrt_test

import (
	"testing"

	"fuzzyrt"
)

func TestAMaximumHoldsBeforeLaterCriteriaOfItsPriority(t *testing.T) {
	// A compromise covers the near target by chance. Covering the deep one too would take 120 Gy.
	c := caseOf(t, map[string][][]float64{"body": {{1}}, "near": {{0.9}}, "deep": {{0.5}}})
	plan := planFor(t, t.Context(), c, fuzzyrt.Options{}, "1 | body | Max <= 65 Gy", "1 | near | Min >= 60 Gy", "1 | deep | Min >= 60 Gy")
	if body := plan.Criteria()[0]; !body.Met || body.Value < 64 {
		t.Errorf("got %+v", plan.Criteria())
	}
}

func TestAStopInTheFirstTurnLeavesSomeDose(t *testing.T) {
	c := caseOf(t, map[string][][]float64{"body": {{1}}, "target": {{1}, {0.3}, {0.3}, {0.3}}})
	lines := []string{"1 | body | Max <= 65 Gy", "1 | target | Min >= 60 Gy"}
	stops := 0
	for limit := 3; limit < 9; limit++ {
		plan := planFor(t, t.Context(), c, fuzzyrt.Options{MaxIterations: limit}, lines...)
		if hottest := plan.Criteria()[0]; !hottest.Met || hottest.Value < 50 {
			t.Errorf("after %d iterations: %+v", limit, plan.Criteria())
		}
		if plan.Status() == fuzzyrt.Stopped {
			stops++
		}
	}
	if stops == 0 {
		t.Error("no run was stopped")
	}
}
