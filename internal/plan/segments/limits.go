package segments

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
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

	conceded bool // it is how near the ideal fluence came to a requirement that it missed
	mean     bool // its one row is the mean dose

	ideal          []float64 // the ideal plan's dose in each row of the region's matrix
	weight, inward float64   // of its ramp: per Gy², and the Gy by which its knee lies inside
	heaviest       float64
	spare          float64 // the Gy by which every voxel of the ideal plan could be worse, if the metric is pooled

	stated statement
	age    int // of that, in rounds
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

// doses gives those of the limit's voxels, less their shifts. They must not be changed.
func (l *limit) doses(m *merit) []float64 {
	doses := l.region.From(m.dosesOf(l.region.Matrix))
	if l.shifts != nil {
		return floats.SubTo(make([]float64, len(doses)), doses, l.shifts)
	}
	return doses
}

func (l *limit) value(m *merit) float64 { return l.Measure(l.doses(m), l.region.Volumes) }

// holds spares interpolating a whole body, if no row at all passes a maximum.
func (l *limit) holds(m *merit) bool {
	return l.Kind == dvh.Max && !l.AtLeast && l.region.Drawn != nil && floats.Max(m.dosesOf(l.region.Matrix)) < l.Limit || l.Holds(l.value(m))
}

// begin sets the first weight, which is less the more voxels share the pull, while the doses are the ideal ones.
// perGray is the weight for a single dose, and growth says how much heavier a firm limit may get.
func (l *limit) begin(m *merit, perGray, scale, growth float64) {
	voxels, free := float64(l.region.Voxels()), 0.0
	if l.OnPart() {
		free = voxels - float64(len(l.Bound(l.doses(m), l.region.Volumes, 1)))
	}
	rows := float64(max(1, l.region.OnDoseGrid().Voxels()))
	if l.weight = perGray / (free*rows/voxels + math.Sqrt(rows)); l.Pooled() {
		l.weight, l.spare = perGray/rows, max(0, -l.Excess(l.value(m)))
	}
	if l.heaviest = heaviestWish * l.weight; l.firm {
		l.heaviest, l.inward = growth*l.weight, margin*scale
	}
}

// adapt adds the limit's ramps to the merit, as the present doses need them. One that is well met is
// restated less often, since that sorts and interpolates its voxels.
func (l *limit) adapt(m *merit, scale float64) {
	if l.age++; l.stated.excess > -wellMet*scale || l.age >= restatedEvery {
		l.stated, l.age = l.restate(m, scale), 0
	}
	s := l.stated
	if s.excess > 0 {
		l.weight = min(heavier*l.weight, l.heaviest)
	}
	if l.firm {
		l.inward = min(max(0, l.inward+inwardShare*(s.excess+clearance*scale)), farthestInward*scale)
	}
	start := m.startOf(l.region.Matrix)
	for k, knee := range s.knees {
		i := start + k
		if s.rows != nil {
			i = start + int(s.rows[k])
		}
		m.ramps[i] = append(m.ramps[i], ramp{slope: s.outward, origin: knee + s.outward*(l.spare-l.inward), weight: l.weight})
	}
}

// statement gives doses for some rows, such that a limit holds if none is passed.
type statement struct {
	rows    []int32 // nil for all
	knees   []float64
	outward float64 // +1 if more dose goes against the limit, and −1 if less does
	excess  float64 // the Gy by which it was missed
}

func (l *limit) restate(m *merit, scale float64) statement {
	doses, bound, level := l.doses(m), l.region, l.Level()
	s := statement{outward: 1}
	if l.AtLeast {
		s.outward = -1
	}
	if l.Pooled() { // which is as good as the ideal plan's if every voxel is
		s.rows, s.knees, s.excess = bound.Rows, bound.OnDoseGrid().From(l.ideal), l.Excess(l.Measure(doses, bound.Volumes))
		return s
	}
	if l.OnPart() {
		voxels := l.Bound(doses, bound.Volumes, 1)
		bound, doses = bound.Part(voxels), sparse.Gather(doses, voxels)
	}
	near, shifts := []int32{}, l.shifts
	s.excess = math.Inf(-1)
	for voxel, dose := range doses {
		beyond := s.outward * (dose - level)
		if s.excess = max(s.excess, beyond); bound.Drawn != nil && beyond > -nearOnCT*scale {
			near = append(near, int32(voxel))
		}
	}
	if bound.Drawn != nil {
		restated := bound.Part(near).Restate(dataset.Limit{Level: level, Outward: s.outward, Clear: margin * scale}, m.dosesOf(bound.Matrix), math.Inf(-1))
		bound, shifts = restated.Rows, restated.Shifts
	}
	if s.rows, s.knees = bound.Rows, slices.Repeat([]float64{level}, bound.Voxels()); shifts != nil {
		floats.Add(s.knees, shifts)
	}
	return s
}
