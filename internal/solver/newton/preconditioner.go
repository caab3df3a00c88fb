package newton

import (
	"context"
	"errors"
	"fuzzyrt/internal/solver/meter"
	"fuzzyrt/internal/solver/tuning"
	"fuzzyrt/kernels"
	"math"
)

// ErrBreakdown reports a system that cannot be factored however its diagonal is raised.
var ErrBreakdown = errors.New("the Newton system is not finite")

// preconditioner is a Cholesky factor on some columns of the system, scaled to a unit diagonal,
// and the diagonal alone on the rest.
type preconditioner struct {
	policy

	diagonal       []float64 // of the current system
	columns        []int32   // of the factor
	scales         []float64 // of those columns
	cost           Cost      // of the factor
	regularisation float64   // added to the unit diagonal, against rounding

	planned          Reduced
	inverses, packed []float64 // per column
	norms            []float64 // per row
}

func (p *preconditioner) init(config Config) {
	rows, cols := config.Matrix.Rows, config.Matrix.Cols()
	p.diagonal = make([]float64, cols)
	p.inverses, p.packed, p.norms = make([]float64, cols), make([]float64, cols), make([]float64, rows)
	p.planned = Reduced{
		Selection: kernels.Selection{RowScale: make([]float64, rows), ColumnScale: make([]float64, cols)},
		Quadratic: config.Quadratic, Position: make([]int32, cols),
	}
	if config.Exact {
		p.level = whole
	}
}

// plan selects the part of the system that a factor is to hold, and returns the cost of its factor.
func (s *System) plan(l level, keep tuning.Selection) Cost {
	s.selectPart(l, keep)
	defer s.config.Meter.Enter(s.config.Meter.Enter(meter.Assembly))
	return s.backend.Plan(s.factor.planned)
}

func (s *System) selectPart(l level, keep tuning.Selection) {
	p, r := &s.factor, &s.factor.planned
	r.Core, r.Partial, r.Columns = l == coarse, keep.ColumnRatio > 0, r.Columns[:0]
	for _, j := range s.backend.Order() {
		r.Position[j], r.ColumnScale[j], p.inverses[j] = -1, 1/math.Sqrt(p.diagonal[j]), 0
		if p.diagonal[j]-s.Shift[j] >= keep.ColumnRatio*s.Shift[j] {
			r.Position[j], r.Columns, p.inverses[j] = int32(len(r.Columns)), append(r.Columns, j), 1/p.diagonal[j]+keep.ShiftShare/s.Shift[j]
		}
	}
	defer s.config.Meter.Enter(s.enterProduct(1))
	s.backend.MulSquares(p.inverses, p.norms)
	for i, norm := range p.norms {
		r.RowScale[i] = 0
		if norm*s.Weights[i] > keep.RowNorm {
			r.RowScale[i] = math.Sqrt(s.Weights[i])
		}
	}
}

// planWithinMemory is plan, with fewer columns if the factor would not fit.
func (s *System) planWithinMemory(l level, keep tuning.Selection) Cost {
	cost := s.plan(l, keep)
	for cost.Bytes > s.config.FactorBytes && len(s.factor.planned.Columns) > 0 && !math.IsInf(keep.ColumnRatio, 1) {
		keep.ColumnRatio = max(4*keep.ColumnRatio, 0.1)
		cost = s.plan(l, keep)
	}
	return cost
}

// factorPlanned makes the planned system the preconditioner.
func (s *System) factorPlanned(ctx context.Context, cost Cost) error {
	p, clock := &s.factor, s.config.Meter
	p.columns, p.cost = append(p.columns[:0], p.planned.Columns...), cost
	s.config.Border.upToDate = false
	if len(p.columns) == 0 {
		return nil
	}
	p.scales = p.scales[:0]
	for _, j := range p.columns {
		p.scales = append(p.scales, p.planned.ColumnScale[j])
	}
	defer clock.Enter(clock.Enter(meter.Assembly))
	for ; p.regularisation < 1; p.regularisation *= 4 {
		clock.Enter(meter.Assembly)
		clock.Count(cost.AssemblyFlops+2*cost.AssemblyUpdates, 0)
		if err := s.backend.Assemble(ctx, p.regularisation); err != nil {
			return err
		}
		clock.Enter(meter.Factorisation)
		clock.Count(cost.FactorFlops, 0)
		if err := s.backend.Factor(ctx); !errors.Is(err, kernels.ErrNotPositive) {
			return err
		}
	}
	return ErrBreakdown
}

// solveFactor sets z, which may be r, to the preconditioner's solution for r.
func (s *System) solveFactor(r, z []float64) {
	p, clock := &s.factor, s.config.Meter
	packed := p.packed[:len(p.columns)]
	for k, j := range p.columns {
		packed[k] = r[j] * p.scales[k]
	}
	for j, d := range p.diagonal {
		z[j] = r[j] / d
	}
	if len(p.columns) == 0 {
		return
	}
	defer clock.Enter(clock.Enter(meter.Triangular))
	clock.Count(4*p.cost.Entries, p.cost.toSolve())
	s.backend.Solve(packed)
	for k, j := range p.columns {
		z[j] = packed[k] * p.scales[k]
	}
}
