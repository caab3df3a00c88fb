package compact

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/kernels"
)

// withLimitsThatBind makes a matrix precise, and focuses it on weights of which a few scattered ones are huge.
func withLimitsThatBind(a *sparse.Matrix, m *Matrix) (d []float64, heavy []int32) {
	d = slices.Repeat([]float64{1e34}, a.Rows)
	for i := 10; i < a.Rows; i += 60 {
		d[i], heavy = 1e52, append(heavy, int32(i))
	}
	m.SetPrecise(true)
	m.Focus(d, slices.Repeat([]float64{1}, a.Cols), 1e-2, 1e-2)
	return d, heavy
}

func TestOnlyTheHeavyRowsAreExact(t *testing.T) {
	eachMatrix(t, func(t *testing.T, random *rand.Rand, a *sparse.Matrix, m *Matrix) {
		d, heavy := withLimitsThatBind(a, m)
		x, ax, out, want := normals(random, a.Cols), make([]float64, a.Rows), make([]float64, a.Cols), make([]float64, a.Cols)
		m.Normal(d, x, ax, out)
		exact := a.Affine(x, nil)
		expectWithin(t, "the heavy rows' A x", sparse.Gather(ax, heavy), sparse.Gather(exact, heavy), 1e-14)
		a.AddMulT(floats.MulTo(exact, exact, d), want)
		expectWithin(t, "the normal product", out, want, 1e-14)
		count := 0
		for index := range m.groups {
			count += len(m.groups[index].exact)
		}
		if count != len(heavy) {
			t.Errorf("%d rows are exact, and %d are heavy", count, len(heavy))
		}
	})
}

func TestScatteredHeavyRowsShareAPanel(t *testing.T) {
	eachMatrix(t, func(t *testing.T, random *rand.Rand, a *sparse.Matrix, m *Matrix) {
		d, heavy := withLimitsThatBind(a, m)
		s := kernels.Selection{RowScale: make([]float64, a.Rows), Columns: m.order, ColumnScale: slices.Repeat([]float64{1e-6}, a.Cols)}
		for i, weight := range d {
			s.RowScale[i] = math.Sqrt(weight)
		}
		g := NewGram[float64](m)
		defer g.Close()
		g.Select(s, true)
		if len(g.panels) >= len(m.groups) {
			t.Errorf("%d groups make %d panels", len(m.groups), len(g.panels))
		}
		x, energy, want := normals(random, a.Cols), 0.0, 0.0
		err := g.EachBatch(t.Context(), func(batch []kernels.Panel[float64]) {
			for _, p := range batch {
				for row := range slices.Chunk(p.Values, len(p.Columns)) {
					energy += math.Pow(floats.Dot(row, sparse.Gather(x, sparse.Gather(m.order, p.Columns))), 2)
				}
			}
		})
		for _, dose := range sparse.Gather(a.Affine(x, nil), heavy) {
			want += 1e40 * dose * dose
		}
		if err != nil {
			t.Fatal(err)
		}
		expectWithin(t, "the panels' energy", []float64{energy}, []float64{want}, 1e-12)
	})
}
