package report

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/plan/dosestats"
)

const markSize = 7

var alarm = color.RGBA{0xC0, 0x00, 0x00, 0xFF}

// marks draws criteria on a histogram.
type marks []mark

// mark is the point that a curve must pass on one side of.
type mark struct {
	dose, percent   float64
	atLeast, ofMean bool
	aim, failed     bool
	colour          color.RGBA
}

// marks places the limit and the aim of each of a structure's criteria. Failures are shown for a plan
// that is not one among equals.
func (r *Report) marks(s dosestats.Structure, colour color.RGBA) (all marks) {
	measured := slices.IndexFunc(s.Doses, func(d dosestats.Dose) bool { return d.Histogram != nil })
	if measured < 0 {
		return nil
	}
	cc, judged := s.Doses[measured].Histogram.CC(), r.hasPlan() && (r.Result != nil || len(r.Appraisal.Plans) == 1)
	for _, i := range s.Criteria {
		c := r.Appraisal.Criteria[i]
		if c.Aim != nil {
			aim := markAt(c.Aimed(), cc, colour)
			aim.aim = true
			all = append(all, aim)
		}
		if !c.AsksNothing() {
			limit := markAt(c.Requirement, cc, colour)
			limit.failed = judged && r.Appraisal.Plans[0].Criteria[i].Failed()
			all = append(all, limit)
		}
	}
	return all
}

func markAt(r dvh.Requirement, cc float64, colour color.RGBA) mark {
	r = r.OnDose()
	m := mark{dose: r.Limit, atLeast: r.AtLeast, ofMean: r.Kind == dvh.Mean || r.Pooled(), colour: colour}
	switch r.Kind {
	case dvh.HotMean, dvh.ColdMean:
		m.percent, r.InCC = r.Percent(cc), false
	case dvh.Min:
		m.percent = 100
	case dvh.Dose:
		m.percent = r.At
	case dvh.Volume:
		m.dose, m.percent = r.At, r.Limit
	}
	if r.InCC {
		m.percent *= 100 / cc
	}
	m.percent = min(m.percent, 100)
	return m
}

// Plot implements plot.Plotter. A mark beyond the dose axis goes at its end.
func (all marks) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	var taken []vg.Point
	for _, m := range all {
		at := vg.Point{X: toX(min(m.dose, p.X.Max)), Y: toY(m.percent)}
		// A limit on the mean has no volume, so it can move up out of another's way.
		for m.ofMean && slices.ContainsFunc(taken, func(other vg.Point) bool {
			return math.Hypot(float64(other.X-at.X), float64(other.Y-at.Y)) < 1.5*markSize
		}) {
			at.Y += 2 * markSize
		}
		m.draw(c, at)
		taken = append(taken, at)
	}
}

func (m mark) draw(c draw.Canvas, at vg.Point) {
	const half = markSize / 2.0
	back := vg.Length(markSize)
	if m.atLeast {
		back = -back
	}
	centre, corners := at.Add(vg.Point{X: back * 0.6}), []vg.Point{{}, {X: back, Y: half}, {X: back, Y: -half}, {}}
	if m.ofMean {
		centre, corners = at, []vg.Point{{X: -half}, {Y: 1.3 * half}, {X: half}, {Y: -1.3 * half}, {X: -half}}
	}
	for i := range corners {
		corners[i] = corners[i].Add(at)
	}
	var fill color.Color = m.colour
	if m.aim {
		fill = color.White
	}
	c.FillPolygon(fill, corners)
	c.StrokeLines(draw.LineStyle{Color: m.colour, Width: 0.8}, corners)
	if m.failed {
		var ring vg.Path
		ring.Move(centre.Add(vg.Point{X: markSize}))
		ring.Arc(centre, markSize, 0, 2*math.Pi)
		ring.Close()
		c.SetLineStyle(draw.LineStyle{Color: alarm, Width: 1.3})
		c.Stroke(ring)
	}
}

// explain adds to a legend the kinds of mark that occur.
func (all marks) explain(key *legend) {
	for _, kind := range []struct {
		label  string
		sample mark
	}{{"limit", mark{}}, {"on the mean", mark{ofMean: true}}, {"aim", mark{aim: true}}, {"not met", mark{failed: true}}} {
		sample := kind.sample
		if slices.ContainsFunc(all, func(m mark) bool {
			return sample.ofMean && m.ofMean || sample.aim && m.aim || sample.failed && m.failed || sample == mark{} && !m.aim
		}) {
			sample.colour = palette[4]
			key.addSample(kind.label, sample.draw)
		}
	}
}
