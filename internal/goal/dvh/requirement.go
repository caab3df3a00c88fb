package dvh

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"
)

// Kind is a way to sum up a structure's doses in one number.
type Kind string

// The kinds of metric.
const (
	Min    Kind = "Min"
	Mean   Kind = "Mean"
	Max    Kind = "Max"
	Dose   Kind = "D" // the highest dose that at least a volume gets
	Volume Kind = "V" // the volume that gets at least a dose

	EUD      Kind = "EUD"      // (mean of dᵃ)^(1/a)
	LTCP     Kind = "LTCP"     // mean of exp(−α(d − p))
	LogLTCP  Kind = "log LTCP" // the uniform dose that has the same LTCP
	HotMean  Kind = "MOH"      // the mean of the hottest part
	ColdMean Kind = "MOC"
)

// Metric is a quantity such as Mean, D95% or V20Gy.
type Metric struct {
	Kind Kind
	At   float64 // the volume of a Dose or a tail, or the Gy of a Volume or an LTCP
	InCC bool    // volumes are in cc, and not in percent

	Exponent float64 // the a of an EUD, or the α of an LTCP
}

// Unit is that of the metric's values. An LTCP has none.
func (m Metric) Unit() string {
	switch m.Kind {
	case Volume:
		return m.volumeUnit()
	case LTCP:
		return ""
	}
	return "Gy"
}

func (m Metric) volumeUnit() string {
	if m.InCC {
		return "cc"
	}
	return "%"
}

func (m Metric) String() string {
	switch m.Kind {
	case Dose, HotMean, ColdMean:
		return string(m.Kind) + plain(m.At) + m.volumeUnit()
	case EUD:
		return "EUD(" + plain(m.Exponent) + ")"
	case LTCP, LogLTCP:
		return "LTCP(" + plain(m.At) + ", " + plain(m.Exponent) + ")"
	case Volume:
		return "V" + plain(m.At) + "Gy"
	}
	return string(m.Kind)
}

func plain(x float64) string {
	if math.IsInf(x, 1) {
		return "inf"
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// Exceeds reports whether the metric is the dose of more cc than a structure has. No dose has that volume, so it is 0 Gy.
func (m Metric) Exceeds(h *Histogram) bool {
	return m.Kind == Dose && m.InCC && m.inVoxels(m.At, h) > h.from(0)+slack
}

// Of measures a structure. A metric in cc needs its volumes.
func (m Metric) Of(h *Histogram) float64 {
	switch m.Kind {
	case Min:
		return h.Min()
	case Mean:
		return h.Mean()
	case Max:
		return h.Max()
	case EUD, LogLTCP:
		return m.average(h)
	case LTCP:
		return math.Exp(m.Exponent * (m.At - m.average(h)))
	case HotMean, ColdMean:
		return m.tailMean(h)
	case Dose:
		if m.Exceeds(h) {
			return 0
		}
		return h.doses[h.coldestOf(m.inVoxels(m.At, h))]
	}
	return m.volume(h.receiving(m.At), h)
}

// Measure is Of for doses as New takes them. It sorts them only if it must.
func (m Metric) Measure(doses, volumes []float64) float64 {
	switch m.Kind {
	case Min:
		return slices.Min(doses)
	case Max:
		return slices.Max(doses)
	}
	return m.Of(New(doses, volumes))
}

// volume undoes inVoxels.
func (m Metric) volume(voxels float64, h *Histogram) float64 {
	if m.InCC {
		return voxels * h.unit
	}
	return 100 * voxels / h.from(0)
}

func (m Metric) inVoxels(volume float64, h *Histogram) float64 {
	if m.InCC {
		return volume / h.unit
	}
	return volume * h.from(0) / 100
}

// Requirement is a bound on a metric, such as D99% >= 66.5 Gy.
type Requirement struct {
	Metric
	AtLeast bool
	Limit   float64 // in the metric's Unit; +Inf if there is no upper one
}

func (r Requirement) String() string {
	if r.Kind == LogLTCP {
		return fmt.Sprintf("%s <= %.6g", r.Metric, r.Stated().Limit)
	}
	sign := " <= "
	if r.AtLeast {
		sign = " >= "
	}
	return strings.TrimSpace(r.Metric.String() + sign + plain(r.Limit) + " " + r.Unit())
}

// Excess is how far a value is on the wrong side of the limit. It is 0 or less if the requirement holds.
func (r Requirement) Excess(value float64) float64 {
	if r.AtLeast {
		return r.Limit - value
	}
	return value - r.Limit
}

// Holds has no tolerance, and is false for NaN.
func (r Requirement) Holds(value float64) bool { return r.Excess(value) <= 0 }

// AsksNothing reports whether every plan meets the requirement. A criterion with such a one is a
// wish: only its aim counts.
func (r Requirement) AsksNothing() bool {
	if r.AtLeast {
		return r.Limit <= 0
	}
	return math.IsInf(r.Limit, 1) || r.Kind == Volume && !r.InCC && r.Limit >= 100
}

// OnPart reports whether the requirement lets part of the volume go free.
func (r Requirement) OnPart() bool {
	return r.Kind == Dose || r.Kind == Volume || r.Kind == Max && r.AtLeast || r.Kind == Min && !r.AtLeast
}

// Percent is how much of a structure of so many cc is to get the Level, or may get it. It is 50 for a mean,
// and the middle of a tail.
func (r Requirement) Percent(cc float64) float64 {
	volume := map[Kind]float64{Min: 100, Dose: r.At, Volume: r.Limit, HotMean: r.At / 2, ColdMean: r.At / 2}[r.Kind]
	if r.InCC {
		volume = 100 * volume / cc
	}
	switch {
	case r.Averages():
		return 50
	case r.Kind == ColdMean:
		return max(50, 100-volume)
	}
	return volume
}

// Covers reports whether the requirement is one for coverage: a floor under most of a structure of so many cc.
func (r Requirement) Covers(cc float64) bool {
	return r.AtLeast && !r.AsksNothing() && r.Percent(cc) > 50
}

// Level is the dose that the voxels which do not go free must keep to. Under an upper limit on a
// Volume they must stay strictly below it.
func (r Requirement) Level() float64 {
	if r.Kind == Volume {
		return r.At
	}
	return r.OnDose().Limit
}

// Bound returns rising voxels such that the requirement holds if they all keep to its Level. Those
// that go free are the worst by rank, and fill a share of the volume that may.
func (r Requirement) Bound(rank, volumes []float64, share float64) []int32 {
	h, order := New(rank, volumes), coldestFirst(rank)
	volumeHolds := func(k int) bool { return r.Holds(r.volume(h.from(k), h)) }
	free := 0
	switch n := len(rank); {
	case r.Exceeds(h) && !r.AtLeast:
		free = n
	case r.Kind == Dose && r.AtLeast:
		free = h.coldestOf(r.inVoxels(r.At, h))
	case r.Kind == Dose:
		free = n - 1 - h.coldestOf(r.inVoxels(r.At, h))
	case r.Kind == Volume && r.AtLeast:
		free = max(0, sort.Search(n+1, func(k int) bool { return !volumeHolds(k) })-1)
	case r.Kind == Volume:
		free = n - sort.Search(n, volumeHolds)
	case r.OnPart():
		free = n - 1
	}
	if !r.AtLeast {
		slices.Reverse(order)
	}
	bound := make([]int32, 0, len(order))
	for _, voxel := range order[int(share*float64(free)):] {
		bound = append(bound, int32(voxel))
	}
	slices.Sort(bound)
	return bound
}
