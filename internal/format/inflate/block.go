package inflate

import "encoding/binary"

func (r *Reader) blockHeader() error {
	const stored, fixed, dynamic = 0, 1, 2
	r.lastBlock = r.takeBits(1) == 1
	switch r.takeBits(2) {
	case stored:
		r.takeBits(r.bitCount & 7)
		r.stage, r.storedLeft = inStoredBlock, r.takeBits(16)
		if r.storedLeft^r.takeBits(16) != 0xffff {
			return errCorrupt
		}
		return nil
	case fixed:
		r.lengths = fixedLengths
	case dynamic:
		if err := r.readLengths(); err != nil {
			return err
		}
	default:
		return errCorrupt
	}
	r.stage = inCodedBlock
	return r.buildTables()
}

func (r *Reader) endBlock() {
	r.stage = atBlockHeader
	if r.lastBlock {
		r.stage = atTrailer
	}
}

func (r *Reader) copyStored(limit int) error {
	if r.storedLeft == 0 {
		r.endBlock()
		return nil
	}
	n := copy(r.out[r.outPos:min(limit, r.outPos+r.storedLeft)], r.in[r.inPos:r.inEnd])
	if n == 0 {
		return errCut
	}
	r.inPos += n
	r.outPos += n
	r.storedLeft -= n
	return nil
}

// decodeSymbols is the hot loop. Both buffers have room to spare, so it moves whole words and
// looks at its limits once a round. One refill gives 56 bits; a match takes at most 48.
func (r *Reader) decodeSymbols(outLimit int) (err error) {
	inLimit := r.inEnd - 16
	if r.fetchedAll() {
		inLimit = r.inEnd + 8
	}
	bits, count, in, out := r.bits, r.bitCount, r.inPos, r.outPos
	for out < outLimit && in < inLimit {
		bits |= binary.LittleEndian.Uint64(r.in[in:in+8]) << (count & 63)
		in += int(63-count) >> 3
		count |= 56

		e := r.literals[bits&rootMask]
		if e&isLiteral != 0 {
			for n := 0; n < 56/rootBits && e&isLiteral != 0; n++ {
				r.out[out] = byte(e >> valueShift)
				out++
				bits >>= e.width()
				count -= e.width()
				e = r.literals[bits&rootMask]
			}
			continue
		}
		if e&(isLink|isEnd|isInvalid) != 0 {
			if e = r.literals.follow(e, bits); e&(isLiteral|isEnd|isInvalid) != 0 {
				bits >>= e.width()
				count -= e.width()
				if e&isLiteral != 0 {
					r.out[out] = byte(e >> valueShift)
					out++
					continue
				}
				if e&isInvalid != 0 {
					err = errCorrupt
				}
				r.endBlock()
				break
			}
		}
		length := e.value(bits)
		bits >>= e.width()
		count -= e.width()

		e = r.distances.follow(r.distances[bits&rootMask], bits)
		distance := e.value(bits)
		bits >>= e.width()
		count -= e.width()
		from, to := out-distance, out
		if from < 0 || e&isInvalid != 0 {
			err = errCorrupt
			break
		}
		out += length
		if distance >= 16 {
			for {
				*(*[16]byte)(r.out[to : to+16]) = *(*[16]byte)(r.out[from : from+16])
				if from, to = from+16, to+16; to >= out {
					break
				}
			}
			continue
		}
		// Only the first distance bytes of a word are sure to be right; the next word mends the rest.
		for step := min(distance, 8); to < out; from, to = from+step, to+step {
			binary.LittleEndian.PutUint64(r.out[to:to+8], binary.LittleEndian.Uint64(r.out[from:from+8]))
		}
	}
	r.bits, r.bitCount, r.inPos, r.outPos = bits, count, in, out
	return err
}
