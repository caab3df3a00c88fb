//go:build native && cgo

package backend

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/cholmod"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/newton"
)

// maxPieceEntries keeps a piece within 32-bit offsets. With those CHOLMOD reads a matrix of any
// size in place, where 64-bit ones would need a copy of it.
var maxPieceEntries = math.MaxInt32

// piece is some columns of one block of the matrix.
type piece struct {
	*cholmod.Sparse
	top, bottom, left, right int
}

// sdmult multiplies by a matrix in float64 with cholmod_sdmult. Each worker has a range of columns.
type sdmult struct {
	matrix  *sparse.Stack
	bounds  []int
	pieces  [][]piece   // per worker
	partial [][]float64 // per worker, its columns' share of A x
	doses   []float64
	entries float64
}

func newSdmult(a *sparse.Stack, workers int) (*sdmult, error) {
	p := &sdmult{
		matrix: a, bounds: parallel.Balance(workers, a.Cols(), a.ColumnSize), pieces: make([][]piece, workers),
		doses: make([]float64, a.Rows), entries: float64(a.NonZeros()),
	}
	for w := range workers {
		p.partial = append(p.partial, make([]float64, a.Rows))
		for b := range a.Blocks {
			for left := p.bounds[w]; left < p.bounds[w+1]; {
				next, err := cutPiece(a, b, left, p.bounds[w+1])
				if err != nil {
					return nil, err
				}
				p.pieces[w], left = append(p.pieces[w], next), next.right
			}
		}
	}
	return p, nil
}

// cutPiece views as many of a block's columns from left up to limit as one piece can hold.
func cutPiece(a *sparse.Stack, b, left, limit int) (piece, error) {
	block := a.Blocks[b]
	base := block.ColStart[a.Columns[left]]
	end := base
	var start, count []int32
	for _, j := range a.Columns[left:limit] {
		from, to := block.ColStart[j], block.ColStart[j+1]
		if len(start) > 0 && (from < end || to-base > maxPieceEntries) {
			break
		}
		start, count, end = append(start, int32(from-base)), append(count, int32(to-from)), to
	}
	view, err := cholmod.NewSparse(block.Rows, start, count, block.RowIndex[base:end], block.Values[base:end])
	return piece{view, a.Start(b), a.Start(b) + block.Rows, left, left + len(start)}, err
}

func (p *sdmult) Mul(x, ax []float64) {
	p.sumOverWorkers(ax, func(w int, sum []float64) {
		for _, c := range p.pieces[w] {
			mustSucceed(c.AddMul(false, x[c.left:c.right], sum[c.top:c.bottom]))
		}
	})
}

func (p *sdmult) MulT(y, aty []float64) {
	clear(aty)
	parallel.Run(len(p.pieces), func(w int) {
		for _, c := range p.pieces[w] {
			mustSucceed(c.AddMul(true, y[c.top:c.bottom], aty[c.left:c.right]))
		}
	})
}

func (p *sdmult) Normal(d, x, ax, out []float64) {
	p.Mul(x, ax)
	floats.MulTo(p.doses, ax, d)
	p.MulT(p.doses, out)
}

// MulSquares is a loop of our own, as is its transpose: CHOLMOD would need the squares stored.
func (p *sdmult) MulSquares(x, out []float64) {
	p.sumOverWorkers(out, func(w int, sum []float64) {
		p.eachColumn(w, func(j, top int, rows []int32, values []float64) {
			for k, i := range rows {
				sum[top+int(i)] += values[k] * x[j] * values[k]
			}
		})
	})
}

func (p *sdmult) MulTSquares(y, out []float64) {
	clear(out)
	parallel.Run(len(p.pieces), func(w int) {
		p.eachColumn(w, func(j, top int, rows []int32, values []float64) {
			sum := 0.0
			for k, i := range rows {
				sum += values[k] * y[top+int(i)] * values[k]
			}
			out[j] += sum
		})
	})
}

func (*sdmult) Focus(_, _ []float64, _, _ float64) {}

func (*sdmult) Confine([]float64) {}

func (p *sdmult) ProductWork() newton.Work {
	return newton.Work{Entries: p.entries, Bytes: 12 * p.entries, Cost: 12 * p.entries}
}

func (p *sdmult) eachColumn(worker int, visit func(j, top int, rows []int32, values []float64)) {
	for b := range p.matrix.Blocks {
		for j := p.bounds[worker]; j < p.bounds[worker+1]; j++ {
			top, rows, values := p.matrix.Column(b, j)
			visit(j, top, rows, values)
		}
	}
}

func (p *sdmult) sumOverWorkers(out []float64, add func(worker int, sum []float64)) {
	parallel.Run(len(p.partial), func(w int) {
		clear(p.partial[w])
		add(w, p.partial[w])
	})
	clear(out)
	for _, sum := range p.partial {
		floats.Add(out, sum)
	}
}

// mustSucceed is for CHOLMOD's calls that allocate nothing, and so fail only by a bug of ours.
func mustSucceed(err error) {
	if err != nil {
		panic(err)
	}
}
