package trots

import (
	"context"
	"math"
	"slices"

	"fuzzyrt/internal/format/matfile"
)

// record is a cursor on one element of a struct array.
type record struct {
	matfile.Cursor
	array   *matfile.Value
	element int
}

func recordAt(ctx context.Context, array *matfile.Value, element int) *record {
	return &record{matfile.Cursor{Context: ctx}, array, element}
}

// require returns a field that must exist, though it may be empty.
func (r *record) require(name string) (v *matfile.Value) {
	if r.Err == nil {
		v, r.Err = r.array.Field(r.Context, r.element, name)
	}
	return v
}

func (r *record) value(name string) *matfile.Value { return r.Field(r.array, r.element, name) }

func (r *record) number(name string, otherwise float64) float64 {
	return r.Number(r.value(name), otherwise)
}

func (r *record) numbers(name string) []float64 { return r.Numbers(r.value(name), maxEntries) }

func (r *record) name() string { return r.Text(r.value("Name"), maxNameSize) }

func checkListSize(v *matfile.Value) error {
	var c matfile.Cursor
	c.Within(v, maxEntries)
	return c.Err
}

func isNotFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

func isWhole(x float64, least, most int) bool {
	return x == math.Trunc(x) && x >= float64(least) && x <= float64(most)
}

func isVector(v *matfile.Value) bool { return slices.Contains(v.Dims, v.Len()) }
