package segments

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
)

// leafMover moves the leaves of one row at a time, in all of a beam's apertures together.
type leafMover struct {
	*merit
	core           *sparse.Stack // the large entries, which give nearly all the curvature
	curvatures     []float64
	perEdge        float64 // what an outline costs for each cell that is open beside a closed one of the next row
	firstStiffness float64 // times the curvature, in the first model that is tried
	random         *rand.Rand
	changes        []float64   // of the dose in each row; zero between uses
	spreads        [][]float64 // per worker, like changes
}

// rowsPerTask is fixed, so that sums over the rows do not depend on the workers.
const rowsPerTask = 2048

func newLeafMover(m *merit) *leafMover {
	var cores []*sparse.Matrix
	for _, block := range m.Blocks {
		core := sparse.Zero(block.Rows, block.Cols)
		for j := range block.Cols {
			rows, values := block.Column(j)
			least := coreShare * floats.Norm(values, math.Inf(1))
			for k, value := range values {
				if value >= least {
					core.RowIndex, core.Values = append(core.RowIndex, rows[k]), append(core.Values, value)
				}
			}
			core.ColStart[j+1] = len(core.Values)
		}
		cores = append(cores, core)
	}
	l := &leafMover{merit: m, core: sparse.NewStack(nil, cores...), random: rand.New(rand.NewPCG(1, 2)), changes: make([]float64, m.Rows)}
	for range parallel.Worth(m.workers, 4*m.Rows) {
		l.spreads = append(l.spreads, make([]float64, m.Rows))
	}
	return l
}

// move anneals a row on a model of the merit, and keeps the outcome if the merit itself agrees.
func (l *leafMover) move(f *field, apertures sequence, r int, cold float64) {
	gradient, hessian := l.derivatives(f.rows[r])
	weights, diagonal := apertures.weights(), 0.0
	for c := range hessian {
		diagonal += hessian[c][c] / float64(len(hessian))
	}
	hot := max(l.perEdge, heat*diagonal*floats.Dot(weights, weights)/float64(2*len(weights)))
	for stiffness := l.firstStiffness; stiffness <= stiffest; stiffness *= stiffer {
		model := l.model(f, apertures, r, gradient, hessian, stiffness)
		openings := model.anneal(l.random, movesPerAperture*len(apertures), hot, cold)
		allowed := allowedRise * cold * float64(len(apertures))
		for k, a := range apertures {
			allowed -= model.outline(k, openings[k]) - model.outline(k, a.openings[r])
		}
		if l.try(f.rows[r], apertures.changes(r, openings, len(gradient)), allowed) {
			for k := range apertures {
				apertures[k].openings[r] = openings[k]
			}
			return
		}
	}
}

// derivatives are those of the merit by a row's cells.
func (l *leafMover) derivatives(row []int) (gradient []float64, hessian [][]float64) {
	gradient, hessian = make([]float64, len(row)), make([][]float64, len(row))
	for c := range hessian {
		hessian[c] = make([]float64, len(row))
	}
	parallel.Each(len(l.spreads), len(row), func(w, c int) {
		j, own := row[c], l.spreads[w]
		if j == none {
			return
		}
		gradient[c] = l.gradient(j)
		l.spread(j, l.curvatures, own)
		for d, other := range row[:c+1] {
			if other != none {
				hessian[c][d] = dot(l.core, other, own) + l.smoothed*l.smoothing.At(j, other)
				hessian[d][c] = hessian[c][d]
			}
		}
		l.spread(j, nil, own)
	})
	return gradient, hessian
}

// spread puts a column of the core, times a factor for each row, into a vector. With no factors it clears that.
func (l *leafMover) spread(j int, factors, into []float64) {
	for b := range l.core.Blocks {
		start, rows, values := l.core.Column(b, j)
		for k, row := range rows {
			if i := start + int(row); factors != nil {
				into[i] = values[k] * factors[i]
			} else {
				into[i] = 0
			}
		}
	}
}

func (l *leafMover) model(f *field, apertures sequence, r int, gradient []float64, hessian [][]float64, stiffness float64) *rowModel {
	cells := len(gradient)
	m := &rowModel{slope: fromEachEdge(gradient), hessian: make([][]float64, cells+1), holes: make([]int, cells+1), weights: apertures.weights(), ends: 2 * l.perEdge}
	m.hessian[cells] = make([]float64, cells+1)
	for c := cells - 1; c >= 0; c-- {
		m.hessian[c] = slices.Clone(m.hessian[c+1])
		floats.AddScaled(m.hessian[c], stiffness, fromEachEdge(hessian[c]))
	}
	for c, j := range f.rows[r] {
		if m.holes[c+1] = m.holes[c]; j == none {
			m.holes[c+1]++
		}
	}
	for _, a := range apertures {
		costs := slices.Repeat([]float64{2 * l.perEdge}, cells)
		for _, next := range [...]int{r - 1, r + 1} {
			if next >= 0 && next < len(f.rows) {
				floats.AddConst(-2*l.perEdge, costs[a.openings[next].left:a.openings[next].right])
			}
		}
		m.outlines, m.openings = append(m.outlines, fromEachEdge(costs)), append(m.openings, a.openings[r])
	}
	return m
}

// fromEachEdge sums the values of the cells to the right of each edge.
func fromEachEdge(cells []float64) []float64 {
	sums := make([]float64, len(cells)+1)
	for c := len(cells) - 1; c >= 0; c-- {
		sums[c] = sums[c+1] + cells[c]
	}
	return sums
}

// try changes a row's fluence, unless that raises the merit by more than is allowed.
func (l *leafMover) try(row []int, changes []float64, allowed float64) bool {
	rise, before := 0.0, slices.Clone(l.fluence)
	for c, change := range changes {
		if j := row[c]; change != 0 {
			addColumn(l.Stack, j, change, l.changes)
			rise += l.smoothed * change * (l.smoothing.ColumnDot(j, l.fluence) + l.smoothing.At(j, j)*change/2)
			l.fluence[j] += change
		}
	}
	defer clear(l.changes)
	if rise+l.shift(1) <= allowed {
		return true
	}
	l.shift(-1)
	l.fluence = before
	return false
}

// shift adds the changes to the doses, or takes them off, and returns the rise of the rows' costs.
func (l *leafMover) shift(sign float64) float64 {
	rises := make([]float64, (l.Rows+rowsPerTask-1)/rowsPerTask)
	parallel.Each(len(l.spreads), len(rises), func(_, task int) {
		rise := 0.0
		for i := task * rowsPerTask; i < min((task+1)*rowsPerTask, l.Rows); i++ {
			if l.changes[i] != 0 {
				l.doses[i] += sign * l.changes[i]
				rise -= l.costs[i]
				l.costs[i], l.slopes[i] = l.row(i, l.doses[i])
				rise += l.costs[i]
			}
		}
		rises[task] = rise
	})
	return floats.Sum(rises)
}
