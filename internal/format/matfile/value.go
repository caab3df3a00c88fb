package matfile

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/raw"
)

// Kind says how a value is read.
type Kind uint8

// The kinds of value.
const (
	Other   Kind = iota // an object, a function handle or anything else that is passed over
	Numeric             // a full array of numbers or logicals: Floats, Scalar, Matrix
	Sparse              // Matrix; also Floats and Scalar, which fill in the zeros
	Char                // Text
	Struct              // Field
	Cell                // Cell
)

// Value is a variable or a part of one. Its elements are counted from 0, column by column.
// The caller does not change Dims or Fields.
type Value struct {
	Kind    Kind
	Complex bool
	Class   string   // MATLAB's name: "double", "logical", "struct", "table", …
	Dims    []int    // at least two; they mean nothing for the kind Other
	Fields  []string // of a struct
	Path    string   // such as data.matrix(3).A

	file  *File
	depth int
	room  int // for the entries of a Sparse

	real, imaginary    numbers
	rowIndex, colStart numbers
	utf8               bool // a Char's numbers are bytes of UTF-8
	child              func(ctx context.Context, element, field int) (Value, error)
}

// numbers locates a stored array. It is nil where the file stores none.
type numbers func(context.Context) (raw.Array, error)

func emptyDouble() Value { return Value{Kind: Numeric, Class: "double", Dims: []int{0, 0}} }

// Len counts the elements.
func (v *Value) Len() int {
	n := 1
	for _, extent := range v.Dims {
		n *= extent
	}
	return n
}

// String describes the value as MATLAB would: "3×2 sparse double".
func (v *Value) String() string {
	class := strings.Trim(strconv.Quote(v.Class), `"`)
	if v.Kind == Other {
		return class
	}
	extents := make([]string, len(v.Dims))
	for i, n := range v.Dims {
		extents[i] = strconv.Itoa(n)
	}
	if v.Kind == Sparse {
		class = "sparse " + class
	}
	if v.Complex {
		class = "complex " + class
	}
	return strings.Join(extents, "×") + " " + class
}

// Errorf makes an input error that starts with the file and the value's path.
func (v *Value) Errorf(format string, args ...any) error {
	return fault.Inputf("%s: %s %w", v.file.Path, v.Path, fmt.Errorf(format, args...))
}

// Expected makes the input error for a value that is not what it should be, such as "a struct".
func (v *Value) Expected(what string) error {
	return v.Errorf("is a %s; save it as %s", v, what)
}

// HasField reports whether the value is a struct with that field.
func (v *Value) HasField(name string) bool { return slices.Contains(v.Fields, name) }

// Field returns a field of one element of a struct array; a plain struct has the element 0.
func (v *Value) Field(ctx context.Context, element int, name string) (*Value, error) {
	if v.Kind != Struct || element < 0 || element >= v.Len() {
		return nil, v.Expected(fmt.Sprintf("a struct with the field %s", name))
	}
	field := slices.Index(v.Fields, name)
	if field < 0 {
		return nil, v.Errorf("has no field %s; add it, or use the original file", name)
	}
	path := v.Path
	if v.Len() > 1 {
		path += "(" + strconv.Itoa(element+1) + ")"
	}
	return v.descend(ctx, element, field, path+"."+name)
}

// Cell returns an element of a cell array.
func (v *Value) Cell(ctx context.Context, element int) (*Value, error) {
	if v.Kind != Cell || element < 0 || element >= v.Len() {
		return nil, v.Expected(fmt.Sprintf("a cell array with an element %d", element+1))
	}
	return v.descend(ctx, element, 0, v.Path+"{"+strconv.Itoa(element+1)+"}")
}

func (v *Value) descend(ctx context.Context, element, field int, path string) (*Value, error) {
	if v.depth >= maxDepth {
		return nil, v.file.explain(path, errTooDeep)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	child, err := v.child(ctx, element, field)
	if err != nil {
		return nil, v.file.explain(path, err)
	}
	child.file, child.Path, child.depth = v.file, path, v.depth+1
	return &child, nil
}
