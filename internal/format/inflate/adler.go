package inflate

import "encoding/binary"

// adler continues an Adler-32 checksum over at most an output buffer of data. It sums a word's
// even and odd bytes in 16-bit lanes, in blocks short enough that no lane overflows.
func adler(sum uint32, data []byte) uint32 {
	const (
		modulus = 65521
		block   = 128
		bytes   = 0x00ff00ff00ff00ff
		pairs   = 0x0000ffff0000ffff
		ones    = 0x0001000100010001 // multiplying by it gathers the lanes' sum in the top lane
		falling = 0x0003000200010000 // the same, with the weights 3, 2, 1, 0
	)
	low, high := uint64(sum&0xffff), uint64(sum>>16)
	for ; len(data) >= block; data = data[block:] {
		var even, both, running uint64
		for i := 0; i < block; i += 16 {
			words := (*[16]byte)(data[i : i+16])
			first, second := binary.LittleEndian.Uint64(words[:8]), binary.LittleEndian.Uint64(words[8:])
			running += both
			both += first&bytes + first>>8&bytes
			running += both
			both += second&bytes + second>>8&bytes
			even += first&bytes + second&bytes
		}
		running = running&pairs + running>>16&pairs
		total := both * ones >> 48
		high += block*low + 8*(running&0xffffffff+running>>32) + 2*(both*falling>>48) + total + even*ones>>48
		low += total
	}
	for _, b := range data {
		low += uint64(b)
		high += low
	}
	return uint32(high%modulus<<16 | low%modulus)
}
