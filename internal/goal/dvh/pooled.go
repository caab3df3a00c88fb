package dvh

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// The exponents of an EUD that can be planned for are up to steepest in size, and not between gentlest and 1.
const steepest, gentlest = 100, -0.1

// Pooled reports whether the metric is a convex or a concave function of many voxels, other than the plain mean.
func (m Metric) Pooled() bool { return m.IsTail() || m.Averages() && m.Kind != Mean }

// IsTail reports whether the metric is the mean of the hottest or of the coldest part.
func (m Metric) IsTail() bool { return m.Kind == HotMean || m.Kind == ColdMean }

// Averages reports whether the metric is a mean of some kind over the whole structure.
func (m Metric) Averages() bool {
	return m.Kind == Mean || m.Kind == EUD || m.Kind == LTCP || m.Kind == LogLTCP
}

// IsSound reports whether the parameters of an EUD or an LTCP are within what can be planned for.
func (m Metric) IsSound() bool {
	const largestLogarithm = 500
	switch size := math.Abs(m.Exponent); m.Kind {
	case EUD:
		return size <= steepest && (m.Exponent >= 1 || m.Exponent <= gentlest)
	case LTCP:
		return m.At > 0 && size >= 1e-3 && size*m.At <= largestLogarithm
	}
	return true
}

// TakesFloor reports whether a pooled metric is concave, so that its limit is a lower one.
func (m Metric) TakesFloor() bool { return m.Kind == ColdMean || m.Kind == EUD && m.Exponent < 0 }

// IsConvex reports whether a requirement on a pooled metric bounds it from the side that can be planned for.
func (r Requirement) IsConvex() bool {
	return !r.OnDose().Pooled() || r.AtLeast == r.TakesFloor()
}

// OnDose returns the same requirement in its plainest form, in which AtLeast means that it asks for dose. That of an LTCP is on its LogLTCP.
func (r Requirement) OnDose() Requirement {
	const rounding = 1e-13 // so that the LTCP itself holds too
	switch {
	case r.Kind == LTCP:
		r.Kind, r.AtLeast, r.Limit = LogLTCP, r.Exponent > 0, max(0, r.At-math.Log(r.Limit)/r.Exponent)*(1+math.Copysign(rounding, r.Exponent))
	case r.Kind == EUD && r.Exponent == 1, r.IsTail() && !r.InCC && r.At == 100:
		r.Metric = Metric{Kind: Mean}
	}
	return r
}

// Stated undoes OnDose for an LTCP.
func (r Requirement) Stated() Requirement {
	if r.Kind == LogLTCP {
		r.Kind, r.AtLeast, r.Limit = LTCP, false, math.Exp(r.Exponent*(r.At-r.Limit))
	}
	return r
}

// average gives an EUD or a LogLTCP. It works from the dose that counts most, so that nothing overflows.
func (m Metric) average(h *Histogram) float64 {
	worst, terms := h.Max(), make([]float64, len(h.doses))
	if (m.Kind == EUD) == (m.Exponent < 0) {
		worst = h.Min()
	}
	if m.Kind != EUD {
		for i, dose := range h.doses {
			terms[i] = math.Exp(m.Exponent * (worst - dose))
		}
		return worst - math.Log(stat.Mean(terms, h.volumes))/m.Exponent
	}
	if worst <= 0 {
		return 0
	}
	for i, dose := range h.doses {
		terms[i] = math.Pow(max(0, dose)/worst, m.Exponent)
	}
	return worst * math.Pow(stat.Mean(terms, h.volumes), 1/m.Exponent)
}

// Tail returns the dose at which the metric's tail begins, and the share of the structure that it has. More cc than there are mean the whole.
func (m Metric) Tail(h *Histogram) (edge, share float64) {
	volume := min(m.inVoxels(m.At, h), h.from(0))
	if m.Kind == ColdMean {
		return h.doses[h.coldestOf(h.from(0)-volume)], volume / h.from(0)
	}
	return h.doses[h.coldestOf(volume)], volume / h.from(0)
}

// tailMean counts the voxel at the edge with just as much of its volume as fills the tail.
func (m Metric) tailMean(h *Histogram) float64 {
	edge, share := m.Tail(h)
	beyond := make([]float64, len(h.doses))
	for i, dose := range h.doses {
		if (dose > edge) == (m.Kind == HotMean) {
			beyond[i] = dose - edge
		}
	}
	return edge + stat.Mean(beyond, h.volumes)/share
}
