package planning

import (
	"context"

	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/source/dataset"
)

// loadStart reads the file's recipe for a least-squares start, if it has one, after Load.
func (s *Setup) loadStart(ctx context.Context) error {
	start := s.Case.Start
	if start == nil {
		return nil
	}
	fit := &problem.LeastSquares{}
	for k, index := range start.Structures {
		var dose dataset.Dose
		var err error
		if s.plans(index) {
			dose = s.table.Region(dataset.Part{Structure: index}).Dose
		} else if dose, err = s.Case.Structures[index].Load(ctx); err != nil {
			return err
		}
		fit.Add(dose.Matrix, dose.Offset, start.Doses[k])
	}
	if start.Regularisation != nil {
		matrix, err := start.Regularisation(ctx)
		if err != nil {
			return err
		}
		fit.Add(matrix, nil, 0)
	}
	s.Problem.Start = fit
	return nil
}
