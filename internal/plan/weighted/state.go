package weighted

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/source/dataset"
)

// fewRows of a matrix are means, as in nine scenarios. Each is given to the solver on its own, which keeps it out of the factor.
const fewRows = 16

// statement is a sum on its way into a problem.
type statement struct {
	*Sum
	problem   *problem.Problem
	quadratic sparse.Triplets
	parts     map[int][]dataset.Dose
	dose      float64 // a typical one
}

// State adds the sum to a problem.
func (s *Sum) State(p *problem.Problem) error {
	t := &statement{Sum: s, problem: p, parts: map[int][]dataset.Dose{}, dose: s.Dose()}
	for _, e := range s.entries {
		if !isConvex(e, s.listed[e.Matrix].Rows) {
			return fault.Inputf("%s: the %s cost of %q is not convex as the file states it, so no optimum can be proven; use --protocol draft", s.caseName, e.Cost, e.Name)
		}
		switch {
		case e.Cost == dataset.Quadratic:
			t.addQuadratic(e)
		case e.Cost == dataset.Linear:
			t.addLinear(e, t.partsOf(e.Matrix), t.scaleOf(e.Matrix))
		case e.Cost == dataset.EUD && e.Parameters[0] == 1:
			t.addLinear(e, []dataset.Dose{dataset.Region{Dose: s.matrices[e.Matrix]}.Mean(1)}, 1)
		default:
			t.addSmooth(e)
		}
	}
	if q := t.quadratic.Matrix(p.Beamlets, p.Beamlets); q.NonZeros() > 0 {
		p.Smoothing, p.SmoothingWeight = q, 1
	}
	if len(p.Structures) == 0 {
		p.Structures = []problem.Structure{{Matrix: sparse.Zero(1, p.Beamlets), Goal: fuzzy.Any()}}
	}
	return nil
}

func isConvex(e dataset.SumEntry, rows int) bool {
	switch a := e.Parameters[0]; {
	case e.Cost == dataset.Linear && rows == 1, e.Cost == dataset.EUD && a == 1:
		return true
	case !e.Constraint && e.Weight < 0:
		return false
	case e.Cost == dataset.EUD:
		return e.Minimise && a > 1 || !e.Minimise && a < 0
	}
	return e.Cost == dataset.Linear || e.Minimise && (e.Cost != dataset.LTCP || e.Parameters[1] != 0)
}

// Dose is the highest that an entry names, or else 1 Gy.
func (s *Sum) Dose() (dose float64) {
	for _, e := range s.entries {
		switch {
		case !s.listed[e.Matrix].IsDose:
		case e.Cost == dataset.LTCP:
			dose = max(dose, e.Parameters[0])
		case e.Bound > dose && !math.IsInf(e.Bound, 1):
			dose = e.Bound
		}
	}
	return cmp.Or(dose, 1)
}

// scaleOf is a power of two, which rounds nothing. It brings a matrix on the fluence down to the doses' entries, or the solver
// would take those for scatter beside it.
func (t *statement) scaleOf(matrix int) float64 {
	peak := peakOf(t.beside)
	for i, m := range t.matrices {
		if t.listed[i].IsDose {
			peak = max(peak, peakOf(m.Matrix))
		}
	}
	own := t.matrices[matrix].Matrix
	if t.listed[matrix].IsDose || own.Rows <= fewRows || peak == 0 || own.NonZeros() == 0 {
		return 1
	}
	_, exponent := math.Frexp(peak / floats.Norm(own.Values, math.Inf(1)))
	return math.Ldexp(1, exponent-3)
}

// peakOf is the largest of a matrix's first entries, or 0 for none.
func peakOf(m *sparse.Matrix) float64 {
	if m == nil {
		return 0
	}
	return floats.Norm(m.Values[:min(m.NonZeros(), 1<<16)], math.Inf(1))
}

// partsOf returns a matrix times its scale, or its rows if they are few.
func (t *statement) partsOf(matrix int) []dataset.Dose {
	if t.parts[matrix] != nil {
		return t.parts[matrix]
	}
	d := t.matrices[matrix]
	if scale := t.scaleOf(matrix); scale != 1 {
		scaled := *d.Matrix
		scaled.Values = floats.ScaleTo(make([]float64, len(scaled.Values)), scale, scaled.Values)
		d = dataset.Dose{Matrix: &scaled, Offset: slices.Clone(d.Offset)}
		floats.Scale(scale, d.Offset)
	}
	parts := []dataset.Dose{d}
	if d.Matrix.Rows <= fewRows {
		parts = nil
		for row := range int32(d.Matrix.Rows) {
			parts = append(parts, dataset.Dose{Matrix: d.Matrix.SelectRows([]int32{row}), Offset: sparse.Gather(d.Offset, []int32{row})})
		}
	}
	t.parts[matrix] = parts
	return parts
}

func (t *statement) add(name string, parts []dataset.Dose, s problem.Structure) {
	for _, d := range parts {
		s.Name, s.Matrix, s.Offset = name, d.Matrix, d.Offset
		t.problem.Structures = append(t.problem.Structures, s)
	}
}

func limit(e dataset.SumEntry, dose float64) fuzzy.Number {
	if e.Minimise {
		return fuzzy.AtMost(dose, dose)
	}
	return fuzzy.AtLeast(dose, dose)
}

func (t *statement) addLinear(e dataset.SumEntry, parts []dataset.Dose, scale float64) {
	switch {
	case e.Constraint:
		t.add(e.Name, parts, problem.Structure{Goal: limit(e, scale*e.Bound), Weight: 1})
	case len(parts) == 1 && parts[0].Matrix.Rows == 1:
		t.add(e.Name, parts, problem.Structure{Goal: fuzzy.Any(), MeanWeight: e.Sign() * e.Weight})
	default:
		t.add(e.Name, parts, problem.Structure{Goal: limit(e, 0), Weight: 1, Coupling: &problem.Coupling{Kind: problem.Extreme, Value: e.Weight / scale}})
	}
}

// addSmooth adds an EUD or an LTCP.
func (t *statement) addSmooth(e dataset.SumEntry) {
	s, first := problem.Structure{Weight: 1 / float64(t.listed[e.Matrix].Rows)}, e.Parameters[0]
	parts, scale := t.partsOf(e.Matrix), t.scaleOf(e.Matrix)
	switch {
	case e.Constraint && e.Bound <= 0 && e.Cost == dataset.EUD: // it allows no dose, or asks for none
		t.addLinear(e, parts, scale)
		return
	case e.Constraint && e.Bound <= 0: // no plan meets it
		parts, s.Goal = []dataset.Dose{{Matrix: sparse.Zero(1, t.problem.Beamlets)}}, fuzzy.AtLeast(1, 1)
	case e.Cost == dataset.LTCP && e.Constraint:
		s.Goal, s.Coupling = fuzzy.Logistic(scale*first, e.Parameters[1]/scale), &problem.Coupling{Kind: problem.Budget, Value: e.Bound}
	case e.Cost == dataset.LTCP:
		s.Goal, s.Weight = fuzzy.Logistic(scale*first, e.Parameters[1]/scale), e.Weight*s.Weight
	case e.Constraint:
		s.Goal, s.Coupling = fuzzy.Power(scale*e.Bound, first), &problem.Coupling{Kind: problem.Budget, Value: 1}
	default:
		s.Goal, s.Coupling = fuzzy.Power(scale*t.dose, first), &problem.Coupling{Kind: problem.Norm, Value: e.Sign() * e.Weight * t.dose}
	}
	t.add(e.Name, parts, s)
}

func (t *statement) addQuadratic(e dataset.SumEntry) {
	d, constant, linear := t.matrices[e.Matrix], t.listed[e.Matrix].Constant, make([]float64, t.problem.Beamlets)
	if copy(linear, d.Offset); e.Constraint {
		t.problem.Quadratics = append(t.problem.Quadratics, problem.QuadraticLimit{Name: e.Name, Matrix: d.Matrix, Linear: linear, Limit: e.Bound - constant})
		return
	}
	for j := range d.Matrix.Cols {
		rows, values := d.Matrix.Column(j)
		for k, i := range rows {
			t.quadratic.Add(int(i), j, e.Weight*values[k])
		}
	}
	if d.Offset != nil || constant != 0 {
		t.add(e.Name, []dataset.Dose{{Matrix: sparse.FromRows([][]float64{linear}), Offset: []float64{constant}}}, problem.Structure{Goal: fuzzy.Any(), MeanWeight: e.Weight})
	}
}
