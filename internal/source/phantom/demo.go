package phantom

import (
	"context"

	"fuzzyrt/internal/source/dataset"
)

// Demo returns a head and neck with 1,300 beamlets in 9 beams, and 4,800 voxels in seven
// structures. Its right parotid and larynx overlap the target a little.
func Demo() *dataset.Case { return headAndNeck("demo", 1, 0.8, 9, 1300, 100) }

// Small returns a case like Demo's for tests, with 300 beamlets and 720 voxels drawn from the seed.
func Small(seed uint64) *dataset.Case { return headAndNeck("small", seed, 0.6, 7, 300, 15) }

// headAndNeck makes all seven structures at a size relative to the anatomy's own. They have 48
// times voxelUnit voxels.
func headAndNeck(name string, seed uint64, size float64, beams, beamlets, voxelUnit int) *dataset.Case {
	// Only the end of the context can make assemble fail.
	c, _ := assemble(context.Background(), name, seed, photonBeams(neckTarget.scaled(size), beams, beamlets), neckOrgans(size, voxelUnit))
	return c
}

func neckOrgans(size float64, voxelUnit int) []organ {
	const cutoff = 32
	target := neckTarget.scaled(size)
	return []organ{
		{targetName, target, 0, 20 * voxelUnit, cutoff},
		{cordName, neckCord.scaled(size), 0, 4 * voxelUnit, cutoff},
		{brainstemName, neckBrainstem.scaled(size), 0, 4 * voxelUnit, cutoff},
		{larynxName, neckLarynx.scaled(size), 0, 6 * voxelUnit, cutoff},
		{leftParotidName, neckLeftParotid.scaled(size), 0, 4 * voxelUnit, cutoff},
		{rightParotidName, neckRightParotid.scaled(size), 0, 4 * voxelUnit, cutoff},
		{shellName, target, 15, 6 * voxelUnit, cutoff},
	}
}
