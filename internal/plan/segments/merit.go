package segments

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
)

// ramp is one side of a goal for one row of doses. It costs weight·φ(e) at the share e = slope·(dose − origin).
type ramp struct {
	slope, origin, weight float64
	curve                 fuzzy.Curve // φ; nil for the square of a positive share
	last                  float64     // the share from which φ goes on as a parabola, so that it is finite for any shapes
}

// at gives the cost and its derivative by the dose.
func (r *ramp) at(dose float64) (cost, slope float64) {
	e := r.slope * (dose - r.origin)
	if r.curve != nil {
		cost, slope, _ = r.bent(e)
		return r.weight * cost, r.weight * r.slope * slope
	}
	e = max(e, 0)
	return r.weight * e * e, 2 * r.weight * r.slope * e
}

func (r *ramp) bent(e float64) (cost, slope, curvature float64) {
	within := min(e, r.last)
	if cost = r.curve.Surprise(within); cost == 0 {
		return 0, 0, 0
	}
	slope, curvature = r.curve.Rates(within)
	beyond := e - within
	return cost + beyond*(slope+beyond*curvature/2), slope + beyond*curvature, curvature
}

// curvature is the second derivative by the dose. It also counts in part a knee within some Gy, which a step may cross.
func (r *ramp) curvature(dose, reach float64) float64 {
	e, own := r.slope*(dose-r.origin), 0.0
	if r.curve != nil {
		_, _, own = r.bent(e)
	}
	if own == 0 {
		own = 2 * min(1, max(0, 1+e/(reach*math.Abs(r.slope))))
	}
	return r.weight * r.slope * r.slope * own
}

// merit is what the search for shapes lowers: a convex cost for each row of some matrices, and the protocol's smoothing.
// Unlike a problem's objective it is finite everywhere. It keeps the doses of one fluence.
type merit struct {
	*sparse.Stack
	offsets   []float64
	linear    []float64 // the cost per Gy of each row
	ramps     [][]ramp  // of each row: first the objective's, and then the limits'
	own       []int     // how many of them are the objective's
	smoothing *sparse.Matrix
	smoothed  float64 // its weight
	workers   int

	fluence              []float64
	doses, costs, slopes []float64
}

// newMerit makes the rows of some structures' matrices, at no cost.
func newMerit(p *problem.Problem, workers int) *merit {
	blocks, blockOf := p.Blocks()
	m := &merit{Stack: sparse.NewStack(nil, blocks...), smoothing: sparse.Zero(p.Beamlets, p.Beamlets), workers: workers}
	vector := func() []float64 { return make([]float64, m.Rows) }
	m.offsets, m.linear, m.doses, m.costs, m.slopes = vector(), vector(), vector(), vector(), vector()
	m.ramps, m.own = make([][]ramp, m.Rows), make([]int, m.Rows)
	for i, s := range p.Structures {
		copy(m.offsets[m.Start(blockOf[i]):], s.Offset)
	}
	if p.SmoothingWeight > 0 {
		m.smoothing, m.smoothed = p.Smoothing, p.SmoothingWeight
	}
	return m
}

func (m *merit) startOf(matrix *sparse.Matrix) int { return m.Start(slices.Index(m.Blocks, matrix)) }

// dosesOf gives those in each row of a matrix. They must not be changed.
func (m *merit) dosesOf(matrix *sparse.Matrix) []float64 {
	return m.doses[m.startOf(matrix):][:matrix.Rows]
}

// addGoal adds to the objective, while the doses are the ideal ones. A hard side or a coupling is left to the limits.
func (m *merit) addGoal(s *problem.Structure, scale float64) {
	if s.Coupling != nil {
		return
	}
	start, g := m.startOf(s.Matrix), s.Goal
	for voxel := range s.Voxels() {
		i := start + s.Row(voxel)
		add := func(r ramp) {
			r.origin += s.Shift(voxel)
			if r.curve != nil {
				steep, _ := r.curve.ShareAt(steepestSlope)
				r.last = max(steep, r.slope*(m.doses[i]-r.origin))
				if math.IsInf(r.curve.Surprise(r.last), 1) { // no beamlet reaches the voxel
					r.last = steep
				}
			}
			m.ramps[i], m.own[i] = append(m.ramps[i], r), m.own[i]+1
		}
		if perGray := s.MeanWeight / float64(s.Voxels()); s.MeanFrom > 0 { // a parabola stands for the corner
			add(ramp{slope: 1, origin: s.MeanFrom, weight: perGray / (leafReach * scale)})
			add(ramp{slope: -1, origin: s.MeanFrom, weight: perGray / (leafReach * scale)})
		} else {
			m.linear[i] += perGray
		}
		if s.Weight > 0 && g.Smooth.Curve != nil {
			add(ramp{slope: g.Smooth.Slope, origin: g.Smooth.Origin, weight: s.Weight, curve: g.Smooth.Curve})
			continue
		}
		for _, side := range [...]struct{ knee, end float64 }{{g.B, g.A}, {g.C, g.D}} {
			switch width := side.end - side.knee; {
			case s.Weight == 0 || math.IsInf(side.knee, 0) || width == 0:
			case math.IsInf(width, 0):
				add(ramp{slope: math.Copysign(1, width), origin: side.knee, weight: s.Weight})
			default:
				add(ramp{slope: 1 / width, origin: side.knee, weight: s.Weight, curve: fuzzy.Straight{}})
			}
		}
	}
}

// dropLimits leaves the objective.
func (m *merit) dropLimits() {
	for i, own := range m.own {
		m.ramps[i] = m.ramps[i][:own]
	}
}

// expose takes on a fluence and its doses.
func (m *merit) expose(fluence []float64) {
	m.fluence = slices.Clone(fluence)
	for b, block := range m.Blocks {
		copy(m.doses[m.Start(b):], block.AffineOn(m.workers, fluence, m.offsets[m.Start(b):][:block.Rows]))
	}
}

func (m *merit) row(i int, dose float64) (cost, slope float64) {
	cost, slope = m.linear[i]*dose, m.linear[i]
	ramps := m.ramps[i]
	for k := range ramps {
		if r := &ramps[k]; r.curve != nil || r.slope*(dose-r.origin) > 0 {
			c, s := r.at(dose)
			cost, slope = cost+c, slope+s
		}
	}
	return cost, slope
}

// value also brings the costs and slopes up to date.
func (m *merit) value() float64 {
	for i, dose := range m.doses {
		m.costs[i], m.slopes[i] = m.row(i, dose)
	}
	return floats.Sum(m.costs) + m.smoothed/2*floats.Dot(m.fluence, m.smoothing.Affine(m.fluence, nil))
}

func (m *merit) curvatures(reach float64) []float64 {
	curvatures := make([]float64, m.Rows)
	for i, ramps := range m.ramps {
		for k := range ramps {
			curvatures[i] += ramps[k].curvature(m.doses[i], reach)
		}
	}
	return curvatures
}

// gradient is the derivative by a beamlet's fluence.
func (m *merit) gradient(j int) float64 {
	return dot(m.Stack, j, m.slopes) + m.smoothed*m.smoothing.ColumnDot(j, m.fluence)
}

func dot(s *sparse.Stack, j int, rows []float64) (sum float64) {
	for b, block := range s.Blocks {
		sum += block.ColumnDot(j, rows[s.Start(b):])
	}
	return sum
}

func addColumn(s *sparse.Stack, j int, factor float64, sums []float64) {
	for b, block := range s.Blocks {
		block.AddColumn(j, factor, sums[s.Start(b):])
	}
}
