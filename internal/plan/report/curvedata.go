package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/astext"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/plan/resultfile"
)

// histogramVoxels of a structure are enough to draw its histogram. The scorecard uses them all.
const histogramVoxels = 2000

// pooledBlends between two plans are measured for a pooled metric. Being convex, it is no worse between them than the page says.
const pooledBlends = 21

// curveData is what tradeoff.js reads; its types are stated there too.
type curveData struct {
	Plans      []CurvePoint    `json:"plans"`
	Axes       []measureData   `json:"axes"`
	Criteria   []measureData   `json:"criteria"`
	Structures []structureData `json:"structures"`
}

type measureData struct {
	Structure string            `json:"structure"`
	Metric    string            `json:"metric"`
	Require   string            `json:"require"`
	Unit      string            `json:"unit"`
	Kind      dvh.Kind          `json:"kind"`
	At        float64           `json:"at"`
	InCC      bool              `json:"inCC"`
	AtLeast   bool              `json:"atLeast"`
	Limit     resultfile.Number `json:"limit"`
	Wish      bool              `json:"wish"`
	Traced    bool              `json:"traced"`
	Gaps      [][]gapData       `json:"gaps"` // per pair of neighbours, and scenario
}

// gapData is all that a metric depends on between two plans. Volumes are in units of the largest voxel.
type gapData struct {
	From    []float64 `json:"from"` // the doses of the voxels that can decide it
	To      []float64 `json:"to"`
	Volumes []float64 `json:"volumes"` // of those; nil if all are 1
	Hotter  float64   `json:"hotter"`  // the volume that is hotter than the deciding dose all the way
	Whole   float64   `json:"whole"`
	CC      float64   `json:"cc"` // of a unit

	// Along stands for all that if every voxel counts, as in an EUD. It has the values of evenly spaced blends.
	Along []float64 `json:"along,omitempty"`
}

type structureData struct {
	Name    string      `json:"name"`
	Colour  string      `json:"colour"`
	Dashed  bool        `json:"dashed"`
	Doses   [][]float32 `json:"doses"` // per plan
	Volumes []float64   `json:"volumes"`
}

func (c *Curve) data() curveData {
	data := curveData{Plans: c.Points, Axes: []measureData{c.Axes[0].data(), c.Axes[1].data()}, Criteria: []measureData{}}
	for _, m := range c.Criteria {
		data.Criteria = append(data.Criteria, m.data())
	}
	for i, s := range c.Structures[:min(len(c.Structures), 2*len(palette))] {
		// A random choice, since a stride would follow the grid.
		voxels := make([]int32, min(len(s.Doses[0]), histogramVoxels))
		for k, voxel := range rand.New(rand.NewPCG(1, 1)).Perm(len(s.Doses[0]))[:len(voxels)] {
			voxels[k] = int32(voxel)
		}
		colour := palette[i%len(palette)]
		shown := structureData{Name: astext.Line(s.Name), Colour: fmt.Sprintf("#%02x%02x%02x", colour.R, colour.G, colour.B), Dashed: i >= len(palette)}
		shown.Volumes, _ = inVoxels(sparse.Gather(s.Volumes, voxels))
		for _, doses := range s.Doses {
			rounded := make([]float32, len(voxels))
			for k, voxel := range voxels {
				rounded[k] = float32(math.Round(100*doses[voxel]) / 100)
			}
			shown.Doses = append(shown.Doses, rounded)
		}
		data.Structures = append(data.Structures, shown)
	}
	return data
}

func (m CurveMeasure) data() measureData {
	stated := m.Requirement
	if m.AsksNothing() {
		stated = m.Aimed()
	}
	data := measureData{
		Structure: astext.Line(m.Structure), Metric: m.Metric.String(), Require: stated.String(), Unit: m.Unit(), Kind: m.Kind, At: m.At,
		InCC: m.InCC, AtLeast: m.AtLeast, Limit: resultfile.Number(stated.Limit), Wish: m.AsksNothing(), Traced: m.Traced,
	}
	last := len(m.Samples[0].Doses) - 1
	for gap := range max(last, 1) {
		var scenarios []gapData
		for _, s := range m.Samples {
			scenarios = append(scenarios, between(m.Metric, s.Doses[gap], s.Doses[min(gap+1, last)], s.Volumes))
		}
		data.Gaps = append(data.Gaps, scenarios)
	}
	return data
}

// between keeps the page small: most voxels stay on one side of a metric's deciding dose in every blend.
func between(m dvh.Metric, from, to, cc []float64) gapData {
	if m.Kind == dvh.Mean {
		return gapData{From: []float64{m.Of(dvh.New(from, cc))}, To: []float64{m.Of(dvh.New(to, cc))}, Whole: 1}
	}
	if m.Pooled() {
		along := floats.Span(make([]float64, pooledBlends), 0, 1)
		for k, share := range along {
			blend := floats.ScaleTo(make([]float64, len(from)), 1-share, from)
			floats.AddScaled(blend, share, to)
			along[k] = m.Measure(blend, cc)
		}
		return gapData{Along: along}
	}
	lows, highs := make([]float64, len(from)), make([]float64, len(from))
	for i := range from {
		lows[i], highs[i] = min(from[i], to[i]), max(from[i], to[i])
	}
	lowest, highest := m.At, m.At
	if m.Kind != dvh.Volume {
		lowest, highest = m.Of(dvh.New(lows, cc)), m.Of(dvh.New(highs, cc))
	}
	volumes, unit := inVoxels(cc)
	gap, deciding := gapData{CC: unit}, []int32{}
	for i := range from {
		volume := 1.0
		if volumes != nil {
			volume = volumes[i]
		}
		if gap.Whole += volume; lows[i] > highest {
			gap.Hotter += volume
		} else if highs[i] >= lowest {
			deciding = append(deciding, int32(i))
		}
	}
	gap.From, gap.To, gap.Volumes = sparse.Gather(from, deciding), sparse.Gather(to, deciding), sparse.Gather(volumes, deciding)
	return gap
}

// inVoxels gives volumes as shares of the largest, or nil if they are equal, and that one's cc.
func inVoxels(cc []float64) (shares []float64, unit float64) {
	if cc == nil {
		return nil, 0
	}
	if unit = slices.Max(cc); slices.Min(cc) < unit {
		shares = floats.ScaleTo(make([]float64, len(cc)), 1/unit, cc)
	}
	return shares, unit
}
