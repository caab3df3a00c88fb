package backend

import (
	"context"
	"unsafe"

	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/kernels"
)

// operand gives a backend our products, and what it needs to assemble a system.
type operand[T kernels.Float] struct {
	form[T]
	matrix *Matrix

	planned newton.Reduced
	first   []int32 // the planned envelope
}

func newOperand[T kernels.Float](m *Matrix, precision Precision) operand[T] {
	return operand[T]{form: newForm[T](m, precision), matrix: m}
}

func (o *operand[T]) Close() {
	if o.form != nil {
		o.form.Close()
	}
	*o = operand[T]{}
}

// plan selects a system's parts and envelope, and returns the cost of assembly.
func (o *operand[T]) plan(r newton.Reduced) (assembly newton.Cost) {
	o.planned = r
	o.first, assembly = o.choose(r)
	r.EachCoupling(func(row, column int, _ float64) { o.first[row] = min(o.first[row], int32(column)) })
	return assembly
}

// withFactor adds the cost of a factor in an envelope to that of assembly.
func withFactor[T kernels.Float](cost newton.Cost, entries int, flops float64) newton.Cost {
	cost.FactorFlops, cost.Entries, cost.EntryBytes, cost.Bytes = flops, float64(entries), bytesOf[T](), float64(entries)*bytesOf[T]()
	return cost
}

// finish completes a matrix that has the panels' products. The function at points into its lower
// triangle, in whose rows the entries lie evenly spaced.
func (o *operand[T]) finish(ctx context.Context, at func(row, column int) *T, regularisation float64) error {
	err := o.EachCoreRow(ctx, func(row, from int, values []T) {
		first, second := unsafe.Pointer(at(row, from)), unsafe.Pointer(at(row, min(from+1, row)))
		for c, stride := 0, int(uintptr(second)-uintptr(first)); c < len(values); c++ {
			*(*T)(unsafe.Add(first, c*stride)) += values[c]
		}
	})
	o.planned.EachCoupling(func(row, column int, value float64) { *at(row, column) += T(value) })
	for i := range o.first {
		*at(i, i) = max(*at(i, i), 1) + T(regularisation)
	}
	return err
}

func (o *operand[T]) Order() []int32 { return o.matrix.layout.Order }

func (*operand[T]) Epsilon() float64 {
	if bytesOf[T]() == 4 {
		return 0x1p-24
	}
	return 0x1p-53
}

func bytesOf[T kernels.Float]() float64 {
	if _, single := any(T(0)).(float32); single {
		return 4
	}
	return 8
}
