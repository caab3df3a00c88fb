package segments

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/source/dataset"
)

// caseOf has a beam for each drawing, in which an o is a beamlet and a slash ends a row.
func caseOf(beams ...string) *dataset.Case {
	c := &dataset.Case{Name: "paper"}
	for b, drawing := range beams {
		c.Beams = append(c.Beams, dataset.Beam{Number: b + 1})
		for y, row := range strings.Split(drawing, "/") {
			for x, cell := range row {
				if cell == 'o' {
					c.Places = append(c.Places, dataset.Beamlet{Beam: b, X: 5 * float64(x), Y: 10 * float64(y), Energy: 6})
				}
			}
		}
	}
	c.Beamlets = len(c.Places)
	return c
}

func collimatorOf(t *testing.T, beams ...string) *Collimator {
	m, err := NewCollimator(caseOf(beams...))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestASweepDeliversWholeLevelsExactlyInTheLeastTime(t *testing.T) {
	m := collimatorOf(t, "ooo.o/oo", "oo..o", "o")
	fluence := []float64{1, 3, 2, 2, 1, 1, 1, 1, 1, 0} // a row starts anew after a hole
	if time := m.Time(fluence); time != 5+2 {
		t.Errorf("the time is %v", time)
	}
	s := m.sweep(fluence, 7)
	if got := m.fluence(s); !slices.Equal(got, fluence) || len(s) != 7 {
		t.Errorf("%d segments give %v", len(s), got)
	}
	var text strings.Builder
	if err := WriteCSV(&text, m.segments(s.tidy()[4:])); err != nil {
		t.Fatal(err)
	}
	if want := "beam,segment,weight,row_mm,left_mm,right_mm\n2,1,1,0,-2.5,7.5\n2,2,1,0,17.5,22.5\n"; text.String() != want {
		t.Errorf("got\n%s", &text)
	}
}

func TestSegmentsAreSharedByNeed(t *testing.T) {
	for most, want := range map[int][]int{1: {0, 1, 0, 0}, 3: {1, 1, 0, 1}, 10: {1, 6, 0, 3}, 1 << 40: {mostPerBeam, mostPerBeam, 0, mostPerBeam}} {
		if got := share([]float64{1, 6, 0, 3}, most); !slices.Equal(got, want) {
			t.Errorf("of %d: %v", most, got)
		}
	}
}

func TestTidyJoinsAndDrops(t *testing.T) {
	s := sequence{{0, 1, []opening{{0, 2}, {0, 0}}}, {0, 9, []opening{{1, 1}, {2, 2}}}, {0, 2, []opening{{0, 2}, {1, 1}}}, {0, 1e-3, []opening{{0, 1}, {0, 0}}}, {1, 4, []opening{{0, 2}, {0, 0}}}}
	if got := s.tidy().weights(); !slices.Equal(got, []float64{3, 4}) {
		t.Errorf("got %v", got)
	}
}

func TestTheSteepestOpeningSpansNoHole(t *testing.T) {
	gradient := []float64{-3, 1, -2, -1, -3.5, 9}
	if o, gain := steepest([]int{0, 1, 2, none, 3, 4, 5}, func(j int) float64 { return gradient[j] }); o != (opening{4, 6}) || gain != 4.5 {
		t.Errorf("%v gains %v", o, gain)
	}
}

func TestCasesThatLeavesCannotDeliverAreRefused(t *testing.T) {
	for reason, change := range map[string]func(p *dataset.Beamlet, j int){
		"position":      func(p *dataset.Beamlet, j int) { p.X /= float64(j) },
		"energies":      func(p *dataset.Beamlet, j int) { p.Energy = float64(j) },
		"particles":     func(p *dataset.Beamlet, _ int) { p.Energy = 150 },
		"one to a cell": func(p *dataset.Beamlet, _ int) { p.Y = 0 },
		"along x":       func(p *dataset.Beamlet, _ int) { p.X, p.Y = p.X+p.Y/19, p.Y-p.X/19 },
	} {
		c := caseOf(strings.Repeat("oooooo/", 5))
		for j := range c.Places {
			change(&c.Places[j], j)
		}
		if _, err := NewCollimator(c); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), reason) {
			t.Errorf("%s: got %v", reason, err)
		}
	}
}

func TestAMoveCostsWhatItsFluenceDoes(t *testing.T) {
	f, random := &collimatorOf(t, "oooo").fields[0], rand.New(rand.NewPCG(1, 1))
	gradient, hessian := []float64{1, -2, 3, -5}, [][]float64{{4, 1, 0, 0}, {1, 5, 2, 0}, {0, 2, 6, 1}, {0, 0, 1, 3}}
	apertures := sequence{{0, 0.7, []opening{{0, 3}}}, {0, 0.3, []opening{{1, 2}}}, {0, 1.1, []opening{{2, 2}}}}
	model, tried := (&leafMover{}).model(f, apertures, 0, gradient, hessian, 1), 0
	for range 500 {
		v := model.propose(random.Uint64())
		if !model.allows(v.forA) || !model.allows(v.forB) {
			continue
		}
		openings := slices.Clone(model.openings)
		openings[v.a], openings[v.b] = v.forA, v.forB
		changes, want := apertures.changes(0, openings, len(gradient)), 0.0
		for c, change := range changes {
			want += change * (gradient[c] + floats.Dot(hessian[c], changes)/2)
		}
		if tried++; math.Abs(model.cost(v.s, v.t)-want) > 1e-12 {
			t.Fatalf("%+v costs %v, and not %v", v, model.cost(v.s, v.t), want)
		}
	}
	if tried < 100 {
		t.Errorf("only %d moves were allowed", tried)
	}
}
