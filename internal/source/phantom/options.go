package phantom

import (
	"cmp"
	"math"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/matfile/matwrite"
	"fuzzyrt/internal/source/thesistables"
)

// Options vary a phantom. The zero value gives its standard size.
type Options struct {
	Seed         uint64  // chooses the voxels
	VoxelScale   float64 // multiplies every structure's voxels; 0 means 1
	BeamletScale float64 // multiplies the beamlets; 0 means 1
}

// Size is the extent of a phantom's dose matrices, all stacked.
type Size struct {
	Beamlets, Voxels int
	NonZeros         int64 // an estimate
}

// Bytes is what the matrices take in memory, and in a MAT file before compression.
func (s Size) Bytes() int64 { return bytesPerEntry * s.NonZeros }

// CheckWritable refuses a phantom that is too large for its file, before it is made. The model is
// empty for a sampled phantom.
func (s Size) CheckWritable(m Model, o matwrite.Options) error {
	if m != "" {
		return o.CheckSize(influenceVariable, s.Bytes())
	}
	return o.CheckSize(dataVariable, s.Bytes())
}

const (
	bytesPerEntry = 4 + 8 // a row index and a value

	// Fewer beamlets leave beams empty. The upper limits stop a mistyped scale before it allocates.
	fewestBeamlets, mostBeamlets = 200, 200_000
	mostVoxels                   = 20_000_000
	mostBytes                    = 64 << 30
)

func (o Options) voxels(standard int) int {
	return max(1, int(math.Round(cmp.Or(o.VoxelScale, 1)*float64(standard))))
}

// size scales a phantom's standard size, and refuses what cannot be made.
func (o Options) size(beamlets int, structures ...thesistables.Matrix) (Size, error) {
	voxelScale, beamletScale := cmp.Or(o.VoxelScale, 1), cmp.Or(o.BeamletScale, 1)
	scaled := math.Round(beamletScale * float64(beamlets))
	if !(fewestBeamlets <= scaled && scaled <= mostBeamlets) {
		return Size{}, fault.Inputf("a beamlet scale of %g gives %g beamlets; choose one that gives from %d to %d",
			beamletScale, scaled, fewestBeamlets, mostBeamlets)
	}
	standard := 0
	for _, s := range structures {
		standard += s.Voxels
	}
	if most := mostVoxels / standard; !(0 < voxelScale && voxelScale <= float64(most)) {
		return Size{}, fault.Inputf("a voxel scale of %g is out of range; choose one above 0 and at most %d", voxelScale, most)
	}
	size := Size{Beamlets: int(scaled)}
	for _, s := range structures {
		size.Voxels += o.voxels(s.Voxels)
		size.NonZeros += int64(s.Percent / 100 * scaled * float64(o.voxels(s.Voxels)))
	}
	return size, size.check()
}

func (s Size) check() error {
	if s.Bytes() > mostBytes {
		return fault.Inputf("%d voxels and %d beamlets need about %d GiB, and a phantom may take %d GiB; choose smaller scales",
			s.Voxels, s.Beamlets, s.Bytes()>>30, mostBytes>>30)
	}
	return nil
}
