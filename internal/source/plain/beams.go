package plain

import (
	"context"
	"math"
	"strconv"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matrixfile"
	"fuzzyrt/internal/source/dataset"
)

// tellBeamsApart gives a case the beams of its file of positions. If that cannot be read, whatever
// needs it says so.
func tellBeamsApart(ctx context.Context, c *dataset.Case, reference string) {
	var table *sparse.Matrix
	s, err := matrixfile.Describe(ctx, reference)
	if err == nil {
		table, err = s.Read(ctx)
	}
	if err != nil || table.Rows != c.Beamlets || table.Cols < 3 {
		return
	}
	labels := make([]float64, table.Rows)
	for j := range labels {
		labels[j] = table.At(j, 0)
	}
	var beams []float64
	c.Places, beams = dataset.PlacesBy(labels)
	for i, label := range beams {
		c.Beams = append(c.Beams, dataset.Beam{Number: i + 1, Gantry: math.NaN(), Couch: math.NaN(), Label: strconv.FormatFloat(label, 'g', -1, 64)})
	}
	for j := range c.Places {
		if c.Places[j].X, c.Places[j].Y = table.At(j, 1), table.At(j, 2); table.Cols > 3 {
			c.Places[j].Energy = table.At(j, 3)
		}
	}
}

// chosenColumns leaves a matrix with a column for each of the file's beamlets those of the chosen beams.
func (c *builder) chosenColumns(s matrixfile.Header) matrixfile.Header {
	if c.Choice == nil || c.Choice.Columns == nil || s.Cols != c.Choice.Beamlets {
		return s
	}
	kept := dataset.Columns(c.Choice.Columns)
	return matrixfile.Header{Rows: s.Rows, Cols: len(kept), Entries: s.Entries, Read: dataset.Then(s.Read, kept.CopyOf)}
}

// chosenRows is chosenColumns for rows.
func (c *builder) chosenRows(s matrixfile.Header) matrixfile.Header {
	if c.Choice == nil || c.Choice.Columns == nil || s.Rows != c.Choice.Beamlets {
		return s
	}
	kept := dataset.Columns(c.Choice.Columns)
	return matrixfile.Header{Rows: len(kept), Cols: s.Cols, Entries: s.Entries, Read: dataset.Then(s.Read, kept.AsRowsOf)}
}
