package kernels

import (
	"slices"

	"fuzzyrt/internal/base/bigalloc"
)

type gramScratch[T Float] struct {
	owned   []T // per strip of a group, the panel's columns that are rows of that strip
	product []T
	offsets [strip]int // of the product's columns in a strip of the result
}

func newGramScratch[T Float]() *gramScratch[T] {
	return &gramScratch[T]{owned: bigalloc.Make[T](maxPanelRows * group), product: bigalloc.Make[T](block)}
}

// addProduct adds the part of a panel's product that falls in one group of e's rows.
func (s *gramScratch[T]) addProduct(e *Envelope[T], p *panel[T], rowGroup int) {
	firstStrip, endStrip := e.stripsOf(rowGroup)
	var bounds [groupStrips + 1]int // of each strip's rows among the panel's columns
	for k := range bounds {
		bounds[k], _ = slices.BinarySearch(p.columns, int32(min(firstStrip+k, endStrip)*strip))
	}
	end, size := bounds[groupStrips], p.depth()*strip
	if bounds[0] == end {
		return
	}
	for k := range groupStrips {
		p.copyColumns(s.owned[k*size:], bounds[k], bounds[k+1])
	}
	begin, _ := slices.BinarySearch(p.columns, int32(e.firstOf(rowGroup)*strip))
	for at := begin / strip * strip; at < end; at += strip {
		values, columns := p.values[at*p.depth():][:size], p.columns[at:min(at+strip, end)]
		for c, column := range columns {
			s.offsets[c] = int(column) * strip
		}
		for k := range groupStrips {
			rows, i := p.columns[bounds[k]:bounds[k+1]], firstStrip+k
			if len(rows) == 0 || at >= bounds[k+1] {
				continue
			}
			// What lies outside the envelope is zero: it pairs columns that share a panel but no row.
			inside, _ := slices.BinarySearch(columns, int32(e.first[i]*strip))
			if inside < len(columns) {
				// The product has time to prefetch the place where it will be added.
				e.micro.multiply(e.micro.gemmSet, values, s.owned[k*size:], s.product, len(rows), e.data[e.origin[i]+s.offsets[inside]:])
				s.scatter(e.data, e.origin[i], rows, columns, inside)
			}
		}
	}
}

// copyColumns copies at most a strip of a panel's columns, from ≤ c < to, to the start of a strip.
func (p *panel[T]) copyColumns(target []T, from, to int) {
	depth := p.depth()
	for c := from; c < to; {
		run := min(to-c, strip-c%strip)
		source := p.values[c/strip*strip*depth+c%strip:]
		for line := range depth {
			copy(target[line*strip+c-from:][:run], source[line*strip:])
		}
		c += run
	}
}

// scatter adds s.product, from a column on and up to the diagonal, to the strip at origin.
func (s *gramScratch[T]) scatter(data []T, origin int, rows, columns []int32, from int) {
	offsets, r := s.offsets[from:len(columns)], 0
	if columns[len(columns)-1] <= rows[0] {
		for ; r+quad <= len(rows); r += quad {
			addFourRows(data, origin, offsets, (*[quad]int32)(rows[r:]), s.product[r*strip+from:])
		}
	}
	for ; r < len(rows); r++ {
		at, values := origin+int(rows[r]%strip), s.product[r*strip+from:]
		for c, offset := range offsets {
			if columns[from+c] <= rows[r] {
				data[at+offset] += values[c]
			}
		}
	}
}

func addFourRows[T Float](data []T, origin int, offsets []int, rows *[quad]int32, product []T) {
	r0, r1, r2, r3 := uint32(rows[0])%strip, uint32(rows[1])%strip, uint32(rows[2])%strip, uint32(rows[3])%strip
	for c, offset := range offsets {
		line, values := (*[strip]T)(data[origin+offset:]), (*[3*strip + 1]T)(product[c:])
		line[r0] += values[0]
		line[r1] += values[strip]
		line[r2] += values[2*strip]
		line[r3] += values[3*strip]
	}
}
