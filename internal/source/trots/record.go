package trots

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"fuzzyrt/internal/matfile"
)

// record reads the fields of one element of a struct array. A field that is missing or empty
// gives a default, and so does every field after the first error.
type record struct {
	ctx     context.Context
	array   *matfile.Value
	element int
	err     error
}

// require returns a field that must exist, though it may be empty.
func (r *record) require(name string) (v *matfile.Value) {
	if r.err == nil {
		v, r.err = r.array.Field(r.ctx, r.element, name)
	}
	return v
}

// value returns a field, or nil.
func (r *record) value(name string) *matfile.Value {
	if !r.array.HasField(name) {
		return nil
	}
	if v := r.require(name); r.err == nil && v.Len() > 0 {
		return v
	}
	return nil
}

func (r *record) number(name string, otherwise float64) float64 {
	if v := r.value(name); v != nil {
		otherwise, r.err = v.Scalar(r.ctx)
	}
	return otherwise
}

// numbers reads a short list.
func (r *record) numbers(name string) (values []float64) {
	if v := r.value(name); v != nil {
		if r.err = checkListSize(v); r.err == nil {
			values, r.err = v.Floats(r.ctx)
		}
	}
	return values
}

func (r *record) name() (name string) {
	if v := r.value("Name"); v != nil {
		name, r.err = readName(r.ctx, v)
	}
	return name
}

func readName(ctx context.Context, v *matfile.Value) (string, error) {
	if v.Len() > maxNameSize {
		return "", v.Expected(fmt.Sprintf("a name of at most %d characters", maxNameSize))
	}
	text, err := v.Text(ctx)
	return strings.Trim(text, " \t\r\n\x00"), err
}

func checkListSize(v *matfile.Value) error {
	if v.Len() > maxEntries {
		return v.Expected(fmt.Sprintf("a list of at most %d entries", maxEntries))
	}
	return nil
}

func finiteNumbers(ctx context.Context, v *matfile.Value) ([]float64, error) {
	values, err := v.Floats(ctx)
	if i := slices.IndexFunc(values, isNotFinite); i >= 0 {
		return nil, v.Errorf("has %v in row %d; every entry must be finite, so compute or export it again", values[i], i+1)
	}
	return values, err
}

func isNotFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

func isWhole(x float64, least, most int) bool {
	return x == math.Trunc(x) && x >= float64(least) && x <= float64(most)
}

func isVector(v *matfile.Value) bool { return slices.Contains(v.Dims, v.Len()) }
