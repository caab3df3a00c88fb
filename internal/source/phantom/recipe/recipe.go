// Package recipe names the phantoms that users can ask for, and makes or writes them if they fit.
package recipe

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/matfile/matwrite"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/phantom"
)

// These stand for the other sampled phantoms, in place of a patient's number.
const (
	Proton       = 0
	RobustProton = -1 // its file would have only the nominal scenario
	TROTS        = -2
)

// Recipe is all that decides a phantom.
type Recipe struct {
	Patient int           // the thesis's patient whose size it has, or one of the constants
	Model   phantom.Model // if set, it is this phantom on a grid, and has no Patient
	phantom.Options
}

// Scaled reports whether the phantom departs from its standard size.
func (r Recipe) Scaled() bool { return cmp.Or(r.VoxelScale, 1) != 1 || cmp.Or(r.BeamletScale, 1) != 1 }

// Name tells the phantom from every other, as in like-01-v10-seed3.
func (r Recipe) Name() string {
	name := map[int]string{Proton: "proton", RobustProton: "robust-proton", TROTS: "trots"}[r.Patient]
	if r.Model != "" {
		name = string(r.Model)
	} else if r.Patient > 0 {
		name = fmt.Sprintf("like-%02d", r.Patient)
	}
	if cmp.Or(r.VoxelScale, 1) != 1 {
		name += fmt.Sprintf("-v%.6g", r.VoxelScale)
	}
	if cmp.Or(r.BeamletScale, 1) != 1 {
		name += fmt.Sprintf("-b%.6g", r.BeamletScale)
	}
	if r.Seed != 0 {
		name += fmt.Sprintf("-seed%d", r.Seed)
	}
	return name
}

// Protocol names the built-in protocol that suits the phantom.
func (r Recipe) Protocol() string {
	if r.Model != "" {
		return r.Model.Protocol()
	}
	if r.Patient == TROTS {
		return protocol.WeightedSum
	}
	return protocol.HeadAndNeck
}

// Make returns the case, whose matrices are computed when they are asked for.
func (r Recipe) Make(ctx context.Context) (c *dataset.Case, err error) {
	switch {
	case r.Model != "":
		var g *phantom.Gridded
		if g, err = r.Model.Make(ctx, r.Options); err == nil {
			c = g.Case
		}
	case r.Patient == Proton:
		c, err = phantom.Proton(ctx, r.Options)
	case r.Patient == RobustProton:
		c, err = phantom.RobustProton(ctx, r.Options)
	case r.Patient == TROTS:
		c, err = phantom.TROTS(ctx, r.Options)
	default:
		c, err = phantom.Like(ctx, r.Patient, r.Options)
	}
	if err != nil {
		return nil, err
	}
	c.Name = r.Name()
	return c, nil
}

// Size returns the phantom's size without computing its matrices, or refuses the recipe.
func (r Recipe) Size(ctx context.Context) (phantom.Size, error) {
	if r.Model != "" {
		g, err := r.Model.Make(ctx, r.Options)
		if err != nil {
			return phantom.Size{}, err
		}
		return g.Size(), nil
	}
	if r.Patient > 0 {
		return phantom.LikeSize(r.Patient, r.Options)
	}
	whole, err := r.Make(ctx)
	if err != nil {
		return phantom.Size{}, err
	}
	// The density depends on the number of beamlets, so it is counted on a sample of voxels.
	const sampleScale = 0.02
	r.VoxelScale = sampleScale
	sample, err := r.Make(ctx)
	if err != nil {
		return phantom.Size{}, err
	}
	size := phantom.Size{Beamlets: whole.Beamlets}
	for i, s := range whole.Structures {
		dose, err := sample.Structures[i].Load(ctx)
		if err != nil {
			return phantom.Size{}, err
		}
		size.Voxels += s.Voxels
		size.NonZeros += int64(dose.Matrix.NonZeros()) * int64(s.Voxels) / int64(dose.Matrix.Rows)
	}
	return size, nil
}

// Write saves the phantom as a MAT file, whole or not at all. Before it computes any matrix, it
// refuses one that is too large for the format or for the given bytes of memory.
func (r Recipe) Write(ctx context.Context, path string, memory int64) (phantom.Size, error) {
	folder := filepath.Dir(path)
	if os.IsPathSeparator(path[len(path)-1]) {
		return phantom.Size{}, fault.Inputf("%s names a folder; give a file, such as %s", path, filepath.Join(path, r.Name()+".mat"))
	}
	if err := atomicfile.CheckFolder(folder, filepath.Base(path)); err != nil {
		return phantom.Size{}, err
	}
	size, err := r.Size(ctx)
	if err != nil {
		return size, err
	}
	if err := size.CheckWritable(r.Model, matwrite.Options{}); err != nil {
		return size, fmt.Errorf("%s is too large for a file: %w, or solve it from memory with 'fuzzyrt bench'", r.Name(), err)
	}
	if needed := writingBytes(size); needed > memory {
		return size, fault.Inputf("writing %s needs about %d MiB of memory, but only %d MiB are available; choose a smaller scale",
			r.Name(), needed>>20, memory>>20)
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return size, err
	}
	return size, atomicfile.Write(path, func(w io.Writer) error { return r.encode(ctx, w) })
}

// encode writes a phantom on a grid as a matRad workspace, which keeps the grid, and any other like a TROTS patient.
func (r Recipe) encode(ctx context.Context, w io.Writer) error {
	if r.Model != "" {
		g, err := r.Model.Make(ctx, r.Options)
		if err != nil {
			return err
		}
		return g.WriteWorkspace(ctx, w, matwrite.Options{})
	}
	c, err := r.Make(ctx)
	if err != nil {
		return err
	}
	return phantom.WriteTROTS(ctx, w, c, matwrite.Options{})
}

// writingBytes allows for the matrices, for the target's sample on which they are calibrated, and
// for the compressed data that waits to be written.
func writingBytes(size phantom.Size) int64 {
	const runtimeBytes, mostSpooled = 64 << 20, 512 << 20
	return runtimeBytes + size.Bytes()*3/2 + min(size.Bytes(), mostSpooled)
}
