// Package newton solves the systems (AᵀDA + Q + diagonal) x = r of an interior-point method, by
// conjugate gradients around a Cholesky factor of the part that matters.
package newton

import (
	"context"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/kernels"
)

// Backend is a linear-algebra stack bound to one matrix A.
type Backend interface {
	Products
	Factorizer
	// Close frees the memory at once. Closing twice is harmless.
	Close()
}

// Products multiplies by A, to the backend's precision.
type Products interface {
	Mul(x, ax []float64)
	MulT(y, aty []float64)
	// Normal sets ax to A x and out to Aᵀ diag(d) A x.
	Normal(d, x, ax, out []float64)
	// MulSquares and MulTSquares multiply by A with every entry squared. The small entries' part of
	// the former may be an estimate.
	MulSquares(x, out []float64)
	MulTSquares(y, out []float64)
	// Focus lets the products be rough in the rows that matter little under the weights d. For an x
	// whose entries have the given variances, the error e in A x is to keep Σ d e² to about allowed.
	// The rows that a factor may have without their tails are chosen likewise. Until the first call, all
	// may be rough. If allowed is 0 none is, and the vectors are not read.
	Focus(d, variances []float64, allowed, allowedInFactor float64)
	// Confine makes the rows exact that have a weight in d, and may leave the others out of Normal
	// until the next Focus. It may clear a few weights, to save work.
	Confine(d []float64)
	// ProductWork is what one product takes, until the next Focus.
	ProductWork() Work
}

// Work is the entries that a product multiplies by and the bytes that it reads.
type Work struct {
	Entries, Bytes float64
	Cost           float64 // the bytes that could be streamed in the same time
}

// Factorizer factors and solves reduced systems.
type Factorizer interface {
	// Order lists all columns, in the order that a selection must keep.
	Order() []int32
	// Plan prepares for a system, which must not change until it has been factored.
	// It discards no factor.
	Plan(Reduced) Cost
	// Assemble forms the planned matrix, with its diagonal raised to 1 and then by regularisation.
	Assemble(ctx context.Context, regularisation float64) error
	// Factor factors it, or fails with kernels.ErrNotPositive.
	Factor(ctx context.Context) error
	// Solve overwrites a vector, indexed like the selected columns, with the solution.
	Solve(v []float64)
	// Epsilon is the unit roundoff of the factor.
	Epsilon() float64
}

// Reduced is the matrix BᵀB + SQS for a selection B whose column scales are S.
type Reduced struct {
	kernels.Selection
	Core      bool           // whether B may be cut down to the large entries of A
	Partial   bool           // whether the system has more than this, so that its factor may be rounded to 16 bits
	Quadratic *sparse.Matrix // Q, over all columns; may be nil
	Position  []int32        // per column of A, its index in Columns or −1
}

// EachCoupling visits the entries of SQS below the diagonal.
func (r Reduced) EachCoupling(visit func(row, column int, value float64)) {
	if r.Quadratic == nil {
		return
	}
	for column, j := range r.Columns {
		rows, values := r.Quadratic.Column(int(j))
		for k, i := range rows {
			if row := int(r.Position[i]); row > column {
				visit(row, column, values[k]*r.ColumnScale[i]*r.ColumnScale[j])
			}
		}
	}
}

// Cost is what a planned system will take.
type Cost struct {
	AssemblyFlops, FactorFlops float64
	AssemblyUpdates            float64 // of single entries, beside the flops of dense products
	Entries                    float64 // of the factor
	EntryBytes                 float64 // that a solve reads of each entry
	Bytes                      float64 // of memory
}
