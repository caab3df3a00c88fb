package layout

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
)

// An order needs only a rough vector, for which so many steps and entries of the core suffice.
const lanczosSteps, entriesPerColumn = 32, 300

// envelopeOrder sorts the columns along the matrix's longest extent, which for coplanar beams is
// the patient's axis. That is the Fiedler vector of the graph in which columns meet through the
// rows of the core. Each column then takes the mean position of its rows.
func envelopeOrder(a, core *sparse.Stack, rows []int32, workers int) []int32 {
	position := rowPositions(core, rows, workers)
	keys := make([]float64, a.Cols())
	parallel.Ranges(workers, len(keys), func(_, from, to int) {
		for j := from; j < to; j++ {
			source := core
			if core.ColumnSize(j) == 0 {
				source = a
			}
			keys[j] = meanPosition(source, j, position)
		}
	})
	order := make([]int32, len(keys))
	for j := range order {
		order[j] = int32(j)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(keys[a], keys[b]) })
	return order
}

// rowPositions returns NaN for a row that has none. Of a large core, one row stands for some of its octet.
func rowPositions(core *sparse.Stack, rows []int32, workers int) []float64 {
	stride := 1
	for stride < OctetRows && core.NonZeros() > stride*entriesPerColumn*core.Cols() {
		stride *= 2
	}
	var sample []int32
	for place := 0; place < len(rows); place += stride {
		sample = append(sample, rows[place])
	}
	slices.Sort(sample)
	g, index := newGraph(sparse.NewStack(nil, core.Blocks[0].SelectRowsOn(workers, sample)), workers), core.Blocks[0].Places(sample)
	start, random := make([]float64, len(g.rowRoot)), rand.New(rand.NewPCG(2, 2))
	for place := 0; place < len(rows); place += stride {
		start[index[rows[place]]] = (float64(place) + random.Float64()) * g.rowRoot[index[rows[place]]]
	}
	sampled, position := g.fiedler(start), slices.Repeat([]float64{math.NaN()}, core.Rows)
	for place, row := range rows {
		if k := index[rows[place/stride*stride]]; g.rowRoot[k] > 0 {
			position[row] = sampled[k]
		}
	}
	return position
}

// graph is the symmetric form R^-½ |A| C⁻¹ |A|ᵀ R^-½ of a random walk from row to row, where R
// and C hold the sums of the rows and the columns.
type graph struct {
	core    *sparse.Matrix
	rowRoot []float64 // R^½
	inverse []float64 // R^-½, or 0 for an empty row
	scaled  []float64
	sums    [][]float64 // per worker
	bounds  []int
}

func newGraph(core *sparse.Stack, workers int) *graph {
	g := &graph{
		core: core.Blocks[0], rowRoot: make([]float64, core.Rows), inverse: make([]float64, core.Rows), scaled: make([]float64, core.Rows),
		bounds: parallel.Balance(workers, core.Cols(), core.ColumnSize),
	}
	g.sums = make([][]float64, workers)
	parallel.Run(workers, func(w int) {
		g.sums[w] = make([]float64, core.Rows)
		for k := g.core.ColStart[g.bounds[w]]; k < g.core.ColStart[g.bounds[w+1]]; k++ {
			g.sums[w][g.core.RowIndex[k]] += math.Abs(g.core.Values[k])
		}
	})
	g.eachSum(func(i int, sum float64) {
		if sum > 0 {
			g.rowRoot[i], g.inverse[i] = math.Sqrt(sum), 1/math.Sqrt(sum)
		}
	})
	return g
}

// eachSum visits the rows, several at a time, each with the total of the workers' sums.
func (g *graph) eachSum(visit func(row int, sum float64)) {
	parallel.Ranges(len(g.sums), len(g.scaled), func(_, from, to int) {
		for i := from; i < to; i++ {
			sum := 0.0
			for _, own := range g.sums {
				sum += own[i]
			}
			visit(i, sum)
		}
	})
}

func (g *graph) walk(v []float64) []float64 {
	floats.MulTo(g.scaled, v, g.inverse)
	parallel.Run(len(g.sums), func(w int) {
		sums := g.sums[w]
		clear(sums)
		for j := g.bounds[w]; j < g.bounds[w+1]; j++ {
			rows, values := g.core.Column(j)
			mean, total := 0.0, 0.0
			for k, i := range rows {
				mean, total = mean+math.Abs(values[k])*g.scaled[i], total+math.Abs(values[k])
			}
			mean /= total
			for k, i := range rows {
				sums[i] += math.Abs(values[k]) * mean
			}
		}
	})
	out := make([]float64, len(v))
	g.eachSum(func(i int, sum float64) { out[i] = sum * g.inverse[i] })
	return out
}

// fiedler returns the rows' positions in the walk's slowest mode, by Lanczos's method.
func (g *graph) fiedler(start []float64) []float64 {
	position := make([]float64, len(start))
	length := floats.Norm(g.rowRoot, 2)
	if length == 0 {
		return position
	}
	basis := [][]float64{floats.ScaleTo(make([]float64, len(start)), 1/length, g.rowRoot)} // the stationary mode
	projected := mat.NewSymDense(lanczosSteps, nil)
	for next := start; len(basis) <= lanczosSteps; {
		before := math.Sqrt(floats.Dot(next, next))
		parallel.RemoveParts(len(g.sums), next, len(basis), func(i int) (_, _ []float64) { return basis[i], basis[i] })
		length := math.Sqrt(floats.Dot(next, next))
		if !(length > 1e-8*before) {
			break
		}
		floats.Scale(1/length, next)
		k, own := len(basis)-1, next
		basis, next = append(basis, own), g.walk(own)
		projected.SetSym(k, k, floats.Dot(own, next))
		if k > 0 {
			projected.SetSym(k-1, k, length)
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(projected, true) {
		return position // any order is correct; this one is only slower
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for k, v := range basis[1:] {
		floats.AddScaled(position, vectors.At(k, lanczosSteps-1), v)
	}
	floats.Mul(position, g.inverse)
	return position
}

func meanPosition(a *sparse.Stack, j int, position []float64) float64 {
	mean, total := 0.0, math.SmallestNonzeroFloat64
	for b := range a.Blocks {
		start, rows, values := a.Column(b, j)
		for k, i := range rows {
			if row := start + int(i); !math.IsNaN(position[row]) {
				mean, total = mean+math.Abs(values[k])*position[row], total+math.Abs(values[k])
			}
		}
	}
	return mean / total
}
