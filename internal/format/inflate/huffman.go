package inflate

import "math/bits"

const (
	maxCodeBits = 15
	rootBits    = 10
	rootMask    = 1<<rootBits - 1
	linkedSize  = 1 << (maxCodeBits - rootBits)

	literalSymbols  = 288
	distanceSymbols = 32
	endOfBlock      = 256
)

// entry packs what a code means. From the low end: 8 bits for its width with any extra bits,
// 4 for the width of the code alone, 4 flags, and 16 for a byte, a base value or a link.
type entry uint32

const (
	isLiteral entry = 1 << (12 + iota)
	isLink
	isEnd
	isInvalid

	valueShift = 16
)

func (e entry) width() uint { return uint(e & 63) }

// value adds the extra bits, which follow the code, to the base.
func (e entry) value(input uint64) int {
	return int(e>>valueShift) + int(input&(1<<e.width()-1)>>(e>>8&15))
}

// table is indexed by the next rootBits of input. Longer codes go on in linked tables behind
// the root; each of those serves two codes or more, so they all fit.
type table [8192]entry

func (t *table) follow(e entry, input uint64) entry {
	if e&isLink == 0 {
		return e
	}
	return t[(uint64(e>>valueShift)+input>>rootBits%linkedSize)%uint64(len(t))]
}

// build fills in the canonical code with the given lengths, and reports whether there is one.
func (t *table) build(lengths []uint8, meanings []entry) bool {
	var count, next [maxCodeBits + 1]int
	for _, n := range lengths {
		count[n]++
	}
	used, code := len(lengths)-count[0], 0
	for n := 1; n <= maxCodeBits; n++ {
		next[n] = code << 1
		code = next[n] + count[n]
	}
	if complete := code == 1<<maxCodeBits; !complete && (used > 1 || used != count[1]) {
		return false
	}
	root, free := t[:1<<rootBits], 1<<rootBits
	for i := range root {
		root[i] = isInvalid
	}
	for symbol, n := range lengths {
		if n == 0 {
			continue
		}
		index, step, slots := int(bits.Reverse16(uint16(next[n]))>>(16-n)), 1<<n, root
		next[n]++
		if n > rootBits {
			link := &root[index&rootMask]
			if *link&isLink == 0 {
				*link = isLink | entry(free)<<valueShift
				free += linkedSize
			}
			index, step, slots = index>>rootBits, step>>rootBits, t[*link>>valueShift:][:linkedSize]
		}
		for e := meanings[symbol] + entry(n)<<8 + entry(n); index < len(slots); index += step {
			slots[index] = e
		}
	}
	return true
}

// codeLengths describes a block's two codes: literals and lengths, then distances.
type codeLengths struct {
	literals, distances int
	of                  [literalSymbols + distanceSymbols]uint8
}

func (r *Reader) buildTables() error {
	l := &r.lengths
	if !r.literals.build(l.of[:l.literals], literalMeanings[:]) ||
		!r.distances.build(l.of[l.literals:][:l.distances], distanceMeanings[:]) {
		return errCorrupt
	}
	return nil
}

// readLengths reads the header of a dynamic block, which is itself Huffman-coded.
func (r *Reader) readLengths() error {
	l := &r.lengths
	l.literals, l.distances = 257+r.takeBits(5), 1+r.takeBits(5)
	order := [...]uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}
	var header [len(order)]uint8
	for _, symbol := range order[:4+r.takeBits(4)] {
		header[symbol] = uint8(r.takeBits(3))
	}
	if l.literals > 286 || l.distances > 30 || !r.literals.build(header[:], literalMeanings[:]) {
		return errCorrupt
	}
	for i, total := 0, l.literals+l.distances; i < total; {
		e := r.literals[r.peekBits()&rootMask]
		r.takeBits(e.width())
		length, repeat := uint8(e>>valueShift), 1
		switch {
		case e&isInvalid != 0, length == 16 && i == 0:
			return errCorrupt
		case length == 16:
			length, repeat = l.of[i-1], 3+r.takeBits(2)
		case length == 17:
			length, repeat = 0, 3+r.takeBits(3)
		case length == 18:
			length, repeat = 0, 11+r.takeBits(7)
		}
		if i+repeat > total {
			return errCorrupt
		}
		for range repeat {
			l.of[i] = length
			i++
		}
	}
	return nil
}

var literalMeanings = func() (m [literalSymbols]entry) {
	for b := range entry(endOfBlock) {
		m[b] = isLiteral | b<<valueShift
	}
	m[endOfBlock] = isEnd
	fillRanges(m[257:285], 3, 4)
	m[285], m[286], m[287] = 258<<valueShift, isInvalid, isInvalid
	return m
}()

var distanceMeanings = func() (m [distanceSymbols]entry) {
	fillRanges(m[:30], 1, 2)
	m[30], m[31] = isInvalid, isInvalid
	return m
}()

// fillRanges gives the symbols consecutive ranges from base on, which double in size with each
// group after the second.
func fillRanges(meanings []entry, base entry, group int) {
	for i := range meanings {
		extraBits := entry(max(0, i/group-1))
		meanings[i] = base<<valueShift | extraBits
		base += 1 << extraBits
	}
}

var fixedLengths = func() codeLengths {
	l := codeLengths{literals: literalSymbols, distances: distanceSymbols}
	symbol := 0
	for _, span := range []struct{ end, length int }{{144, 8}, {256, 9}, {280, 7}, {288, 8}, {len(l.of), 5}} {
		for ; symbol < span.end; symbol++ {
			l.of[symbol] = uint8(span.length)
		}
	}
	return l
}()
