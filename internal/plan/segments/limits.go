package segments

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/source/dataset"
)

// limit is a criterion, a safeguard or an edge of a goal's support, in one scenario. The search draws toward
// it with a ramp, which grows heavier and moves inward for as long as the limit is missed.
type limit struct {
	dvh.Requirement
	region dataset.Region
	shifts []float64 // per voxel, the Gy by which the limit moves; nil for none
	rank   int       // 0 is absolute, and the highest is the first to give way
	firm   bool      // it is to be met, and not only approached

	ideal          []float64 // the ideal plan's dose in each row of the region's matrix
	weight, inward float64   // of its ramp: per Gy², and the Gy by which its knee lies inside
	heaviest       float64
	spare          float64 // the Gy by which every voxel of the ideal plan could be worse, if the limit is on no level
}

// supportsOf returns the outer corners of a goal.
func supportsOf(s *problem.Structure) (limits []*limit) {
	add := func(r dvh.Requirement) {
		if s.Weight > 0 && s.Voxels() > 0 && !math.IsInf(r.Limit, 0) && (!r.AtLeast || r.Limit > 0 || s.Shifts != nil) {
			region := dataset.Region{Dose: dataset.Dose{Matrix: s.Matrix, Offset: s.Offset}, Rows: s.Rows}
			limits = append(limits, &limit{Requirement: r, region: region, shifts: s.Shifts, firm: true})
		}
	}
	add(dvh.Requirement{Metric: dvh.Metric{Kind: dvh.Min}, AtLeast: true, Limit: s.Goal.A - fuzzy.Allowance(s.Goal.A)})
	add(dvh.Requirement{Metric: dvh.Metric{Kind: dvh.Max}, Limit: s.Goal.D + fuzzy.Allowance(s.Goal.D)})
	return limits
}

// doses gives those of the limit's voxels, less their shifts.
func (l *limit) doses(m *merit) []float64 {
	doses := slices.Clone(l.region.From(m.dosesOf(l.region.Matrix)))
	if l.shifts != nil {
		floats.Sub(doses, l.shifts)
	}
	return doses
}

func (l *limit) value(m *merit) float64 { return l.Measure(l.doses(m), l.region.Volumes) }

// onLevel reports whether the limit holds once some voxels keep to one dose.
func (l *limit) onLevel() bool {
	return slices.Contains([]dvh.Kind{dvh.Min, dvh.Max, dvh.Dose, dvh.Volume}, l.Kind)
}

// begin sets the first weight, which is less the more voxels share the pull, while the doses are the ideal ones.
// perGray is the weight for a single dose, and growth says how much heavier a firm limit may get.
func (l *limit) begin(m *merit, perGray, scale, growth float64) {
	voxels, free := float64(l.region.Voxels()), 0.0
	if l.OnPart() {
		free = voxels - float64(len(l.Bound(l.doses(m), l.region.Volumes, 1)))
	}
	rows := float64(max(1, l.region.OnDoseGrid().Voxels()))
	if l.weight = perGray / (free*rows/voxels + math.Sqrt(rows)); !l.onLevel() {
		_, _, _, excess := l.restate(m, scale)
		l.weight, l.spare = perGray/rows, max(0, -excess)
	}
	if l.heaviest = heaviestWish * l.weight; l.firm {
		l.heaviest, l.inward = growth*l.weight, margin*scale
	}
}

// adapt adds the limit's ramps to the merit, as the present doses need them.
func (l *limit) adapt(m *merit, scale float64) {
	rows, knees, outward, excess := l.restate(m, scale)
	if excess > 0 {
		l.weight = min(heavier*l.weight, l.heaviest)
	}
	if l.firm {
		l.inward = min(max(0, l.inward+inwardShare*(excess+clearance*scale)), farthestInward*scale)
	}
	start := m.startOf(l.region.Matrix)
	for k, knee := range knees {
		i := start + k
		if rows != nil {
			i = start + int(rows[k])
		}
		m.ramps[i] = append(m.ramps[i], ramp{slope: outward, origin: knee + outward*(l.spare-l.inward), weight: l.weight})
	}
}

// restate gives doses for some rows such that the limit holds if none is passed, outward being +1 or −1. The
// excess is the Gy by which it is missed now.
func (l *limit) restate(m *merit, scale float64) (rows []int32, knees []float64, outward, excess float64) {
	doses, bound := l.doses(m), l.region
	if !l.onLevel() { // any such metric is as good as the ideal plan's if every voxel is
		excess = l.Excess(l.Measure(doses, bound.Volumes))
		floats.AddConst(margin*scale, doses)
		perGray := (l.Excess(l.Measure(doses, bound.Volumes)) - excess) / (margin * scale)
		if !(math.Abs(perGray) > 0) || math.IsInf(perGray, 0) {
			return nil, nil, 1, 0
		}
		return bound.Rows, bound.OnDoseGrid().From(l.ideal), math.Copysign(1, perGray), excess / math.Abs(perGray)
	}
	if outward, excess = 1, math.Inf(-1); l.AtLeast {
		outward = -1
	}
	if l.OnPart() {
		bound = bound.Part(l.Bound(doses, bound.Volumes, 1))
		doses = bound.From(m.dosesOf(bound.Matrix))
	}
	for _, dose := range doses {
		excess = max(excess, outward*(dose-l.Level()))
	}
	shifts := l.shifts
	if bound.Drawn != nil && len(doses) > 0 {
		restated := bound.Restate(dataset.Limit{Level: l.Level(), Outward: outward, Clear: margin * scale}, m.dosesOf(bound.Matrix), math.Inf(-1))
		bound, shifts = restated.Rows, restated.Shifts
	}
	if knees = slices.Repeat([]float64{l.Level()}, bound.Voxels()); shifts != nil {
		floats.Add(knees, shifts)
	}
	return bound.Rows, knees, outward, excess
}
