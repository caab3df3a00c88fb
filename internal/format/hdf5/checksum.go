package hdf5

import (
	"encoding/binary"
	"math/bits"
)

// lookup3 is Bob Jenkins's hash of that name, with which newer files guard their structures.
func lookup3(data []byte) uint32 {
	seed := 0xdeadbeef + uint32(len(data))
	s := [3]uint32{seed, seed, seed}
	for len(data) > 0 {
		var block [12]byte
		data = data[copy(block[:], data):]
		for i := range s {
			s[i] += binary.LittleEndian.Uint32(block[4*i:])
		}
		if len(data) == 0 {
			for i, turn := range [...]int{14, 11, 25, 16, 4, 14, 24} {
				x, y := &s[(i+2)%3], s[(i+1)%3]
				*x = (*x ^ y) - bits.RotateLeft32(y, turn)
			}
			break
		}
		for i, turn := range [...]int{4, 6, 8, 16, 19, 4} {
			x, y, z := &s[i%3], s[(i+1)%3], &s[(i+2)%3]
			*x = (*x - *z) ^ bits.RotateLeft32(*z, turn)
			*z += y
		}
	}
	return s[2]
}

// fletcherMatches checks a chunk against its Fletcher-32 sum, taken over big-endian words.
func fletcherMatches(data []byte, stored uint32) bool {
	const modulus, safeWords = 65535, 1 << 16
	var low, high uint64
	for i := 0; i < len(data); i += 2 {
		low += uint64(data[i]) << 8
		if i+1 < len(data) {
			low += uint64(data[i+1])
		}
		high += low
		if i%safeWords == 0 {
			low, high = low%modulus, high%modulus
		}
	}
	return low%modulus == uint64(stored&0xffff)%modulus && high%modulus == uint64(stored>>16)%modulus
}
