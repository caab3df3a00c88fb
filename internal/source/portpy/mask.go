package portpy

import (
	"math"
	"math/bits"
	"slices"
)

// mask has a bit for each voxel of a grid. Each line along x starts a new word. It does not change once made.
type mask struct {
	recipe string // equal only for equal masks of a patient
	size   [3]int
	words  []uint64
}

func wordsAcross(size [3]int) int { return (size[0] + 63) / 64 }
func wordsFor(size [3]int) int    { return wordsAcross(size) * size[1] * size[2] }

func pack(recipe string, size [3]int, flags []bool) *mask {
	m, across := &mask{recipe, size, make([]uint64, wordsFor(size))}, wordsAcross(size)
	for line := range size[1] * size[2] {
		for x, set := range flags[line*size[0]:][:size[0]] {
			if set {
				m.words[line*across+x/64] |= 1 << (x % 64)
			}
		}
	}
	return m
}

// voxels yields the number of each voxel that is set.
func (m *mask) voxels(yield func(int) bool) {
	across := wordsAcross(m.size)
	for k, word := range m.words {
		for first := k/across*m.size[0] + k%across*64; word != 0; word &= word - 1 {
			if !yield(first + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}

// combine gives the union for + or |, the intersection for &, and the difference for -.
func combine(a, b []uint64, operator byte) []uint64 {
	words := make([]uint64, len(a))
	for k := range words {
		switch operator {
		case '&':
			words[k] = a[k] & b[k]
		case '-':
			words[k] = a[k] &^ b[k]
		default:
			words[k] = a[k] | b[k]
		}
	}
	return words
}

// resized grows the mask as PortPy does, or shrinks it. The margin is not Euclidean: it is some
// steps to the 18 neighbours in space, and then more to the 8 within the slice.
func (m *mask) resized(margin float64, step [3]float64, shrink bool) []uint64 {
	if margin == 0 && !shrink {
		return m.words
	}
	along := func(axis int) float64 { return max(1, math.RoundToEven(margin/step[axis])) }
	rounds := max(1, math.Floor(along(0)/along(2)))
	perRound := max(1, math.RoundToEven(along(0)/rounds))
	from, to := slices.Clone(m.words), make([]uint64, len(m.words))
	if shrink { // what lies outside grows, as does the space around the grid
		m.invert(from)
	}
	for done := 0.0; done < rounds*perRound; done++ {
		if m.spread(to, from, done < perRound, shrink); slices.Equal(to, from) {
			break
		}
		from, to = to, from
	}
	if shrink {
		m.invert(from)
	}
	return from
}

// lastBits marks those of a line's last word that are voxels.
func (m *mask) lastBits() uint64 { return math.MaxUint64 >> (63 - (m.size[0]-1)%64) }

func (m *mask) invert(words []uint64) {
	for line := range slices.Chunk(words, wordsAcross(m.size)) {
		for k := range line {
			line[k] = ^line[k]
		}
		line[len(line)-1] &= m.lastBits()
	}
}

// spread takes one step to the neighbours. With fromEdge, the space around the grid counts as set.
func (m *mask) spread(to, from []uint64, thick, fromEdge bool) {
	across := wordsAcross(m.size)
	area := across * m.size[1]
	// These hold one slice, with an empty line before and after it.
	plain, wide := make([]uint64, area+2*across), make([]uint64, area+2*across)
	clear(to)
	for at := 0; at < len(from); at += area {
		copy(plain[across:], from[at:at+area])
		m.widen(wide[across:across+area], plain[across:across+area])
		for k := range area {
			to[at+k] |= wide[k] | wide[k+across] | wide[k+2*across]
			if cross := plain[k] | wide[k+across] | plain[k+2*across]; thick && cross != 0 {
				to[max(at-area, 0)+k] |= cross
				to[min(at+area, len(to)-area)+k] |= cross
			}
		}
	}
	if fromEdge {
		m.setEdge(to, thick)
	}
}

// widen adds the neighbours along x.
func (m *mask) widen(to, from []uint64) {
	across, last := wordsAcross(m.size), m.lastBits()
	for at := 0; at < len(from); at += across {
		line, wide, before := from[at:at+across], to[at:at+across], uint64(0)
		for k, word := range line {
			if wide[k] = word | word<<1 | word>>1 | before>>63; k > 0 {
				wide[k-1] |= word << 63
			}
			before = word
		}
		wide[across-1] &= last
	}
}

func (m *mask) setEdge(words []uint64, thick bool) {
	across := wordsAcross(m.size)
	for k := range m.size[1] * m.size[2] {
		line, y, z := words[k*across:][:across], k%m.size[1], k/m.size[1]
		if y == 0 || y == m.size[1]-1 || thick && (z == 0 || z == m.size[2]-1) {
			clear(line)
			m.invert(line)
		}
		line[0] |= 1
		line[across-1] |= 1 << ((m.size[0] - 1) % 64)
	}
}
