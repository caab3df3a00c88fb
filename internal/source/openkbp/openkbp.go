// Package openkbp reads a patient of OpenKBP-Opt (Babier et al., Phys. Med. Biol. 67, 2022): a
// folder with one dose matrix, and a CSV file for each structure and image.
package openkbp

import (
	"context"
	"math"
	"slices"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matrixfile"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/smoothing"
)

// Source names the dataset in results.
const Source dataset.Source = "openkbp"

const (
	matrixFile   = "dij.npz"
	beamletsFile = "beamlet_indices.csv"
	sizesFile    = "voxel_dimensions.csv"
	bodyFile     = "possible_dose_mask.csv"
	doseFile     = "dose.csv"
	ctFile       = "ct.csv"

	side   = 128
	voxels = side * side * side

	beams       = 9    // evenly spaced from 0°
	beamletSize = 5    // mm
	waterNumber = 1000 // in ct.csv, which has 0 for air
)

// contours are the dataset's structures, with the Gy prescribed to each target.
var contours = []struct {
	name string
	dose float64
}{
	{"PTV70", 70}, {"PTV63", 63}, {"PTV56", 56},
	{"Brainstem", 0}, {"SpinalCord", 0}, {"RightParotid", 0}, {"LeftParotid", 0}, {"Esophagus", 0}, {"Larynx", 0}, {"Mandible", 0},
}

// Recognises reports whether a folder is meant as a patient.
func Recognises(f dataset.Folder) bool {
	return slices.ContainsFunc(f.Names, func(name string) bool { return name == beamletsFile || name == sizesFile || name == bodyFile })
}

type reader struct {
	dataset.Folder
	c *dataset.Case
}

// Read reads all of a patient but its matrix.
func Read(ctx context.Context, f dataset.Folder) (*dataset.Case, error) {
	r := reader{f, &dataset.Case{Source: Source, Space: &dataset.Space{Rows: voxels}}}
	if !r.has(matrixFile) && !r.has(beamletsFile) {
		return nil, fault.Inputf("%s has no %s and no %s, as in OpenKBP itself; download the patient from OpenKBP-Opt, which adds the dose matrices", f.Path, matrixFile, beamletsFile)
	}
	for _, step := range []func() error{r.readGrid, r.readBeamlets, r.readStructures, r.readDose, r.readCT} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return r.c, r.openMatrix(ctx)
}

func (r reader) has(name string) bool { return slices.Contains(r.Names, name) }

// readGrid knows that a voxel's number runs fastest toward the feet, then to the left, then to the back.
func (r reader) readGrid() error {
	t, err := r.readTable(sizesFile, sizeColumns)
	if err != nil {
		return err
	}
	if len(t.rows) != 3 {
		return fault.Inputf("%s has %d numbers, not the 3 sides of a voxel; %s", t.path, len(t.rows), dataset.FetchAgain)
	}
	r.c.Space.Grid = dataset.Grid{Size: [3]int{side, side, side}, Axis: [3]int{2, 0, 1}, Step: [3]float64{-t.rows[2][0], t.rows[1][0], t.rows[0][0]}}
	return nil
}

func (r reader) readBeamlets() error {
	t, err := r.readTable(beamletsFile, beamletColumns)
	if err != nil {
		return err
	}
	var labels []float64
	for _, row := range t.rows {
		labels = append(labels, row[2])
	}
	r.c.Places, labels = dataset.PlacesBy(labels)
	for i, label := range labels {
		beam := dataset.Beam{Number: i + 1, Gantry: math.NaN(), Couch: 0}
		if labels[0] >= 1 && labels[len(labels)-1] <= beams {
			beam.Gantry = (label - 1) * 360 / beams
		}
		r.c.Beams = append(r.c.Beams, beam)
	}
	for j, row := range t.rows {
		r.c.Places[j].X, r.c.Places[j].Y = beamletSize*row[1], beamletSize*row[0]
	}
	r.c.Beamlets, r.c.Width, r.c.Smoothing = len(t.rows), len(t.rows), smoothing.OfPlaces(r.c.Places)
	return nil
}

func (r reader) readStructures() error {
	for _, contour := range contours {
		if !r.has(contour.name + ".csv") {
			continue
		}
		s, err := r.readStructure(contour.name, contour.name+".csv")
		if err != nil {
			return err
		}
		if contour.dose > 0 {
			s.Prescriptions = []dataset.Prescription{{Kind: dataset.Prescribed, Dose: contour.dose, Sufficient: math.NaN()}}
		}
		r.c.Structures = append(r.c.Structures, s)
	}
	if !slices.ContainsFunc(r.c.Structures, func(s dataset.Structure) bool { return s.Target }) {
		return fault.Inputf("%s has no target: PTV70.csv is missing; %s", r.Path, dataset.FetchAgain)
	}
	body, err := r.readStructure("BODY", bodyFile)
	r.c.Structures = append(r.c.Structures, body)
	return err
}

func (r reader) readStructure(name, file string) (dataset.Structure, error) {
	t, err := r.readTable(file, maskColumns)
	rows := make([]int32, len(t.rows))
	for k, row := range t.rows {
		rows[k] = int32(row[0])
	}
	slices.Sort(rows)
	return dataset.Contoured(name, slices.Compact(rows)), err
}

func (r reader) readDose() error {
	if !r.has(doseFile) {
		r.c.Notes = append(r.c.Notes, doseFile+" is missing, so there is no reference plan")
		return nil
	}
	t, err := r.readTable(doseFile, doseColumns)
	r.c.Space.ReferenceDose = func(context.Context) ([]float64, error) { return cube[float64](t, 0), nil }
	return err
}

func (r reader) readCT() error {
	if !r.has(ctFile) {
		return nil
	}
	t, err := r.readTable(ctFile, ctColumns)
	grid := r.c.Space.Grid
	r.c.CT = func(context.Context) (*dataset.Image, error) {
		return &dataset.Image{Grid: grid, Values: cube[float32](t, -waterNumber)}, nil
	}
	return err
}

// cube adds an offset to a table's values, which are 0 in the voxels that it leaves out.
func cube[T float32 | float64](t table, offset float64) []T {
	values := slices.Repeat([]T{T(offset)}, voxels)
	for _, row := range t.rows {
		values[int(row[0])] = T(row[1] + offset)
	}
	return values
}

func (r reader) openMatrix(ctx context.Context) error {
	path, err := r.Need(matrixFile)
	if err != nil {
		return err
	}
	header, err := matrixfile.Describe(ctx, path)
	switch {
	case err != nil:
		return err
	case header.Rows != voxels:
		return fault.Inputf("%s has %d rows, not one for each of the %d voxels; %s", path, header.Rows, voxels, dataset.FetchAgain)
	case header.Cols != r.c.Beamlets || header.Cols == 0:
		return fault.Inputf("%s has %d columns, but %s lists %d beamlets; %s", path, header.Cols, beamletsFile, r.c.Beamlets, dataset.FetchAgain)
	}
	r.c.Files = append(r.c.Files, path)
	r.c.ShareEntries(header.Entries)
	r.c.Space.Influence = append(r.c.Space.Influence, func(ctx context.Context) (*sparse.Matrix, error) {
		m, err := header.Read(ctx)
		if err != nil {
			return nil, err
		}
		if err := dataset.CheckDose(m); err != nil {
			return nil, fault.Inputf("%s is %v; %s", path, err, dataset.FetchAgain)
		}
		return m, nil
	})
	return nil
}
