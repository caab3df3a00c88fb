package passes_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source/dataset"
)

const doseStep, ctStep = 4.0, 1.25

// onFinerCT is a slice whose discs are drawn on a CT, which shares few positions with its dose grid.
func onFinerCT(discs ...disc) slice {
	s := newSlice(doseStep, 7, discs...)
	const n = 101
	ct, along := s.Space.Grid, floats.Span(make([]float64, n), -ctStep*(n/2), ctStep*(n/2))
	ct.Size, ct.Step = [3]int{n, n, 1}, [3]float64{ctStep, ctStep, 5}
	coarse := floats.Span(make([]float64, s.Space.Grid.Size[0]), -64, 64)
	s.Space.CT = dataset.NewCTGrid(ct, s.Space.Grid, [3][]float64{along, along, {0}}, [3][]float64{coarse, coarse, {0}})
	for i, d := range append(discs, disc{"BODY", 0, 0, 62}) {
		for voxel := range n * n {
			if math.Hypot(along[voxel%n]-d.x, along[voxel/n]-d.y) <= d.radius {
				s.Structures[i].Drawn = append(s.Structures[i].Drawn, int32(voxel))
			}
		}
	}
	return s
}

// percentile is NumPy's, of a structure's doses on the CT if there is one.
func (p planned) percentile(name string, percent float64) float64 {
	doses := p.doses(name)
	if drawn := p.on.Structures[slices.Index(p.on.StructureNames(), name)].Drawn; drawn != nil {
		all, n := p.on.matrix.Affine(p.plan.Fluence, nil), p.on.Space.Grid.Size[0]
		doses = nil
		for _, voxel := range drawn {
			i, u := math.Modf((ctStep*float64(voxel%101-50) + 64) / doseStep)
			j, v := math.Modf((ctStep*float64(voxel/101-50) + 64) / doseStep)
			at := int(i) + n*int(j)
			doses = append(doses, (1-v)*((1-u)*all[at]+u*all[at+1])+v*((1-u)*all[at+n]+u*all[at+n+1]))
		}
		slices.Sort(doses)
	}
	k, share := math.Modf(percent / 100 * float64(len(doses)-1))
	return (1-share)*doses[int(k)] + share*doses[min(int(k)+1, len(doses)-1)]
}

func (p planned) ran(purpose string) bool {
	return slices.ContainsFunc(p.Passes, func(pass resultfile.Pass) bool { return strings.Contains(pass.Purpose, purpose) })
}

func TestCriteriaHoldOnTheCT(t *testing.T) {
	s := onFinerCT(disc{"PTV", 0, 0, 19}, disc{"Organ", 28, 3, 8})
	for _, limit := range []float64{40, 22} {
		p := s.plan(t, "1 | BODY | Max <= 70 Gy", "1 | PTV | D95% >= 57 Gy", fmt.Sprintf("2 | Organ | D10%% <= %v Gy", limit))
		if p.Status != solution.Met || p.percentile("PTV", 5) < 57 || p.percentile("Organ", 90) > limit || p.percentile("BODY", 100) > 70 || !p.ran("balancing") {
			t.Errorf("the CT has a D95 of %v and a D10 of %v: %v", p.percentile("PTV", 5), p.percentile("Organ", 90), p)
		}
		if math.Abs(float64(p.Structures[1].Min)-p.percentile("PTV", 0)) > 1e-9 || p.Structures[1].CTVoxels <= 9*p.Structures[1].Voxels {
			t.Errorf("the CT has a minimum of %v, and the report %+v", p.percentile("PTV", 0), p.Structures[1])
		}
	}
}

// The two contours share no CT voxel, so it takes the solver to show that the dose cannot fall so fast between them.
func TestAConflictOnTheCTIsProvenOnItsOwnVoxels(t *testing.T) {
	p := onFinerCT(disc{"PTV", 0, 0, 19}, disc{"Organ", 28, 0, 8}).plan(t, "1 | BODY | Max <= 70 Gy", "1 | PTV | Min >= 57 Gy", "2 | Organ | Max <= 15 Gy")
	if got := p.Criteria[2].Obstacle; p.percentile("PTV", 0) < 57 || got == nil || !got.Proven || !p.ran("a proof") {
		t.Error(p)
	}
}

func TestAStructureBetweenTheDoseGridsVoxelsIsPlannedFor(t *testing.T) {
	p := onFinerCT(disc{"PTV", 0, 0, 19}, disc{"Lens", 30, 2, 1.5}).plan(t, "1 | PTV | D95% >= 57 Gy", "2 | Lens | Max <= 12 Gy")
	if p.Status != solution.Met || p.Structures[1].Voxels != 0 || p.percentile("Lens", 100) > 12 {
		t.Error(p)
	}
}

func TestAPlanPassesByAnInterpolatedPercentileToo(t *testing.T) {
	reread := 0
	for k := range 8 {
		s, cover, tip := newSlice(5, 7, disc{"PTV", 0, 0, 22}, disc{"Organ", 30, float64(k), 12}), 91+float64(k), 9+3*float64(k)
		p := s.plan(t, "1 | BODY | Max <= 70 Gy", fmt.Sprintf("1 | PTV | D%v%% >= 60 Gy", cover), fmt.Sprintf("2 | Organ | D%v%% <= %d Gy", tip, 36-3*k))
		if p.Status != solution.Met || p.percentile("PTV", 100-cover) < 60 || p.percentile("Organ", 100-tip) > float64(36-3*k) {
			t.Errorf("interpolation gives %v and %v: %v", p.percentile("PTV", 100-cover), p.percentile("Organ", 100-tip), p)
		}
		if p.ran("when interpolated") {
			reread++
		}
	}
	if reread == 0 || reread == 8 {
		t.Errorf("%d of 8 plans needed a further pass", reread)
	}
}

// The organ's three hottest voxels lie in the target, and PortPy's curve leans on the third.
func TestAReadingThatCannotPassCostsNoVerdictAndIsShown(t *testing.T) {
	s := newSlice(5, 7, disc{"PTV", 0, 0, 22}, disc{"Organ", 30, 0, 12})
	s.Reading = dvh.Curve
	p := s.plan(t, "1 | PTV | Min >= 57 Gy", "2 | Organ | D0.4cc <= 48 Gy")
	if got := p.Criteria[1]; p.Status != solution.Met || got.Interpolated == nil || *got.Interpolated <= 48 || p.percentile("BODY", 100) > 75 {
		t.Error(p)
	}
}

func TestATargetThatIsInterpolatedTowardNoDoseIsWarnedOf(t *testing.T) {
	for x, want := range map[float64]bool{0: false, 51: true} {
		p := onFinerCT(disc{"PTV", x, 0, 12}).plan(t, "1 | PTV | D50% >= 57 Gy")
		if strings.Contains(strings.Join(p.Warnings, ""), "interpolated toward voxels that have no dose") != want {
			t.Error(p)
		}
	}
}

// Limits on the dose grid's voxels alone would keep the shape of the dose at the target's edge, and miss this one.
func TestATightLimitOnTheCTGetsRowsOfItsOwn(t *testing.T) {
	p := onFinerCT(disc{"PTV", 0, 0, 19}, disc{"Organ", 24, 0, 8}).plan(t, "1 | BODY | Max <= 66 Gy", "1 | PTV | Min >= 57 Gy", "2 | Organ | Mean <= 25.4 Gy")
	if p.Status != solution.Met || p.percentile("PTV", 0) < 57 {
		t.Error(p)
	}
}
