package passes_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
)

// disc is a round contour, in mm.
type disc struct {
	name         string
	x, y, radius float64
}

// slice is one slice of a round patient under even beams, which are aimed at the discs whose names start with PTV.
type slice struct {
	source.Input
	matrix *sparse.Matrix
}

func newSlice(step float64, beams int, discs ...disc) slice {
	const skin, width = 64.0, 5.5
	n := 2*int(skin/step) + 1
	at := func(voxel int) (x, y float64) { return step * float64(voxel%n-n/2), step * float64(voxel/n-n/2) }
	c := &dataset.Case{Name: "slice", Source: dataset.MatRad}
	var aim []int32
	for _, d := range append(discs, disc{"BODY", 0, 0, skin}) {
		s := dataset.Structure{Name: d.name, Target: strings.HasPrefix(d.name, "PTV")}
		for voxel := range n * n {
			if x, y := at(voxel); math.Hypot(x-d.x, y-d.y) <= d.radius {
				s.Contour = append(s.Contour, int32(voxel))
			}
		}
		if s.Own, s.Voxels = s.Contour, len(s.Contour); s.Target {
			aim = append(aim, s.Contour...)
		}
		c.Structures = append(c.Structures, s)
	}
	rows := make([][]float64, n*n)
	for beam := range beams {
		sin, cos := math.Sincos(0.2 + 2*math.Pi*float64(beam)/float64(beams))
		for centre := -skin; centre <= skin; centre += width {
			aside := func(voxel int32) float64 { x, y := at(int(voxel)); return math.Abs(x*cos + y*sin - centre) }
			if !slices.ContainsFunc(aim, func(voxel int32) bool { return aside(voxel) <= width }) {
				continue
			}
			for voxel := range rows {
				x, y := at(voxel)
				dose := math.Exp(-0.0045*(skin+y*cos-x*sin) - math.Pow(aside(int32(voxel))/4.4, 2))
				if dose < 1e-3 || math.Hypot(x, y) > skin {
					dose = 0
				}
				rows[voxel] = append(rows[voxel], dose)
			}
		}
	}
	c.Beamlets, c.Width = len(rows[0]), len(rows[0])
	c.Space = &dataset.Space{Grid: dataset.Grid{Size: [3]int{n, n, 1}, Axis: [3]int{0, 1, 2}, Step: [3]float64{step, step, 5}}, Rows: n * n}
	c.Space.Influence = append(c.Space.Influence, func(context.Context) (*sparse.Matrix, error) { return sparse.FromRows(rows), nil })
	return slice{source.Input{Case: c}, sparse.FromRows(rows)}
}

// parse reads settings, and criteria written as "priority | structure | require" or with "| aim".
func parse(t *testing.T, lines ...string) *protocol.Protocol {
	t.Helper()
	var text strings.Builder
	for _, line := range lines {
		if parts := strings.Split(line, " | "); len(parts) == 1 {
			text.WriteString(line + "\n")
		} else if fmt.Fprintf(&text, "[[criterion]]\npriority = %s\nstructure = %q\nrequire = %q\n", parts[0], parts[1], parts[2]); len(parts) > 3 {
			fmt.Fprintf(&text, "aim = %s\n", parts[3])
		}
	}
	p, err := protocol.Parse("test", text.String())
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// planned is a plan, whose doses are worked out anew from its fluence.
type planned struct {
	*resultfile.Result
	plan *planning.Plan
	on   slice
}

func (s slice) plan(t *testing.T, lines ...string) planned {
	t.Helper()
	plan, err := planning.Job{Goals: parse(t, lines...), Options: solver.Options{Threads: 1}}.Solve(t.Context(), s.Input)
	if err != nil {
		t.Fatal(err)
	}
	return planned{plan.Record(), plan, s}
}

// doses are a structure's, rising.
func (p planned) doses(name string) []float64 {
	contour := p.on.Structures[slices.Index(p.on.StructureNames(), name)].Contour
	return slices.Sorted(slices.Values(sparse.Gather(p.on.matrix.Affine(p.plan.Fluence, nil), contour)))
}

// receiving counts a structure's voxels with at least a dose.
func (p planned) receiving(name string, dose float64) float64 {
	doses := p.doses(name)
	colder, _ := slices.BinarySearch(doses, dose)
	return float64(len(doses) - colder)
}

func (p planned) value(criterion int) float64 { return float64(p.Criteria[criterion].Value) }

func (p planned) breaches() []string { return resultfile.Breaches(p.Safeguards) }

func (p planned) guards() (all []string) {
	for _, g := range p.Safeguards {
		all = append(all, g.Structure+" "+g.Require)
	}
	return all
}

func (p planned) String() string {
	text := fmt.Sprintf("%s after %d passes, with %+v and %q", p.Status, len(p.Passes), p.Safeguards, p.Warnings)
	for _, c := range p.Criteria {
		if text += fmt.Sprintf("\n%s %s: %s", c.Structure, c.Require, c.Measured()); c.Failed() {
			text += "; " + c.Shortfall()
		}
	}
	return text
}
