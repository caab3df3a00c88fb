package dataset

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
)

// ball is drawn on a CT of 1 mm, whose second index runs backward, under a dose grid of 3 mm that leaves out some of it.
// The beamlets give the doses 1, x + 2 y + 3 z, and noise.
func ball(t *testing.T, random *rand.Rand) (r Region, places [][3]float64) {
	ct := Grid{Size: [3]int{16, 15, 14}, Origin: [3]float64{0.5, 14, 0}, Step: [3]float64{1, -1, 1}}
	dose := Grid{Size: [3]int{6, 6, 4}, Step: [3]float64{3, 3, 3}}
	at := func(g Grid, voxel int) (p [3]float64) {
		for axis, i := range [3]int{voxel % g.Size[0], voxel / g.Size[0] % g.Size[1], voxel / g.Size[0] / g.Size[1]} {
			p[axis] = g.Origin[axis] + float64(i)*g.Step[axis]
		}
		return p
	}
	positions := func(g Grid) (all [3][]float64) {
		for axis, size := range g.Size {
			all[axis] = floats.Span(make([]float64, size), g.Origin[axis], g.Origin[axis]+float64(size-1)*g.Step[axis])
		}
		return all
	}
	inside := func(p [3]float64) bool { return floats.Distance(p[:], []float64{8, 7, 6}, 2) < 5 }
	var s Structure
	var rows [][]float64
	for voxel := range dose.Voxels() {
		p := at(dose, voxel)
		if rows = append(rows, []float64{1, p[0] + 2*p[1] + 3*p[2], random.Float64()}); inside(p) {
			s.Contour = append(s.Contour, int32(voxel))
		}
	}
	for voxel := range ct.Voxels() {
		if p := at(ct, voxel); inside(p) {
			s.Drawn, places = append(s.Drawn, int32(voxel)), append(places, p)
		}
	}
	space := &Space{Grid: dose, Rows: dose.Voxels(), CT: NewCTGrid(ct, dose, positions(ct), positions(dose))}
	space.Influence = append(space.Influence, func(context.Context) (*sparse.Matrix, error) { return sparse.FromRows(rows), nil })
	part := Part{Whole: true}
	table, err := (&Case{Space: space, Structures: []Structure{s}}).Load(t.Context(), []Part{part}, false, 1)
	if err != nil {
		t.Fatal(err)
	}
	return table.Region(part), places
}

func TestALinearDoseIsExactOnTheCTAndZeroBeyondTheDoseGrid(t *testing.T) {
	r, places := ball(t, rand.New(rand.NewPCG(1, 1)))
	want, fluence := make([]float64, len(places)), []float64{5, 1, 0}
	for k, p := range places {
		if p[2] <= 9 {
			want[k] = 5 + p[0] + 2*p[1] + 3*p[2]
		}
	}
	rows, _ := Interpolated([]Region{r}, 2)
	if !slices.Contains(want, 0) || !floats.EqualApprox(r.Of(fluence), want, 1e-12) || !floats.EqualApprox(rows.Affine(fluence, nil), want, 1e-12) {
		t.Errorf("got %v, want %v", r.Of(fluence), want)
	}
	if mean := r.Mean(1).Of(fluence)[0]; math.Abs(mean*float64(len(want))-floats.Sum(want)) > 1e-8 || math.Abs(floats.Sum(r.Volumes)-float64(len(want))/1000) > 1e-12 {
		t.Errorf("got a mean of %v in %v cc", mean, floats.Sum(r.Volumes))
	}
}

func TestARestatedLimitAdmitsTheKnownPlanAndNoneThatBreaksIt(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 1))
		whole, _ := ball(t, random)
		known, l := whole.Dose.Of([]float64{5, 1, 9}), Limit{Level: 30 + 30*random.Float64(), Outward: float64(seed%2)*2 - 1}
		var keeping []int32
		for voxel, dose := range whole.From(known) {
			if dose > 0 && l.Outward*(dose-l.Level) <= 0 {
				keeping = append(keeping, int32(voxel))
			}
		}
		r := whole.Part(append([]int32{}, keeping...))
		stated := r.Restate(l, known, []float64{math.Inf(-1), 2}[seed/2%2])
		beyond := func(r Region, doses, shifts []float64) float64 {
			worst := math.Inf(-1)
			for k, dose := range r.From(doses) {
				if shifts != nil {
					dose -= shifts[k]
				}
				worst = max(worst, l.Outward*(dose-l.Level))
			}
			return worst
		}
		restated := func(doses []float64) float64 {
			return max(beyond(stated.Rows, doses, stated.Shifts), beyond(stated.Probes, doses, nil))
		}
		if restated(known) > 1e-12 {
			t.Errorf("seed %d: the known plan is %v Gy beyond", seed, restated(known))
		}
		for range 20 {
			other := slices.Clone(known)
			for i := range other {
				other[i] += 4 * random.NormFloat64()
			}
			if beyond(r, other, nil) > restated(other)+1e-12 {
				t.Fatalf("seed %d: a plan is %v Gy beyond the limit, and %v beyond its new form", seed, beyond(r, other, nil), restated(other))
			}
		}
	}
}
