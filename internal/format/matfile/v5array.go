package matfile

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"fuzzyrt/internal/base/progress"
	"fuzzyrt/internal/format/raw"
)

// The array classes of versions 5 to 7. Those of numbers lie from mxDouble on.
const (
	mxCell     = 1
	mxStruct   = 2
	mxObject   = 3
	mxChar     = 4
	mxSparse   = 5
	mxDouble   = 6
	mxFunction = 16
	mxOpaque   = 17
)

// numericClasses is in the order of the class numbers.
var numericClasses = []string{"double", "single", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64"}

type arrayHeader struct {
	class            int
	complex, logical bool
	dims             []int
	name             string
}

// matrixTag returns the size of the array that follows.
func (p *v5Parser) matrixTag() int64 {
	p.require(elementType(p.word()) == miMatrix, "an array is missing")
	if size := int64(p.word()); p.fits(size) {
		return size
	}
	return 0
}

func (p *v5Parser) arrayHeader() arrayHeader {
	const logicalFlag, complexFlag = 0x200, 0x800
	flags := p.integers("the flag field")
	if !p.require(len(flags) == 2, "an array has no flags") {
		return arrayHeader{}
	}
	h := arrayHeader{class: flags[0] & 0xff, complex: flags[0]&complexFlag != 0, logical: flags[0]&logicalFlag != 0, dims: []int{1, 1}}
	if h.class != mxOpaque {
		h.dims = p.integers("the list of dimensions")
	}
	if len(h.dims) == 1 {
		h.dims = append(h.dims, 1)
	}
	h.name = p.name()
	return h
}

// matrix outlines the next array, with all that it holds.
func (p *v5Parser) matrix(depth int) Value {
	size := p.matrixTag()
	if depth == 0 {
		p.fail(checkExpansion(size, p.variable.fileSize))
	}
	if depth > maxDepth {
		p.fail(errTooDeep)
	}
	if p.fail(p.ctx.Err()); size == 0 || p.err != nil {
		return emptyDouble()
	}
	outer := p.end
	p.end = p.pos + size
	header := p.arrayHeader()
	if depth == 0 && p.variable.compressed {
		p.meter = progress.Begin(p.ctx, header.name, size)
	}
	v := p.array(header, depth)
	// Otherwise the contents decide where an array ends: Octave overstates the size of some text.
	if v.Kind == Other {
		p.skip(p.end - p.pos)
	}
	p.end = outer
	return v
}

func (p *v5Parser) array(h arrayHeader, depth int) Value {
	if p.fail(checkDims(h.dims)); p.err != nil {
		return Value{}
	}
	v := Value{Dims: h.dims}
	switch {
	case h.class == mxCell:
		v.Kind, v.Class = Cell, "cell"
		p.children(&v, 1, depth)
	case h.class == mxStruct:
		v.Kind, v.Class, v.Fields = Struct, "struct", p.fieldNames()
		p.children(&v, len(v.Fields), depth)
	case h.class == mxChar:
		e := p.payload()
		v.Kind, v.Class, v.real, v.utf8 = Char, "char", p.variable.numbers(e), e.kind == miUTF8
	case h.class == mxSparse:
		p.require(len(h.dims) == 2, "a sparse matrix is not two-dimensional")
		rowIndex := p.payload()
		v.Kind, v.Class = Sparse, "double"
		v.rowIndex, v.colStart = p.variable.numbers(rowIndex), p.variable.numbers(p.payload())
		v.room = int(rowIndex.size / int64(rowIndex.number.Size))
		p.parts(&v, h, int64(v.room))
	case h.class >= mxDouble && h.class < mxDouble+len(numericClasses):
		v.Kind, v.Class = Numeric, numericClasses[h.class-mxDouble]
		p.parts(&v, h, int64(v.Len()))
	case h.class == mxObject:
		v.Class = p.name()
	case h.class == mxOpaque:
		p.name() // the type system
		v.Class = p.name()
	case h.class == mxFunction:
		v.Class = "function_handle"
	default:
		v.Class = fmt.Sprintf("class %d", h.class)
	}
	return v
}

// parts outlines the real and any imaginary numbers of an array that stores count of them.
func (p *v5Parser) parts(v *Value, h arrayHeader, count int64) {
	if h.logical {
		v.Class = "logical"
	}
	if count == 0 && p.pos == p.end {
		return
	}
	e := p.payload()
	if h.logical && e.size == count { // MATLAB tags the bytes of a sparse logical as doubles
		e.number = raw.Type{Size: 1}
	}
	if v.real, v.Complex = p.variable.numbers(e), h.complex; h.complex {
		v.imaginary = p.variable.numbers(p.payload())
	}
}

func (p *v5Parser) fieldNames() []string {
	width := p.integers("the width of field names")
	table := p.bytes(64*maxFields, "the list of fields").data
	if len(table) == 0 || !p.require(len(width) == 1 && width[0] > 0 && len(table)/width[0] <= maxFields, "the list of fields is damaged") {
		return nil
	}
	var names []string
	for name := range slices.Chunk(table[:len(table)-len(table)%width[0]], width[0]) {
		name, _, _ = bytes.Cut(name, []byte{0})
		p.require(len(name) <= maxNameSize, "a field's name is too long")
		names = append(names, string(name))
	}
	p.values += len(names)
	return names
}

// children outlines the arrays inside a cell or struct array, perElement for each element.
func (p *v5Parser) children(v *Value, perElement, depth int) {
	if p.fail(checkValueCount(v.Len(), perElement)); p.err != nil {
		return
	}
	count := v.Len() * perElement
	p.values += count
	if p.fail(checkValueCount(p.values, 1)); !p.fits(int64(count) * tagSize) {
		return
	}
	var children []Value
	for len(children) < count && p.err == nil {
		children = append(children, p.matrix(depth+1))
	}
	v.child = func(_ context.Context, element, field int) (Value, error) {
		return children[element*perElement+field], nil
	}
}
