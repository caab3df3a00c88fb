package planning

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"fuzzyrt/internal/solver/solution"
)

func criterionText(priority int, require string) string {
	return fmt.Sprintf("[[criterion]]\nstructure = 'target'\npriority = %d\nrequire = '%s'\n", priority, require)
}

// One segment cannot give the staircase an even dose, so either its maximum or its coverage must give way.
func TestTooFewSegmentsKeepTheOrderOfPriorities(t *testing.T) {
	const maximum, half, most = "Max <= 63 Gy", "D50% >= 59 Gy", "D75% >= 58 Gy"
	for name, test := range map[string]struct {
		text string
		held int
	}{
		"a maximum before coverage":   {criterionText(1, maximum) + criterionText(2, half) + criterionText(2, most), 0},
		"a maximum beside coverage":   {criterionText(1, maximum) + criterionText(1, half) + criterionText(1, most), 0},
		"a maximum that is last":      {criterionText(1, half) + criterionText(1, most) + criterionText(1, maximum), 2},
		"coverage before the maximum": {criterionText(1, most) + criterionText(2, maximum), 0},
	} {
		for _, stopAt := range []string{"never", "shaping", "weighing"} {
			if strings.HasPrefix(name, "coverage") && stopAt == "shaping" {
				continue // the first shape leaves most of the target closed, which no weight can mend
			}
			t.Run(name+", stopping at "+stopAt, func(t *testing.T) {
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				job := Job{Goals: goals(test.text), Segments: 1}
				job.Options.Threads = 1
				job.Options.Progress = func(it solution.Iteration) {
					if strings.HasPrefix(it.Stage, stopAt) {
						cancel()
					}
				}
				plan := must(job.Solve(ctx, staircase()))
				if c := plan.Record().Criteria[test.held]; c.Failed() || plan.Structures[0].Max < 60 {
					t.Errorf("got %+v, with %+v", c, plan.Structures[0])
				}
			})
		}
	}
}
