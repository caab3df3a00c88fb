package solver

import (
	"fmt"
	"math"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/machine"
	"fuzzyrt/internal/solver/backend"
	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/internal/solver/problem"
)

const (
	mebibyte = 1 << 20

	runtimeBytes    = 48 * mebibyte
	bytesPerEntry   = 12
	bytesPerVoxel   = 1000 + 8*newton.MaxDirections // the iteration's vectors, the ramps, and the analysis of the pattern
	bytesPerBeamlet = 600 + 16*newton.MaxDirections

	// These are what a backend takes per entry of a dose matrix, in mixed and in double precision.
	typicalBackendBytes, typicalDoubleBytes = 6, 17
)

// Size is what the memory of a solve depends on.
type Size struct {
	Beamlets, Voxels, Entries int
	ReadEntries               int // of a larger matrix that is held while the problem's rows are taken from it
}

func sizeOf(p *problem.Problem) Size {
	size := Size{Beamlets: p.Beamlets}
	blocks, _ := p.Blocks()
	for _, block := range blocks {
		size.Voxels += block.Rows
		size.Entries += block.NonZeros()
	}
	return size
}

func (s Size) fixedBytes(threads int) float64 {
	perThread := 24*float64(s.Voxels) + 32*float64(s.Beamlets) + mebibyte
	return runtimeBytes + bytesPerEntry*float64(s.Entries) + bytesPerVoxel*float64(s.Voxels) +
		bytesPerBeamlet*float64(s.Beamlets) + float64(threads)*perThread
}

// LeastMemory estimates the bytes that a solve needs with no factor at all.
func (o Options) LeastMemory(s Size) int64 {
	backendBytes := typicalBackendBytes * float64(s.Entries)
	if o.withDefaults().Precision == double {
		backendBytes = typicalDoubleBytes * float64(s.Entries)
	}
	reading := runtimeBytes + bytesPerEntry*float64(s.ReadEntries)
	if 2*s.Entries < s.ReadEntries {
		reading += bytesPerEntry * float64(s.Entries)
	}
	return int64(max(reading, s.fixedBytes(o.kernels().Threads)+backendBytes))
}

// AmpleMemory estimates the bytes with which no factor is ever cut down.
func (o Options) AmpleMemory(s Size) int64 {
	perEntry := int64(4)
	if o.withDefaults().Precision == double {
		perEntry = 8
	}
	return o.LeastMemory(s) + perEntry*int64(s.Beamlets)*int64(s.Beamlets)/2
}

// CheckMemory refuses a problem that cannot fit, so that a caller can do so before reading it.
func (o Options) CheckMemory(s Size) error {
	if least := float64(o.LeastMemory(s)); least > o.memoryLimit() {
		return o.tooLittleMemory(least, s)
	}
	return nil
}

func (o Options) memoryLimit() float64 {
	if o.MaxMemory > 0 {
		return float64(min(o.MaxMemory, machine.ProcessMemory()))
	}
	return float64(machine.MemoryLimit())
}

func (o Options) tooLittleMemory(needed float64, s Size) error {
	needs := fmt.Sprintf("this solve needs at least %.0f MiB of memory, and runs fastest with %.0f MiB",
		math.Ceil(needed/mebibyte), math.Ceil((needed+float64(o.AmpleMemory(s)-o.LeastMemory(s)))/mebibyte))
	if own := float64(machine.ProcessMemory()); needed > own && own < float64(machine.SharedMemory()) {
		return fmt.Errorf("%s, but the limit on this process leaves only %.0f MiB: raise ulimit -v or ulimit -d", needs, own/mebibyte)
	}
	if o.MaxMemory > 0 {
		return fault.Inputf("%s, but the limit is %.0f MiB: raise --max-memory", needs, o.memoryLimit()/mebibyte)
	}
	return fmt.Errorf("%s, but only %.0f MiB are available", needs, o.memoryLimit()/mebibyte)
}

// factorBytes returns the memory left for a factor, now that the pattern is known.
func (r *run) factorBytes(precision backend.Precision) (float64, error) {
	size := sizeOf(r.model.Problem)
	needed, limit := size.fixedBytes(r.result.Threads)+r.matrix.Bytes(backend.Name(r.result.Backend), precision), r.options.memoryLimit()
	if needed > limit {
		return 0, r.options.tooLittleMemory(needed, size)
	}
	return (limit - needed) * 8 / 9, nil // a factor is allocated with an eighth to spare
}
