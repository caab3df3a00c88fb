package newton

import (
	"math"
	"testing"
)

func TestPaceForetellsASteadyFall(t *testing.T) {
	var steady, stuck pace
	for step := range 20 {
		if left := steady.stepsLeft(); step < paceSteps && left != 0 {
			t.Errorf("after %d steps it foretells %v", step, left)
		}
		steady.note(math.Pow(0.5, float64(step-49)))
		stuck.note(100)
	}
	if left := steady.stepsLeft(); math.Abs(left-30) > 1e-9 {
		t.Errorf("%v steps are said to be left, of 30", left)
	}
	if left := stuck.stepsLeft(); !(left > 20 && left < 1000) {
		t.Errorf("%v steps are said to be left where there is no progress", left)
	}
}
