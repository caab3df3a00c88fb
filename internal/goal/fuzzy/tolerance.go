package fuzzy

import (
	"cmp"
	"math"
)

// HardTolerance is the share of a hard limit by which rounding may put a dose beyond it. Without
// one, "at least 60" and "at most 60" on the same voxel could not both be met in floating point.
const HardTolerance = 1e-10

// Allowance is HardTolerance in Gy. A limit of 0 has that of 1 Gy.
func Allowance(limit float64) float64 { return HardTolerance * cmp.Or(math.Abs(limit), 1) }

// Forgive moves a dose that is beyond a hard limit by no more than its Allowance onto the limit.
func (n Number) Forgive(dose float64) float64 {
	switch {
	case dose < n.B && n.A == n.B && n.B-dose <= Allowance(n.B):
		return n.B
	case dose > n.C && n.C == n.D && dose-n.C <= Allowance(n.C):
		return n.C
	}
	return dose
}
