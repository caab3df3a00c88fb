package trots

import (
	"context"
	"math"
	"slices"

	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/source/dataset"
)

// sample is an entry of patient.SampledVoxels.
type sample struct {
	voxels  int
	indices *matfile.Value // 3×voxels, on the CT from 1; nil if they have another form
}

// readPatient reads what the file says of the anatomy and the beams.
func (r *reader) readPatient(ctx context.Context) error {
	if !r.file.Has("patient") {
		return nil
	}
	patient, err := r.file.Var(ctx, "patient")
	if err != nil {
		return r.optional("the list of sampled voxels", err)
	}
	if err := r.optional("the list of sampled voxels", r.readSamples(recordAt(ctx, patient, 0))); err != nil {
		return err
	}
	if err := r.optional("the CT", r.readGrid(recordAt(ctx, patient, 0))); err != nil {
		return err
	}
	return r.optional("the list of beams", r.readBeams(recordAt(ctx, patient, 0)))
}

// readSamples counts each structure's sampled voxels, from the dimensions alone.
func (r *reader) readSamples(patient *record) error {
	names, voxels := patient.value("StructureNames"), patient.value("SampledVoxels")
	if voxels == nil || !patient.Within(names, maxEntries) {
		return patient.Err
	}
	sampled := map[string]sample{}
	for i := range min(names.Len(), voxels.Len()) {
		label, err := names.Cell(patient.Context, i)
		if err != nil {
			return err
		}
		name := key(patient.Text(label, maxNameSize))
		if patient.Err != nil {
			return patient.Err
		}
		points, err := voxels.Cell(patient.Context, i)
		switch {
		case err != nil:
			return err
		case points.IsMatrix() && points.Dims[0] == 3:
			sampled[name] = sample{points.Dims[1], points}
		case slices.Contains(points.Dims, 3):
			sampled[name] = sample{voxels: points.Len() / 3}
		default: // linear indices
			sampled[name] = sample{voxels: points.Len()}
		}
	}
	r.sampled = sampled
	return nil
}

// readGrid places the CT, whose indices run along x, y and z.
func (r *reader) readGrid(patient *record) error {
	step, origin, ct := patient.Finite(patient.value("Resolution"), 3), patient.Finite(patient.value("Offset"), 3), patient.value("CT")
	if patient.Err != nil || len(step) != 3 {
		return patient.Err
	}
	grid := dataset.Grid{Axis: [3]int{0, 1, 2}, Size: [3]int{1, 1, 1}, Step: [3]float64(step)}
	copy(grid.Origin[:], origin)
	if r.grid = &grid; ct == nil {
		return nil
	}
	if copy(grid.Size[:], ct.Dims); ct.Kind != matfile.Numeric || len(ct.Dims) > 3 {
		return ct.Expected("an array of three dimensions")
	}
	r.CT = func(ctx context.Context) (*dataset.Image, error) {
		values, err := ct.Singles(ctx)
		if err != nil {
			return nil, err
		}
		return &dataset.Image{Grid: grid, Values: values}, nil
	}
	return nil
}

// points returns the reader of a matrix's voxels in mm, or nil if the file does not say where they are.
func (r *reader) points(m *matrix) func(context.Context) ([][3]float64, error) {
	s, grid := r.sampled[key(m.name)], r.grid
	if grid == nil || s.indices == nil || s.voxels != m.voxels {
		return nil
	}
	return func(ctx context.Context) ([][3]float64, error) {
		c := matfile.Cursor{Context: ctx}
		indices := c.Finite(s.indices, 3*maxVoxels)
		points := make([][3]float64, len(indices)/3)
		for k, index := range indices {
			points[k/3][k%3] = grid.Origin[k%3] + (index-1)*grid.Step[k%3]
		}
		return points, c.Err
	}
}

// readBeams tells the beams apart if their counts of beamlets add up. The file has no positions.
func (r *reader) readBeams(patient *record) error {
	fields := recordAt(patient.Context, patient.value("Beams"), 0)
	counts, configs, total := fields.numbers("ElementIndex"), fields.value("BeamConfig"), 0
	for _, count := range counts {
		if !isWhole(count, 0, r.Beamlets) {
			return nil
		}
		total += int(count)
	}
	if fields.Fail(patient.Err); total != r.Beamlets {
		return fields.Err
	}
	var beams []dataset.Beam
	var places []dataset.Beamlet
	for i, count := range counts {
		beam := dataset.Beam{Number: i + 1, Gantry: math.NaN(), Couch: math.NaN()}
		if configs != nil && configs.Len() == len(counts) {
			config, element := fields.Record(configs, i)
			angle := func(name string) float64 {
				return append(fields.Finite(fields.Field(config, element, name), 1), math.NaN())[0]
			}
			beam.Gantry, beam.Couch = angle("Gantry"), angle("Couch")
		}
		beams = append(beams, beam)
		for k := range int(count) {
			places = append(places, dataset.Beamlet{Beam: i, Number: k + 1, X: math.NaN(), Y: math.NaN()})
		}
	}
	if fields.Err == nil {
		r.Beams, r.Places = beams, places
	}
	return fields.Err
}
