package picture

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/source/dataset"
)

const (
	mostBeams = 180
	mostCells = 160 // along a side of a map; beamlets that lie closer share a cell
)

// Beam is the map of one beam's fluence, in a drawing that is Width by Height mm.
type Beam struct {
	Caption       string
	Width, Height float64
	Map           Raster
}

// fluenceMapper draws all beams in one frame, and at one scale.
type fluenceMapper struct {
	beams         []beamCells
	clipped       bool
	width, height float64
	scale         scale
}

// beamCells sorts a beam's beamlets into the cells of a map.
type beamCells struct {
	dataset.Beam
	across, down    side
	beamlets, cells []int
}

// newFluenceMapper returns nil if no beamlet has a known place, or a weight.
func newFluenceMapper(scene Scene, plans []Plan) *fluenceMapper {
	beams := make([]beamCells, len(scene.Beams))
	left, right, low, high := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for j, p := range scene.Places {
		if sum := p.X + p.Y; !math.IsNaN(sum) && !math.IsInf(sum, 0) {
			beams[p.Beam].Beam, beams[p.Beam].beamlets = scene.Beams[p.Beam], append(beams[p.Beam].beamlets, j)
			left, right, low, high = min(left, p.X), max(right, p.X), min(low, p.Y), max(high, p.Y)
		}
	}
	beams = slices.DeleteFunc(beams, func(b beamCells) bool { return b.beamlets == nil })
	f := &fluenceMapper{beams: beams[:min(len(beams), mostBeams)], clipped: len(beams) > mostBeams}
	margin, top := 0.0, 0.0
	for i := range f.beams {
		b := &f.beams[i]
		var xs, ys []float64
		for _, j := range b.beamlets {
			xs, ys = append(xs, scene.Places[j].X-left), append(ys, high-scene.Places[j].Y)
		}
		b.across, b.down = spacing(xs), spacing(ys)
		// A single row or column has no spacing of its own.
		b.across.step = cmp.Or(b.across.step, b.down.step, 1)
		b.down.step = cmp.Or(b.down.step, b.across.step)
		for k := range xs {
			b.cells = append(b.cells, b.down.nearest(ys[k])*b.across.count+b.across.nearest(xs[k]))
		}
		margin = max(margin, b.across.step, b.down.step)
		for _, plan := range plans {
			if plan.Weights != nil {
				top = max(top, floats.Max(b.plane(plan.Weights, 0).values))
			}
		}
	}
	if !(top > 1e-100 && top < 1e100) {
		return nil
	}
	for i := range f.beams {
		f.beams[i].across.first += margin
		f.beams[i].down.first += margin
	}
	f.width, f.height, f.scale = right-left+2*margin, high-low+2*margin, linearScale(embers, math.Inf(-1), top)
	return f
}

// spacing finds the lattice that places lie on. Its step is 0 if they are all one.
func spacing(places []float64) side {
	const same = 0.01 // mm
	sorted := slices.Sorted(slices.Values(places))
	span, step := sorted[len(sorted)-1]-sorted[0], math.Inf(1)
	for i, place := range sorted[1:] {
		if gap := place - sorted[i]; gap > same {
			step = min(step, gap)
		}
	}
	if math.IsInf(step, 1) {
		return side{1, sorted[0], 0}
	}
	gaps := min(mostCells-1, math.Round(span/step))
	return side{int(gaps) + 1, sorted[0], span / gaps}
}

func (s side) nearest(place float64) int {
	return min(s.count-1, int(math.Round((place-s.first)/s.step)))
}

// plane sums the weights in each cell, and so over a particle beam's energies.
func (b beamCells) plane(weights []float64, empty float64) plane {
	p := plane{b.across, b.down, slices.Repeat([]float64{empty}, b.across.count*b.down.count)}
	for _, cell := range b.cells {
		p.values[cell] = 0
	}
	for k, cell := range b.cells {
		p.values[cell] += weights[b.beamlets[k]]
	}
	return p
}

func (f *fluenceMapper) draw(beam int, weights []float64) Beam {
	b := f.beams[beam]
	return Beam{Caption(b.Beam), f.width, f.height, f.scale.paint(b.plane(weights, math.NaN()), 0xFF)}
}

// Caption names a beam, with its angles as far as they are known.
func Caption(b dataset.Beam) string {
	caption := fmt.Sprintf("Beam %d", b.Number)
	if !math.IsNaN(b.Gantry) {
		caption += fmt.Sprintf(", %.4g°", b.Gantry)
	}
	if !math.IsNaN(b.Couch) && b.Couch != 0 {
		caption += fmt.Sprintf(", couch %.4g°", b.Couch)
	}
	return caption
}
