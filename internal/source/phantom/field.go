package phantom

import (
	"cmp"
	"math"
	"slices"
)

// beam is a direction in the plane of the CT slices.
type beam struct {
	dx, dy float64 // the way the radiation travels
	source float64 // mm from the isocentre; infinite for parallel rays
	body   body
}

// beamAt returns the beam at a gantry angle; at 0 it enters from the front.
func beamAt(radians, source float64) beam {
	sin, cos := math.Sincos(radians)
	return beam{dx: -sin, dy: cos, source: source, body: cylinder(bodyHalfWidth, bodyHalfDepth)}
}

// project returns where the ray through p meets the isocentre's plane, and the magnification.
func (b beam) project(p point) (u, v, magnification float64) {
	magnification = 1 / (1 + (p.X*b.dx+p.Y*b.dy)/b.source)
	return (p.X*b.dy - p.Y*b.dx) * magnification, p.Z * magnification, magnification
}

// depth is the way from the skin to p, parallel to the beam's axis.
func (b beam) depth(p point) float64 {
	s := b.body(p.Z)
	x, y := p.X/s.halfWidth, (p.Y-s.y)/s.halfDepth
	dx, dy := b.dx/s.halfWidth, b.dy/s.halfDepth
	speed2, along := dx*dx+dy*dy, x*dx+y*dy
	return (along + math.Sqrt(max(along*along-speed2*(x*x+y*y-1), 0))) / speed2
}

// outline returns the shape as the beam sees it, flat, with u as X and v as Y.
func (b beam) outline(s shape) shape {
	flat := make(shape, len(s))
	for i, c := range s {
		u0, v0, m0 := b.project(c.from)
		u1, v1, m1 := b.project(c.to)
		flat[i] = capsule{at(u0, v0, 0), at(u1, v1, 0), c.radius * max(m0, m1)}
	}
	return flat
}

// field is a grid of beamlets with one direction and one depth dose: a photon beam, or an energy
// layer of a proton beam. Cell (i, j) is centred on u = i·pitch, v = j·pitch.
type field struct {
	beam
	depthDose func(depth float64) float64
	clearance func(u, v float64) float64 // by how much a beamlet there would miss the target

	window
	// before[c] is the column of the first open cell from c on. Cells and columns both run row by
	// row, so a stretch of a row is a range of columns.
	before []int32
}

// window is a rectangle of cells, ends included.
type window struct{ i0, i1, j0, j1 int }

func (w window) cell(i, j int) int { return (j-w.j0)*(w.i1-w.i0+1) + i - w.i0 }

// column returns the beamlet in a cell, if it is open.
func (f *field) column(i, j int) (column int32, open bool) {
	if i < f.i0 || i > f.i1 || j < f.j0 || j > f.j1 {
		return 0, false
	}
	c := f.cell(i, j)
	return f.before[c], f.before[c+1] > f.before[c]
}

// candidate is a cell that could be opened.
type candidate struct {
	field, cell int
	clearance   float64
}

// candidates lays each field's window generously over the target and lists all the cells.
func candidates(fields []field, target shape, pitch float64) []candidate {
	var all []candidate
	for n := range fields {
		f := &fields[n]
		box := f.outline(target).bounds(3 * pitch)
		f.window = window{int(box.Min.X / pitch), int(box.Max.X / pitch), int(box.Min.Y / pitch), int(box.Max.Y / pitch)}
		for j := f.j0; j <= f.j1; j++ {
			for i := f.i0; i <= f.i1; i++ {
				all = append(all, candidate{n, f.cell(i, j), f.clearance(float64(i)*pitch, float64(j)*pitch)})
			}
		}
	}
	return all
}

// aim finds the pitch at which the wanted number of beamlets covers the target with a margin of
// about one beamlet, and opens exactly that many: the nearest. The count falls as the pitch to
// the power of dimensions.
func aim(target shape, beamlets int, dimensions float64, fieldsAt func(pitch float64) []field) *delivery {
	const margin, rounds = 0.8, 8
	d := &delivery{pitch: 8, across: make([]int32, 0, beamlets)}
	for range rounds {
		covering := 0
		for _, c := range candidates(fieldsAt(d.pitch), target, d.pitch) {
			if c.clearance <= margin*d.pitch {
				covering++
			}
		}
		d.pitch *= math.Pow(float64(covering)/float64(beamlets), 1/dimensions)
	}

	d.fields = fieldsAt(d.pitch)
	all := candidates(d.fields, target, d.pitch)
	slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Compare(a.clearance, b.clearance) })
	for n := range d.fields {
		f := &d.fields[n]
		f.before = make([]int32, f.cell(f.i1, f.j1)+2)
	}
	for _, c := range all[:beamlets] {
		d.fields[c.field].before[c.cell] = 1
	}
	for _, f := range d.fields {
		for c, open := range f.before {
			f.before[c] = int32(len(d.across))
			if open == 1 {
				d.across = append(d.across, int32(c%(f.i1-f.i0+1)))
			}
		}
	}
	return d
}
