package phantom

import (
	"context"
	"io"
	"math"
	"slices"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matfile/matwrite"
	"fuzzyrt/internal/source/dataset"
)

// dataVariable holds all the matrices, so it is the one that meets a MAT file's limit.
const dataVariable = "data"

// The types of an entry of data.matrix.
const (
	doseMatrix      = 0.0
	fluenceMatrix   = 1.0
	quadraticMatrix = 2.0
)

// WriteTROTS writes a case as a MAT file in the layout of a TROTS patient, with no CT or contours.
// It holds all the matrices in memory, and writes nothing if they are too large for the format.
func WriteTROTS(ctx context.Context, w io.Writer, c *dataset.Case, o matwrite.Options) error {
	f := trotsFile{
		options:  o,
		width:    max(c.Width, c.Beamlets),
		matrices: matwrite.StructArray{Fields: []string{"Name", "A", "b", "c", "Type"}},
		goals:    matwrite.StructArray{Fields: goalFields},
	}
	ids := make([]float64, len(c.Structures))
	for n, s := range c.Structures {
		var err error
		if ids[n], err = f.addStructure(ctx, s); err != nil {
			return err
		}
	}
	regularisationID, err := f.addPenalties(ctx, c)
	if err != nil {
		return err
	}
	if err := f.addFluenceLimits(ctx, c.Sum); err != nil {
		return err
	}
	var startIDs, startDoses []float64
	if c.Start != nil {
		for _, n := range c.Start.Structures {
			startIDs = append(startIDs, ids[n])
		}
		startDoses = c.Start.Doses
	}

	variables := []matwrite.Field{
		{Name: dataVariable, Value: matwrite.Struct{
			{Name: "matrix", Value: f.matrices},
			{Name: "misc", Value: matwrite.Struct{
				{Name: "size", Value: number(float64(f.width))},
				{Name: "real", Value: number(float64(c.Beamlets))},
				{Name: "InitialiseMatrixID", Value: matwrite.Row(startIDs)},
				{Name: "InitialiseReferenceDose", Value: matwrite.Row(startDoses)},
				{Name: "InitialiseRegularisationMatrixID", Value: number(regularisationID)},
			}},
		}},
		{Name: "problem", Value: f.goals},
		{Name: "patient", Value: matwrite.Struct{{Name: "Identifier", Value: matwrite.Text(c.Name)}}},
	}
	if c.Reference != nil {
		fluence := make([]float64, f.width)
		copy(fluence, c.Reference)
		variables = append(variables, matwrite.Field{Name: "solutionX", Value: matwrite.Column(fluence)})
	}
	return matwrite.Write(ctx, w, o, variables...)
}

// trotsFile gathers data.matrix and problem.
type trotsFile struct {
	options         matwrite.Options
	width           int // beamlets and auxiliary variables
	entries         int64
	matrices, goals matwrite.StructArray
}

// addMatrix returns the new entry's 1-based index.
func (f *trotsFile) addMatrix(name string, kind float64, m *sparse.Matrix, offset []float64) (id float64, err error) {
	wide := *m
	wide.Cols = f.width
	wide.ColStart = slices.Concat(m.ColStart, slices.Repeat([]int{m.NonZeros()}, f.width-m.Cols))
	if kind == quadraticMatrix {
		wide.Rows = f.width
	}
	if offset == nil {
		offset = []float64{0}
	}
	f.matrices.Elements = append(f.matrices.Elements, []matwrite.Value{
		matwrite.Text(name), matwrite.Sparse{Matrix: &wide}, matwrite.Column(offset), number(0), number(kind),
	})
	// Checking as they come spares loading the rest of a case that cannot be written.
	f.entries += int64(m.NonZeros())
	return float64(len(f.matrices.Elements)), Size{NonZeros: f.entries}.CheckWritable("", f.options)
}

func (f *trotsFile) addStructure(ctx context.Context, s dataset.Structure) (id float64, err error) {
	dose, err := s.Load(ctx)
	if err != nil {
		return 0, err
	}
	if id, err = f.addMatrix(s.Name, doseMatrix, dose.Matrix, dose.Offset); err != nil {
		return 0, err
	}
	meanID := 0.0
	for _, p := range s.Prescriptions {
		e, ofMean, ok := entryOf(s.Name, p)
		if !ofMean {
			if ok {
				f.addGoal(e, id, p.Sufficient)
			}
			continue
		}
		if meanID == 0 {
			mean := meanDose(dose)
			if meanID, err = f.addMatrix(s.Name+" (mean)", doseMatrix, mean.Matrix, mean.Offset); err != nil {
				return 0, err
			}
		}
		f.addGoal(e, meanID, p.Sufficient)
	}
	return id, nil
}

// addPenalties adds the smoothing matrix and the start's, once if they are the same, and
// returns the index of the latter, or 0.
func (f *trotsFile) addPenalties(ctx context.Context, c *dataset.Case) (id float64, err error) {
	var smoothing *sparse.Matrix
	if c.Smoothing != nil {
		if smoothing, err = c.Smoothing(ctx); err != nil {
			return 0, err
		}
		if id, err = f.addMatrix("Smoothing Quadratic", quadraticMatrix, smoothing, nil); err != nil {
			return 0, err
		}
	}
	if c.Start == nil || c.Start.Regularisation == nil {
		return 0, nil
	}
	regularisation, err := c.Start.Regularisation(ctx)
	if err != nil {
		return 0, err
	}
	if smoothing != nil && equal(smoothing, regularisation) {
		return id, nil
	}
	return f.addMatrix("Regularisation", fluenceMatrix, regularisation, nil)
}

func meanDose(dose dataset.Dose) dataset.Dose {
	voxels := float64(max(dose.Matrix.Rows, 1))
	row := make([]float64, dose.Matrix.Cols)
	dose.Matrix.AddMulT(slices.Repeat([]float64{1 / voxels}, dose.Matrix.Rows), row)
	return dataset.Dose{Matrix: sparse.FromRows([][]float64{row}), Offset: []float64{sum(dose.Offset) / voxels}}
}

func equal(a, b *sparse.Matrix) bool {
	return a.Rows == b.Rows && slices.Equal(a.ColStart, b.ColStart) && slices.Equal(a.RowIndex, b.RowIndex) && slices.Equal(a.Values, b.Values)
}

// number is a scalar, or the empty matrix for NaN.
func number(value float64) matwrite.Value {
	if math.IsNaN(value) {
		return nil
	}
	return matwrite.Scalar(value)
}
