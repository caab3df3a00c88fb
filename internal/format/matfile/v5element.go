package matfile

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"

	"fuzzyrt/internal/base/progress"
	"fuzzyrt/internal/format/raw"
)

type elementType uint32

// The types of data element that need a name here, as MathWorks calls them.
const (
	miMatrix     elementType = 14
	miCompressed elementType = 15
	miUTF8       elementType = 16
)

var numberTypes = map[elementType]raw.Type{
	1: {Kind: raw.Signed, Size: 1}, 2: {Size: 1},
	3: {Kind: raw.Signed, Size: 2}, 4: {Size: 2},
	5: {Kind: raw.Signed, Size: 4}, 6: {Size: 4},
	12: {Kind: raw.Signed, Size: 8}, 13: {Size: 8},
	7: {Kind: raw.Float, Size: 4}, 9: {Kind: raw.Float, Size: 8},
	miUTF8: {Size: 1}, 17: {Size: 2}, 18: {Size: 4},
}

const (
	tagSize = 8

	// Small arrays are kept from the outlining pass, so that reading a field inflates nothing.
	inlineSize   = 1 << 10
	inlineBudget = 16 << 20
)

// v5Parser passes once over a variable. After its first error it does nothing more.
type v5Parser struct {
	ctx    context.Context
	stream interface {
		io.Reader
		Discard(n int) (int, error)
	}
	variable     *v5Variable
	order        binary.ByteOrder
	pos, end     int64 // end is that of the innermost array
	values       int
	inlineBudget int64
	meter        *progress.Meter
	err          error
}

// element is a tagged series of numbers. Its data is nil if it was passed over.
type element struct {
	kind         elementType
	number       raw.Type
	offset, size int64
	data         []byte
}

func (p *v5Parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

// require fails the parser unless ok, and reports whether all is still well.
func (p *v5Parser) require(ok bool, problem string) bool {
	if !ok {
		p.fail(fmt.Errorf("%s, %d bytes into the variable", problem, p.pos))
	}
	return p.err == nil
}

func (p *v5Parser) fits(n int64) bool {
	return p.require(n <= p.end-p.pos, "a part is larger than the array that holds it")
}

func (p *v5Parser) take(n int64) []byte {
	if !p.fits(n) {
		return nil
	}
	data := make([]byte, n)
	_, p.err = io.ReadFull(p.stream, data)
	p.pos += n
	return data
}

func (p *v5Parser) word() uint32 {
	if data := p.take(4); p.err == nil {
		return p.order.Uint32(data)
	}
	return 0
}

func (p *v5Parser) skip(n int64) {
	for n > 0 && p.fits(n) {
		step := min(n, checkpointSpacing)
		_, p.err = p.stream.Discard(int(step))
		p.fail(p.ctx.Err())
		p.meter.Add(step)
		p.pos, n = p.pos+step, n-step
	}
}

// element reads the next element, and keeps its data if that has at most keep bytes.
func (p *v5Parser) element(keep int64) element {
	head := p.word()
	e := element{kind: elementType(head & 0xffff), size: int64(head >> 16)}
	if e.size > 0 { // the small form, with its data inside the tag
		if data := p.take(4); p.require(e.size <= 4, "a small element is too long") {
			e.data = data[:e.size]
		}
	} else {
		e.size = int64(p.word())
		if e.offset = p.pos; e.size <= keep {
			e.data = p.take(e.size)
		} else {
			p.skip(e.size)
		}
		p.skip(min(-e.size&7, p.end-p.pos))
	}
	var known bool
	e.number, known = numberTypes[e.kind]
	e.number.BigEndian = p.variable.bigEndian
	if !p.require(known, "an element has an unknown type") {
		return element{number: raw.Type{Size: 1}}
	}
	return e
}

// bytes reads an element of at most limit bytes.
func (p *v5Parser) bytes(limit int64, what string) element {
	e := p.element(limit)
	p.require(e.size <= limit, what+" is too long")
	return e
}

func (p *v5Parser) integers(what string) []int {
	e := p.bytes(8*maxRank, what)
	p.require(e.number.Kind != raw.Float, what+" is not made of integers")
	values := make([]int, len(e.data)/e.number.Size)
	for i := range values {
		values[i] = int(max(-1, min(1<<32, e.number.Decode(e.data[i*e.number.Size:]))))
	}
	return values
}

func (p *v5Parser) name() string { return string(p.bytes(maxNameSize, "a name").data) }

// payload reads an element that holds an array's numbers.
func (p *v5Parser) payload() element {
	e := p.element(min(inlineSize, p.inlineBudget))
	p.inlineBudget -= min(p.inlineBudget, int64(len(e.data)))
	return e
}

func (v *v5Variable) numbers(e element) numbers {
	return func(context.Context) (raw.Array, error) {
		size := e.number.Size
		array := raw.Array{Type: e.number, Len: int(e.size) / size, Scan: raw.ScanBytes(e.data, size)}
		if e.data == nil {
			array.Scan = func(ctx context.Context, visit func(raw.Run)) error {
				return v.scan(ctx, e.offset, array.Len, size, visit)
			}
		}
		return array, nil
	}
}
