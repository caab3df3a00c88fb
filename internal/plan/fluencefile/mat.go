package fluencefile

import (
	"context"
	"io"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/format/matfile/matwrite"
	"fuzzyrt/internal/source/dataset"
)

// The names that TROTS and matRad give a fluence.
const (
	trotsName    = "solutionX"
	matRadName   = "w"
	matRadResult = "resultGUI"
)

// WriteMAT writes weights under the name that the source's own tools expect, as a column of the
// file's width. Auxiliary variables and beams that were not chosen are zero.
func (l Layout) WriteMAT(w io.Writer, weights []float64) error {
	name := trotsName
	if l.source == dataset.MatRad {
		name = matRadName
	}
	padded := make([]float64, max(l.width, len(weights)))
	copy(padded, l.Spread(weights))
	return matwrite.Write(context.Background(), w, matwrite.Options{}, matwrite.Field{Name: name, Value: matwrite.Column(padded)})
}

func readMAT(ctx context.Context, path string, c *dataset.Case) ([]float64, error) {
	file, err := matfile.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	v, err := findFluence(ctx, file, c)
	if err != nil {
		return nil, err
	}
	if !isVector(v) {
		return nil, v.Expected("a vector of beamlet weights")
	}
	if !fits(v.Len(), c) {
		return nil, v.Errorf("has %d numbers, but %s", v.Len(), expected(c))
	}
	return v.Floats(ctx)
}

func findFluence(ctx context.Context, file *matfile.File, c *dataset.Case) (*matfile.Value, error) {
	for _, name := range []string{trotsName, matRadName, matRadResult} {
		if !file.Has(name) {
			continue
		}
		v, err := file.Var(ctx, name)
		if err == nil && v.Len() == 1 && v.HasField(matRadName) {
			return v.Field(ctx, 0, matRadName)
		}
		return v, err
	}
	var fitting []*matfile.Value
	for _, name := range file.Names {
		v, err := file.Var(ctx, name)
		if err != nil {
			return nil, err
		}
		if isVector(v) && fits(v.Len(), c) {
			fitting = append(fitting, v)
		}
	}
	if len(fitting) != 1 {
		return nil, fault.Inputf("%s has %d vectors of %d beamlet weights: %s; save the plan as the variable %s or %s",
			file.Path, len(fitting), c.Beamlets, file.Contents(), trotsName, matRadName)
	}
	return fitting[0], nil
}

func isVector(v *matfile.Value) bool { return v.IsMatrix() && (v.Dims[0] == 1 || v.Dims[1] == 1) }
