package layout

import (
	"math/bits"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
)

// signature has a bit for each column of a row's core. Columns that share a bit are mostly far apart.
type signature [8]uint64

const signatureBits = 64 * len(signature{})

// window is how many rows each of an octet's is chosen from.
const window = 4 * TileRows

// formOctets reorders the rows within each group, so that those of an octet have much the same core. Whole rows
// are too wide to tell the nearest neighbours by.
func formOctets(rows []int32, core *sparse.Stack, workers int) {
	signatures := make([]signature, core.Rows)
	parallel.Ranges(workers, len(signature{}), func(_, from, to int) {
		for j := range core.Cols() {
			const golden = 0x9E3779B9
			if bit := int(uint64(uint32(j)*golden) * uint64(signatureBits) >> 32); from <= bit/64 && bit/64 < to {
				_, own, _ := core.Column(0, j)
				for _, i := range own {
					signatures[i][bit/64] |= 1 << (bit % 64)
				}
			}
		}
	})
	parallel.Each(workers, (len(rows)+GroupRows-1)/GroupRows, func(_, g int) {
		group := rows[g*GroupRows : min((g+1)*GroupRows, len(rows))]
		own := sparse.Gather(signatures, group)
		var union signature
		for next := range group {
			best := next
			if next%OctetRows == 0 {
				union = signature{}
			} else {
				best += union.nearest(own[next:min(next+window, len(own))])
			}
			row, chosen := group[best], own[best]
			copy(group[next+1:], group[next:best]) // the others keep their order, so that neighbouring octets are alike
			copy(own[next+1:], own[next:best])
			group[next] = row
			for k, word := range chosen {
				union[k] |= word
			}
		}
	})
}

// nearest returns the first of the signatures that differ least from this one.
func (s *signature) nearest(others []signature) (best int) {
	least := 2 * signatureBits
	for index := range others {
		cost := 0
		for k, word := range &others[index] {
			cost += bits.OnesCount64(word ^ s[k])
		}
		if cost < least {
			best, least = index, cost
		}
	}
	return best
}
