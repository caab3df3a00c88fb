package batch

import (
	"testing"

	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/solution"
)

func TestTheTallyCountsCriteria(t *testing.T) {
	var tasks []*task
	for _, status := range []solution.Status{solution.Met, solution.Unmet, solution.Met, solution.Optimal} {
		tasks = append(tasks, &task{result: &resultfile.Result{Status: status}})
	}
	if got := count(tasks).String(); got != "1 optimal, 0 infeasible, 0 stopped, 0 failed, 0 pending, 2 met, 1 unmet" {
		t.Error(got)
	}
}
