package phantom

import (
	"context"
	"math"
	"runtime"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
)

// scatterCore is the radius in mm beyond which scatter falls as the inverse square.
const scatterCore = 6.0

// delivery is a set of fields and the pencil-beam model of their dose. At a lateral offset (u, v)
// within the cut-off, a beamlet gives
//
//	gain · depthDose · magnification² · (core(u)·core(v) + scatter/(u² + v² + scatterCore²)).
type delivery struct {
	fields  []field
	across  []int32 // for each beamlet, its place along its row of the field's window
	pitch   float64 // mm between beamlets
	core    func(offset float64) float64
	scatter float64
	gain    float64
}

func (d *delivery) beamlets() int { return len(d.across) }

// ray is the line of one field through one voxel.
type ray struct{ u, v, intensity float64 }

func (f *field) rayTo(p point) ray {
	u, v, magnification := f.project(p)
	return ray{u, v, f.depthDose(f.depth(p)) * magnification * magnification}
}

// span returns the cells of one axis, from first to last, that lie within reach of a position.
func (d *delivery) span(position, reach float64, first, last int) (from, to int) {
	return max(first, int(math.Ceil((position-reach)/d.pitch))), min(last, int(math.Floor((position+reach)/d.pitch)))
}

// eachRun visits, row by row, the ranges of beamlets that lie within the cut-off of a ray.
func (d *delivery) eachRun(f *field, r ray, cutoff float64, visit func(dv float64, from, to int32)) {
	if r.intensity <= 0 {
		return
	}
	j0, j1 := d.span(r.v, cutoff, f.j0, f.j1)
	for j := j0; j <= j1; j++ {
		dv := float64(j)*d.pitch - r.v
		if i0, i1 := d.span(r.u, math.Sqrt(max(cutoff*cutoff-dv*dv, 0)), f.i0, f.i1); i0 <= i1 {
			visit(dv, f.before[f.cell(i0, j)], f.before[f.cell(i1, j)+1])
		}
	}
}

// density is the share of non-zero entries in the matrix of these voxels.
func (d *delivery) density(voxels []point, cutoff float64) float64 {
	entries := 0
	for n := range d.fields {
		f := &d.fields[n]
		for _, p := range voxels {
			d.eachRun(f, f.rayTo(p), cutoff, func(_ float64, from, to int32) { entries += int(to - from) })
		}
	}
	return float64(entries) / float64(len(voxels)) / float64(d.beamlets())
}

// matrix computes the dose matrix of these voxels. It counts before it fills, so that it
// allocates nothing but the result.
func (d *delivery) matrix(ctx context.Context, voxels []point, cutoff float64) (*sparse.Matrix, error) {
	m := sparse.Zero(len(voxels), d.beamlets())
	next := make([]int, m.Cols)
	err := d.eachField(ctx, func(f *field) {
		for _, p := range voxels {
			d.eachRun(f, f.rayTo(p), cutoff, func(_ float64, from, to int32) {
				for column := from; column < to; column++ {
					next[column]++
				}
			})
		}
	})
	if err != nil {
		return nil, err
	}
	for column, count := range next {
		next[column] = m.ColStart[column]
		m.ColStart[column+1] = m.ColStart[column] + count
	}
	m.RowIndex, m.Values = make([]int32, m.NonZeros()), make([]float64, m.NonZeros())
	if err := d.eachField(ctx, func(f *field) { d.fill(m, next, f, voxels, cutoff) }); err != nil {
		return nil, err
	}
	return m, nil
}

// fill writes one field's columns of m, each from its position in next.
func (d *delivery) fill(m *sparse.Matrix, next []int, f *field, voxels []point, cutoff float64) {
	coreAcross := make([]float64, f.i1-f.i0+1)
	for row, p := range voxels {
		r := f.rayTo(p)
		if r.intensity <= 0 {
			continue
		}
		// A cell to spare, since rounding may let a run reach a hair past the cut-off.
		i0, i1 := d.span(r.u, cutoff+d.pitch, f.i0, f.i1)
		for i := i0; i <= i1; i++ {
			coreAcross[i-f.i0] = d.core(float64(i)*d.pitch - r.u)
		}
		d.eachRun(f, r, cutoff, func(dv float64, from, to int32) {
			coreAlong := d.core(dv)
			for column := from; column < to; column++ {
				place := d.across[column]
				du := float64(f.i0+int(place))*d.pitch - r.u
				lateral := coreAcross[place]*coreAlong + d.scatter/(du*du+dv*dv+scatterCore*scatterCore)
				k := next[column]
				m.RowIndex[k], m.Values[k] = int32(row), d.gain*r.intensity*lateral
				next[column]++
			}
		})
	}
}

// eachField works on the fields in parallel. They own separate columns.
func (d *delivery) eachField(ctx context.Context, work func(*field)) error {
	parallel.Each(runtime.GOMAXPROCS(0), len(d.fields), func(_, n int) {
		if ctx.Err() == nil {
			work(&d.fields[n])
		}
	})
	return ctx.Err()
}
