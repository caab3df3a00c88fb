package matfile

import (
	"context"
	"fmt"
	"unsafe"

	"fuzzyrt/internal/format/raw"
)

// Floats reads real numbers or logicals of any class, column by column. Integers beyond 2⁵³ are rounded.
func (v *Value) Floats(ctx context.Context) ([]float64, error) {
	if v.Complex {
		return nil, v.Expected("real numbers")
	}
	return v.full(ctx, v.real)
}

// Parts is Floats for values that may be complex. A real value has no imaginary part.
func (v *Value) Parts(ctx context.Context) (re, im []float64, err error) {
	if re, err = v.full(ctx, v.real); err == nil && v.Complex {
		im, err = v.full(ctx, v.imaginary)
	}
	return re, im, err
}

// Scalar reads a value that is one real number.
func (v *Value) Scalar(ctx context.Context) (float64, error) {
	if v.Len() != 1 {
		return 0, v.Expected("one number")
	}
	values, err := v.Floats(ctx)
	if err != nil {
		return 0, err
	}
	return values[0], nil
}

func (v *Value) full(ctx context.Context, part numbers) ([]float64, error) {
	if v.Kind == Numeric {
		return readExactly[float64](ctx, v, part, v.Len())
	}
	if v.Kind != Sparse {
		return nil, v.Expected("numbers")
	}
	if err := v.checkRoom(v.Len(), 8); err != nil {
		return nil, err
	}
	in := &inspection{scale: 1}
	if err := v.readSparse(ctx, part, in); err != nil {
		return nil, err
	}
	m, values := in.m, make([]float64, v.Len())
	for j := range m.Cols {
		rows, entries := m.Column(j)
		for k, i := range rows {
			if int(i) >= m.Rows {
				return nil, v.file.explain(v.Path, fmt.Errorf("column %d has a row outside 1 to %d", j+1, m.Rows))
			}
			values[j*m.Rows+int(i)] += entries[k]
		}
	}
	return values, nil
}

func (v *Value) checkRoom(count, size int) error {
	if count > maxNumbers {
		return v.file.explain(v.Path, beyondLimit("it has %d numbers, more than %d", count, maxNumbers))
	}
	if err := checkExpansion(int64(count)*int64(size), v.file.size); err != nil {
		return v.file.explain(v.Path, err)
	}
	return nil
}

func readExactly[T raw.Number](ctx context.Context, v *Value, stored numbers, count int) ([]T, error) {
	return read[T](ctx, v, stored, count, count, nil)
}

// read returns a stored array, which must have from least to most numbers.
func read[T raw.Number](ctx context.Context, v *Value, stored numbers, least, most int, inspect func(int, []T)) (values []T, err error) {
	size := int(unsafe.Sizeof(T(0)))
	if err := v.checkRoom(least, size); err != nil {
		return nil, err
	}
	var array raw.Array
	if stored != nil {
		if array, err = stored(ctx); err != nil {
			return nil, v.file.explain(v.Path, err)
		}
	}
	if array.Len < least || array.Len > most {
		return nil, v.file.explain(v.Path, fmt.Errorf("the %s stores %d numbers where it needs %d", v, array.Len, least))
	}
	if err := v.checkRoom(array.Len, size); err != nil {
		return nil, err
	}
	if values, err = raw.ReadWith(ctx, array, inspect); err != nil {
		return nil, v.file.explain(v.Path, err)
	}
	return values, nil
}

// Singles is Floats for a full array that is too large to be worth double precision.
func (v *Value) Singles(ctx context.Context) ([]float32, error) {
	if v.Kind != Numeric || v.Complex {
		return nil, v.Expected("a full array of real numbers")
	}
	return readExactly[float32](ctx, v, v.real, v.Len())
}
