package matwrite

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"unicode"

	"fuzzyrt/internal/base/sparse"
)

// Value is a MATLAB array. A nil Value is the empty matrix.
type Value interface {
	describe() (header, error)
	// encodeData writes the elements that follow the array's name.
	encodeData(*encoder)
}

// header is what every array starts with.
type header struct {
	flags      uint32 // the class, and whether it is logical
	rows, cols int
	pages      int // along a third dimension; 0 if there is none
	capacity   int // of a sparse matrix
}

// Array classes, and the flag of a logical array.
const (
	classCell   = 1
	classStruct = 2
	classChar   = 4
	classSparse = 5
	classDouble = 6
	classSingle = 7
	classUint8  = 9
	flagLogical = 1 << 9
)

// Array is a dense double, single or logical matrix, column by column.
type Array[T float64 | float32 | bool] struct {
	Rows, Cols int
	Data       []T
}

// Scalar returns a 1×1 array.
func Scalar[T float64 | float32 | bool](value T) Array[T] { return Array[T]{1, 1, []T{value}} }

// Row returns a 1×n array.
func Row[T float64 | float32 | bool](values []T) Array[T] { return Array[T]{1, len(values), values} }

// Column returns an n×1 array.
func Column[T float64 | float32 | bool](values []T) Array[T] { return Array[T]{len(values), 1, values} }

func (a Array[T]) describe() (header, error) {
	h := header{rows: a.Rows, cols: a.Cols}
	if len(a.Data) != a.Rows*a.Cols {
		return h, fmt.Errorf("a %d×%d array has %d values", a.Rows, a.Cols, len(a.Data))
	}
	switch any(a.Data).(type) {
	case []float64:
		h.flags = classDouble
	case []float32:
		h.flags = classSingle
	case []bool:
		h.flags = classUint8 | flagLogical
	}
	return h, nil
}

func (a Array[T]) encodeData(e *encoder) {
	switch data := any(a.Data).(type) {
	case []float64:
		encodeNumbers(e, typeDouble, data)
	case []float32:
		encodeNumbers(e, typeSingle, data)
	case []bool:
		encodeNumbers(e, typeUint8, data)
	}
}

// Text is a row of characters. One beyond U+FFFF becomes U+FFFD, since MATLAB and SciPy
// disagree on its length.
type Text string

func (t Text) units() []uint16 {
	var units []uint16
	for _, r := range t {
		if r > math.MaxUint16 {
			r = unicode.ReplacementChar
		}
		units = append(units, uint16(r))
	}
	return units
}

func (t Text) describe() (header, error) {
	length := len(t.units())
	return header{flags: classChar, rows: min(length, 1), cols: length}, nil
}

func (t Text) encodeData(e *encoder) {
	units, kind := t.units(), typeUint16
	// Plain 16-bit integers are the oldest form, but SciPy reads only ASCII from them.
	if slices.ContainsFunc(units, func(unit uint16) bool { return unit > unicode.MaxASCII }) {
		kind = typeUTF16
	}
	encodeNumbers(e, kind, units)
}

// Sparse is a sparse double matrix.
type Sparse struct{ Matrix *sparse.Matrix }

func (s Sparse) describe() (header, error) {
	m := s.Matrix
	if m == nil || m.Cols < 0 || len(m.ColStart) != m.Cols+1 || m.NonZeros() > min(len(m.RowIndex), len(m.Values)) {
		return header{}, errors.New("a sparse matrix lacks column offsets or entries")
	}
	// MATLAB refuses a capacity of zero.
	return header{flags: classSparse, rows: m.Rows, cols: m.Cols, capacity: max(m.NonZeros(), 1)}, nil
}

func (s Sparse) encodeData(e *encoder) {
	m := s.Matrix
	starts := make([]int32, len(m.ColStart))
	for j, start := range m.ColStart {
		starts[j] = int32(start) // the limit on a variable's size keeps it in range
	}
	encodeNumbers(e, typeInt32, m.RowIndex[:m.NonZeros()])
	encodeNumbers(e, typeInt32, starts)
	encodeNumbers(e, typeDouble, m.Values[:m.NonZeros()])
}

// Cell is a 1×n cell array.
type Cell []Value

func (c Cell) describe() (header, error) { return header{flags: classCell, rows: 1, cols: len(c)}, nil }

func (c Cell) encodeData(e *encoder) {
	for _, value := range c {
		e.array("", value)
	}
}

// Field is a named value: a field of a struct, or a variable of a file.
type Field struct {
	Name  string
	Value Value
}

// Struct is a 1×1 struct.
type Struct []Field

func (s Struct) asArray() StructArray {
	a := StructArray{Elements: make([][]Value, 1)}
	for _, field := range s {
		a.Fields, a.Elements[0] = append(a.Fields, field.Name), append(a.Elements[0], field.Value)
	}
	return a
}

func (s Struct) describe() (header, error) { return s.asArray().describe() }
func (s Struct) encodeData(e *encoder)     { s.asArray().encodeData(e) }

// StructArray is a 1×n struct array. Each element has a value for each field, in their order.
type StructArray struct {
	Fields   []string
	Elements [][]Value
}

func (s StructArray) describe() (header, error) {
	for n, element := range s.Elements {
		if len(element) != len(s.Fields) {
			return header{}, fmt.Errorf("element %d of a struct array has %d values for %d fields", n+1, len(element), len(s.Fields))
		}
	}
	return header{flags: classStruct, rows: 1, cols: len(s.Elements)}, checkNames(s.Fields)
}

func (s StructArray) encodeData(e *encoder) {
	width := 32 // what MATLAB uses unless a name needs more
	for _, name := range s.Fields {
		width = max(width, len(name)+1)
	}
	names := make([]byte, width*len(s.Fields))
	for n, name := range s.Fields {
		copy(names[n*width:], name)
	}
	encodeNumbers(e, typeInt32, []int32{int32(width)})
	encodeNumbers(e, typeInt8, names)
	for _, element := range s.Elements {
		Cell(element).encodeData(e)
	}
}
