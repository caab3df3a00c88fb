package planning

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/nrrd"
	"fuzzyrt/internal/plan/dosestats"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
)

// DoseFile is the path of the NRRD file for a plan's dose on the case's grid; empty for none.
type DoseFile string

// prepare checks that the file can be written, and makes the job refuse a case with no grid.
func (f DoseFile) prepare(j *Job) error {
	path, open := string(f), j.Open
	if path == "" {
		return nil
	}
	if !strings.EqualFold(filepath.Ext(path), ".nrrd") {
		return fault.Inputf("the dose is written as NRRD, which viewers know by its ending; give a name such as dose.nrrd in place of %s", path)
	}
	if filepath.Clean(path) == filepath.Clean(j.Out) {
		return fault.Inputf("%s cannot be both the dose file and the output folder; rename one", path)
	}
	j.SkipOthers = false // the whole matrix is read in any case
	j.Open = func(ctx context.Context) (source.Input, error) {
		c, err := open(ctx)
		if err == nil && c.Space == nil {
			closeCase(c)
			return source.Input{}, fault.Inputf("%s has no dose grid, only a matrix for each structure, so there is no dose cube to write; leave out --dose", c.Name)
		}
		if err == nil && c.Space.Grid.Size[0] == c.Space.Grid.Voxels() && c.Space.Grid.Step == [3]float64{} {
			closeCase(c)
			return source.Input{}, fault.Inputf("%s does not say where its voxels lie, so there is no dose cube to write; add its file of the grid, or leave out --dose", c.Name)
		}
		return c, err
	}
	return atomicfile.CheckFolder(filepath.Dir(path), filepath.Base(path))
}

// writeSolved writes the dose of a solve's plan. A solve that gave none gets a warning, and keeps its verdict.
func (f DoseFile) writeSolved(p *Plan) error {
	switch {
	case f == "":
	case p.Fluence == nil:
		p.Warnings = append(p.Warnings, fmt.Sprintf("%s is not written, since there is no plan", f))
	case p.appraisal.Plans[0].Everywhere == nil:
		p.Warnings = append(p.Warnings, fmt.Sprintf("%s is not written, since the whole grid was not read; evaluate --dose writes it from the plan's folder", f))
	default:
		return f.write(p.appraisal, &p.Warnings)
	}
	return nil
}

// write writes the first plan's dose, and adds to the warnings what a reader of it should know.
func (f DoseFile) write(a *dosestats.Appraisal, warnings *[]string) error {
	if f == "" {
		return nil
	}
	doses := a.Plans[0].Everywhere
	if doses == nil {
		return fmt.Errorf("cannot write %s: the dose of the whole grid could not be read", f)
	}
	if slices.Contains(a.Space.Grid.Step[:], 0) {
		*warnings = append(*warnings, fmt.Sprintf("%s gives 1 mm for each side of a voxel that the case does not state", f))
	}
	if err := os.MkdirAll(filepath.Dir(string(f)), 0o777); err != nil {
		return fmt.Errorf("cannot write %s: %w", f, err)
	}
	return atomicfile.Write(string(f), cube(a.Space, doses).Write)
}

func cube(space *dataset.Space, doses []float64) nrrd.Volume {
	v := nrrd.Volume{Content: "dose in Gy", Size: space.Grid.Size, Value: func(voxel int) float64 {
		if row := space.Row(voxel); row >= 0 {
			return doses[row]
		}
		return 0
	}}
	for index, axis := range space.Grid.Axis {
		v.Origin[axis], v.Steps[index][axis] = space.Grid.Origin[index], cmp.Or(space.Grid.Step[index], 1)
	}
	return v
}
