package matfile

import (
	"context"
	"math"
	"slices"
	"strings"
)

// Cursor walks through a file's values. It keeps the first error, after which every value is nil,
// as is one that is absent or empty.
type Cursor struct {
	Context context.Context
	Err     error
}

// Fail records an error, unless there is one already.
func (c *Cursor) Fail(err error) {
	if c.Err == nil {
		c.Err = err
	}
}

func (c *Cursor) keep(v *Value, err error) *Value {
	if c.Fail(err); c.Err != nil || v.Kind != Other && v.Len() == 0 {
		return nil
	}
	return v
}

// Field returns a field of one element of a struct array.
func (c *Cursor) Field(v *Value, element int, name string) *Value {
	if v == nil || !v.HasField(name) {
		return nil
	}
	return c.Need(v, element, name)
}

// Need is Field for one that must exist, though it may be empty.
func (c *Cursor) Need(v *Value, element int, name string) *Value {
	if c.Err != nil || v == nil {
		return nil
	}
	return c.keep(v.Field(c.Context, element, name))
}

// Cell returns an element of a cell array. Any other value is its own element 0.
func (c *Cursor) Cell(v *Value, element int) *Value {
	if c.Err != nil || v == nil {
		return nil
	}
	if v.Kind != Cell && element == 0 {
		return v
	}
	return c.keep(v.Cell(c.Context, element))
}

// Number reads a scalar.
func (c *Cursor) Number(v *Value, otherwise float64) float64 {
	if c.Err == nil && v != nil {
		otherwise, c.Err = v.Scalar(c.Context)
	}
	return otherwise
}

// Within reports whether there is a value, and fails if it has more elements than a limit.
func (c *Cursor) Within(v *Value, limit int) bool {
	if v != nil && v.Len() > limit {
		c.Fail(v.Errorf("has %d elements, beyond the limit of %d; check that the file is not damaged", v.Len(), limit))
	}
	return c.Err == nil && v != nil
}

// Numbers reads up to limit numbers.
func (c *Cursor) Numbers(v *Value, limit int) (values []float64) {
	if c.Within(v, limit) {
		values, c.Err = v.Floats(c.Context)
	}
	return values
}

// Finite is Numbers for values that must all be finite.
func (c *Cursor) Finite(v *Value, limit int) []float64 {
	values := c.Numbers(v, limit)
	if i := slices.IndexFunc(values, func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }); i >= 0 {
		c.Fail(v.Errorf("has %v as element %d; every element must be finite, so compute or export it again", values[i], i+1))
		return nil
	}
	return values
}

// Text reads up to limit characters, without their padding.
func (c *Cursor) Text(v *Value, limit int) (text string) {
	if c.Within(v, limit) {
		text, c.Err = v.Text(c.Context)
	}
	return strings.TrimSpace(strings.Trim(text, " \x00"))
}

// Record finds an element of a struct array, or of a cell array of structs, which is how SciPy
// saves a list. Its fields are those of the returned element of the returned value.
func (c *Cursor) Record(list *Value, k int) (v *Value, element int) {
	if list != nil && list.Kind == Cell {
		return c.Cell(list, k), 0
	}
	return list, k
}
