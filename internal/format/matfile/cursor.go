package matrad

import (
	"context"
	"math"
	"slices"
	"strings"

	"fuzzyrt/internal/dataset"
	"fuzzyrt/internal/matfile"
)

// cursor walks through a file's values. It keeps the first error, after which every value is nil,
// as is one that is absent or empty.
type cursor struct {
	ctx context.Context
	err error
}

func (c *cursor) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *cursor) keep(v *matfile.Value, err error) *matfile.Value {
	if c.fail(err); c.err != nil || v.Kind != matfile.Other && v.Len() == 0 {
		return nil
	}
	return v
}

func (c *cursor) field(v *matfile.Value, element int, name string) *matfile.Value {
	if v == nil || !v.HasField(name) {
		return nil
	}
	return c.need(v, element, name)
}

// need is field for one that must exist, though it may be empty.
func (c *cursor) need(v *matfile.Value, element int, name string) *matfile.Value {
	if c.err != nil || v == nil {
		return nil
	}
	return c.keep(v.Field(c.ctx, element, name))
}

// cell returns an element of a cell array. Any other value is its own element 0.
func (c *cursor) cell(v *matfile.Value, element int) *matfile.Value {
	if c.err != nil || v == nil {
		return nil
	}
	if v.Kind != matfile.Cell && element == 0 {
		return v
	}
	return c.keep(v.Cell(c.ctx, element))
}

func (c *cursor) number(v *matfile.Value, otherwise float64) float64 {
	if c.err == nil && v != nil {
		otherwise, c.err = v.Scalar(c.ctx)
	}
	return otherwise
}

func (c *cursor) checkSize(v *matfile.Value, limit int) bool {
	if v != nil && v.Len() > limit {
		c.fail(v.Errorf("has %d elements, beyond the limit of %d; check that the file is not damaged", v.Len(), limit))
	}
	return c.err == nil && v != nil
}

// finite reads up to limit numbers.
func (c *cursor) finite(v *matfile.Value, limit int) (values []float64) {
	if !c.checkSize(v, limit) {
		return nil
	}
	values, c.err = v.Floats(c.ctx)
	if i := slices.IndexFunc(values, func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }); i >= 0 {
		c.fail(v.Errorf("has %v as element %d; every element must be finite, so compute it again", values[i], i+1))
		return nil
	}
	return values
}

func (c *cursor) text(v *matfile.Value) (text string) {
	if c.checkSize(v, dataset.MaxNameSize) {
		text, c.err = v.Text(c.ctx)
	}
	return strings.TrimSpace(text)
}

// isIndex reports whether x counts, from 1, one of n things.
func isIndex(x float64, n int) bool { return x == math.Trunc(x) && x >= 1 && x <= float64(n) }
