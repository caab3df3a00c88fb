package ipm

import (
	"math"
	"testing"

	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/presolve"
)

func TestACentralSlackSatisfiesItsRampsEquation(t *testing.T) {
	ramp := &presolve.Ramp{Weight: 3}
	for _, share := range []float64{-50, -0.1, 0, 1e-3, 0.4, 0.85} {
		for _, mu := range []float64{1e-9, 1e-3, 0.5, 20} {
			z := centralSlack(ramp, share, mu)
			e := fuzzy.ShareAtSlope(mu / z / ramp.Weight)
			if !(z > 0) || math.Abs(e-z-share) > 0.05*max(z, e) {
				t.Errorf("at a share of %v and a μ of %v, the slack is %v and the multiplier stands for %v", share, mu, z, e)
			}
		}
	}
}
