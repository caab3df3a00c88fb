package trots

import (
	"context"
	"slices"

	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/source/dataset"
)

// readStart reads the recipe for the least-squares start from data.misc.
func (r *reader) readStart(ctx context.Context, misc *matfile.Value) error {
	fields := recordAt(ctx, misc, 0)
	ids, doses := fields.numbers("InitialiseMatrixID"), fields.numbers("InitialiseReferenceDose")
	regularisation := fields.numbers("InitialiseRegularisationMatrixID")
	if fields.Err != nil || len(ids) == 0 || len(ids) == 1 && ids[0] == 0 {
		return fields.Err
	}
	if len(doses) == 1 {
		doses = slices.Repeat(doses, len(ids))
	}
	if len(doses) != len(ids) || slices.ContainsFunc(doses, isNotFinite) {
		return misc.Errorf("needs one finite InitialiseReferenceDose, or one for each of the %d in InitialiseMatrixID", len(ids))
	}
	start := &dataset.Start{Doses: doses}
	for _, id := range ids {
		if !isWhole(id, 1, len(r.matrices)) || r.matrices[int(id)-1].structure == noStructure {
			return misc.Errorf("has InitialiseMatrixID = %v; it must be the number of a structure's matrix", id)
		}
		start.Structures = append(start.Structures, r.matrices[int(id)-1].structure)
	}
	if len(regularisation) > 0 && regularisation[0] != 0 {
		id := regularisation[0]
		if !isWhole(id, 1, len(r.matrices)) {
			return misc.Errorf("has InitialiseRegularisationMatrixID = %v; it must lie from 0 to %d", id, len(r.matrices))
		}
		m := r.matrices[int(id)-1]
		if err := r.checkShape(m); err != nil {
			return err
		}
		start.Regularisation, r.regularisation = m.load, m
	}
	r.Start = start
	return nil
}
