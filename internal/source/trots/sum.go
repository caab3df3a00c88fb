package trots

import (
	"context"
	"fmt"
	"math"
	"slices"

	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/smoothing"
)

// addToSum notes an active entry of problem as part of the file's own weighted sum. Its matrix is nil for a chain.
func (r *reader) addToSum(fields *record, cost float64, m *matrix) error {
	e := dataset.SumEntry{
		Name: fields.name(), Cost: dataset.Cost(costLabels[cost]), Minimise: fields.number("Minimise", 1) != 0,
		Constraint: fields.number("IsConstraint", 0) != 0, Weight: fields.number("Weight", 1), Bound: fields.number("Objective", math.NaN()),
	}
	copy(e.Parameters[:], append(fields.numbers("Parameters"), math.NaN(), math.NaN()))
	if e.Name == "" && m != nil {
		e.Name = m.name
	}
	refuse := func(trouble string) error {
		return fields.array.Errorf("has %s in entry %d (%q)", trouble, fields.element+1, e.Name)
	}
	switch needed := map[dataset.Cost]int{dataset.EUD: 1, dataset.LTCP: 2, dataset.DoseVolume: 1}[e.Cost]; {
	case fields.Err != nil:
		return fields.Err
	case m == nil:
		return refuse("a chain of other entries, which is not supported,")
	case e.Cost == "":
		return refuse(fmt.Sprintf("the unknown Type %v", cost))
	case slices.ContainsFunc(e.Parameters[:needed], isNotFinite):
		return refuse(fmt.Sprintf("a cost %s without its %d Parameters", e.Cost, needed))
	case e.Constraint && math.IsNaN(e.Bound), !e.Constraint && isNotFinite(e.Weight):
		return refuse("no number as its Objective or its Weight")
	case (e.Cost == dataset.Quadratic) != (m.kind == squareType), e.Cost == dataset.DoseVolume && m.structure == noStructure:
		return refuse(fmt.Sprintf("a cost %s on a matrix that does not suit it", e.Cost))
	}
	if err := r.checkShape(m); err != nil {
		return err
	}
	if e.Matrix = slices.Index(r.summed, m); e.Matrix < 0 {
		own := recordAt(fields.Context, m.table, m.element)
		listed := dataset.SumMatrix{Load: m.loadWhole, Rows: m.rows(), Entries: m.a.Entries(), IsDose: m.kind == doseType, Square: m.kind == squareType}
		if listed.Square {
			listed.Constant = own.number("c", 0)
		}
		if own.Err != nil {
			return own.Err
		}
		e.Matrix, r.summed, r.Sum.Matrices = len(r.summed), append(r.summed, m), append(r.Sum.Matrices, listed)
	}
	r.Sum.Entries = append(r.Sum.Entries, e)
	return nil
}

// loadWhole reads all the rows, whatever their signs. Of a square matrix it gives the symmetric part.
func (m *matrix) loadWhole(ctx context.Context) (dataset.Dose, error) {
	a, _, err := m.read(ctx)
	if err != nil {
		return dataset.Dose{}, err
	}
	if a.NonZeros() > a.ColStart[m.beamlets] {
		return dataset.Dose{}, m.a.Errorf("has entries for auxiliary variables, which are no beamlets, so its weighted sum cannot be stated; use --protocol draft")
	}
	rows := a.Rows
	if m.kind == squareType {
		rows = min(rows, m.beamlets)
	}
	offset, err := m.loadOffset(ctx, 0, rows)
	if a = block(a, 0, rows, m.beamlets); m.kind == squareType {
		a = smoothing.SymmetricPart(a)
	}
	return dataset.Dose{Matrix: a, Offset: offset}, err
}
