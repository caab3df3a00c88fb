package compact

import (
	"unsafe"

	"fuzzyrt/internal/solver/layout"
)

const (
	quad  = 4  // the kernels take lines in fours
	step  = 16 // and their entries in sixteens
	lanes = layout.OctetRows
)

// lines are the starts of four dense lines of equal length, and of what will be read after them.
type lines [quad + 1]*half

// column is what the rows of an octet have in one column.
type column [lanes]fixed

// vector has a number for each row of an octet.
type vector = [lanes]float32

// octet is eight sparse rows, with the columns that any of them has.
type octet struct {
	ranks   []int32 // rising
	columns []column
}

// kernelSet is the hot loops for one instruction set. The portable ones define them.
type kernelSet struct {
	// These work on n entries of each line, a positive multiple of step.
	// dots sets sums to the lines' products with x.
	dots func(n int, a *lines, x *float32, sums *[quad]float32)
	// combine adds the lines to out, each times its weight, and combineSquares adds their squares.
	combine, combineSquares func(n int, b *lines, weights *[quad]float32, out *float32)
	// both is dots and combine at once, so that a streams from memory while b is worked on in the cache.
	both func(n int, a *lines, x *float32, sums *[quad]float32, b *lines, weights *[quad]float32, out *float32)

	// pick copies to out the entries of x that n masks mark, and spoils eight more of out. Place is its
	// reverse, and adds. They are nil where going by the ranks, with gather and scatter, is as fast.
	pick, place func(n int, masks *uint8, in, out *float32)

	plain, squares octetKernels
	// cross adds to out, at the ranks of an octet's first n ≥ 1 columns, a multiple of their products with the last of them.
	cross func(n int, ranks *int32, columns *column, factor float32, out *partialSums)
}

// octetKernels work on the first n ≥ 1 columns of an octet, read as whole numbers or as their squares.
type octetKernels struct {
	// dots sets sums to the rows' products with x, which has an entry per rank.
	dots func(n int, ranks *int32, columns *column, x *float32, sums *vector)
	// add adds each column's product with the weights to out at its rank.
	add func(n int, ranks *int32, columns *column, weights *vector, out *partialSums)
}

func (k *octetKernels) mul(o octet, x []float32, sums *vector) {
	if len(o.ranks) == 0 {
		*sums = vector{}
		return
	}
	k.dots(len(o.ranks), &o.ranks[0], &o.columns[0], &x[0], sums)
}

func (k *octetKernels) addMulT(o octet, weights *vector, out []partialSums) {
	if len(o.ranks) > 0 && !isZero(weights) {
		k.add(len(o.ranks), &o.ranks[0], &o.columns[0], weights, &out[0])
	}
}

// partialSums stand for their total. Adding up a vector's lanes each time would take longer than its product.
type partialSums [lanes / 2]float32

func (p *partialSums) total() float32 { return p[0] + p[1] + (p[2] + p[3]) }

func isZero(v *vector) bool {
	words := (*[lanes / 2]uint64)(unsafe.Pointer(v))
	return words[0]|words[1]|words[2]|words[3] == 0
}
