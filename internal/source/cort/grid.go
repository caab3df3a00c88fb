package cort

import (
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/format/textfile"
	"fuzzyrt/internal/source/dataset"
)

const (
	gridStem     = "CTVOXEL_INFO"
	maxGridBytes = 1 << 16
	mmPerCM      = 10
)

func (r *reader) readGrid(ctx context.Context) error {
	r.gridFile = gridStem + ".txt"
	isGrid := func(name string) bool { return strings.HasPrefix(name, gridStem) && strings.HasSuffix(name, ".txt") }
	if i := slices.IndexFunc(r.Names, isGrid); i < 0 {
		return r.countVoxels(ctx)
	} else if !r.has(r.gridFile) {
		r.gridFile = r.Names[i]
	}
	path, err := r.need(r.gridFile)
	if err != nil {
		return err
	}
	text, err := textfile.ReadFile(path, maxGridBytes)
	if err != nil {
		return err
	}
	r.c.Space.Grid, err = parseGrid(path, string(text))
	r.c.Space.Rows = r.c.Space.Grid.Voxels()
	return err
}

// countVoxels does without a grid: the rows of the first beam's matrix are a line of voxels of unknown size.
func (r *reader) countVoxels(ctx context.Context) error {
	r.c.Notes = append(r.c.Notes, r.gridFile+" is missing, so the voxels have no size or place; it would add volumes in cc, margins, the dose's fall-off with distance, and pictures of the dose")
	first := max(0, slices.IndexFunc(r.beams, func(b beam) bool { return r.has(b.stem + doseEnding) }))
	r.gridFile = r.beams[first].stem + doseEnding
	path, err := r.Need(r.gridFile)
	if err != nil {
		return err
	}
	file, err := matfile.Open(ctx, path)
	if err != nil {
		return err
	}
	defer file.Close()
	d, err := variable(ctx, file, "D")
	if err != nil {
		return err
	}
	if !d.IsMatrix() || d.Dims[0] == 0 || d.Dims[0] > dataset.MaxVoxels {
		return d.Errorf("is a %s, and no matrix of 1 to %d voxels; %s", d, dataset.MaxVoxels, dataset.FetchAgain)
	}
	r.c.Space.Rows, r.c.Space.Grid = d.Dims[0], dataset.Grid{Size: [3]int{d.Dims[0], 1, 1}, Axis: [3]int{1, 0, 2}}
	return nil
}

// parseGrid goes by the order of the lines, since their labels vary: counts, the first voxel's place
// and steps, each along CERR's x (to the left), y (to the front) and z (to the feet).
func parseGrid(path, text string) (dataset.Grid, error) {
	const counts, origins, steps, needed = 0, 3, 6, 9
	var values []float64
	for i, line := range strings.Split(text, "\n") {
		at := strings.LastIndexByte(line, '=')
		if at < 0 || len(values) == needed || strings.HasPrefix(strings.TrimSpace(line), "#") {
			continue
		}
		field := strings.TrimSpace(line[at+1:])
		value, err := strconv.ParseFloat(field, 64)
		switch {
		case err != nil || !(math.Abs(value) <= dataset.MaxVoxels):
			return dataset.Grid{}, fault.Inputf("%s, line %d: %.30q is no number within the limit of %d; write one such as 0.3, or %s", path, i+1, field, dataset.MaxVoxels, dataset.FetchAgain)
		case len(values) < origins && (value < 1 || value != math.Trunc(value)):
			return dataset.Grid{}, fault.Inputf("%s, line %d: %.30q is no count of voxels; %s", path, i+1, field, dataset.FetchAgain)
		case len(values) >= steps && math.Abs(value) < 1e-6:
			return dataset.Grid{}, fault.Inputf("%s, line %d: %.30q is no size of a voxel; %s", path, i+1, field, dataset.FetchAgain)
		}
		values = append(values, value)
	}
	if len(values) < needed {
		return dataset.Grid{}, fault.Inputf("%s is cut short: it has %d of the %d lines that describe the grid; %s", path, len(values), needed, dataset.FetchAgain)
	}
	if voxels := values[0] * values[1] * values[2]; voxels > dataset.MaxVoxels {
		return dataset.Grid{}, fault.Inputf("%s: a grid of %.0f voxels is beyond the limit of %d; %s", path, voxels, dataset.MaxVoxels, dataset.FetchAgain)
	}
	grid := dataset.Grid{Axis: [3]int{1, 0, 2}}
	for index, axis := range grid.Axis {
		scale := [3]float64{mmPerCM, -mmPerCM, -mmPerCM}[axis]
		grid.Size[index], grid.Origin[index], grid.Step[index] = int(values[counts+axis]), scale*values[origins+axis], scale*values[steps+axis]
	}
	return grid, nil
}
