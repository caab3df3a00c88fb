package report

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"fuzzyrt/internal/base/astext"
	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/plan/dosestats"
)

const (
	panelWidth   = 440
	curvesHeight = 200 // from 0 to 100%
	laneHeight   = 16
	axisRoom     = 38 // for an axis's ticks and label

	curvePoints   = 500
	maxStructures = 6 * len(palette) // in figures; tables have them all
)

// dashes tell plans apart. A solve's reference is second.
var dashes = [...][]vg.Length{nil, {5, 2.5}, {1.2, 1.8}, {7, 2, 1.2, 2}, {12, 3}, {5, 2, 1.2, 2, 1.2, 2}}

// panels draws the histograms, sharing the structures out so that none has another's colour.
func (r *Report) panels() (panels []figure) {
	shown := slices.DeleteFunc(slices.Clone(r.Appraisal.Structures), func(s dosestats.Structure) bool {
		return !hasDose(s) && (r.hasPlan() || !s.HasGoal())
	})
	shown = shown[:min(len(shown), maxStructures)]
	top := r.topDose(shown)
	for left := (len(shown) + len(palette) - 1) / len(palette); left > 0; left-- {
		count := (len(shown) + left - 1) / left
		panels, shown = append(panels, r.panel(shown[:count], top)), shown[count:]
	}
	return panels
}

func hasDose(s dosestats.Structure) bool {
	return slices.ContainsFunc(s.Doses, func(d dosestats.Dose) bool { return d.Histogram != nil })
}

// hottest returns the highest dose of any plan, or 1 Gy if there is next to none.
func hottest(structures []dosestats.Structure) float64 {
	top := 0.0
	for _, s := range structures {
		for _, d := range s.Doses {
			if d.Histogram != nil {
				top = max(top, d.Histogram.Max())
			}
		}
	}
	if top < 1e-9 {
		return 1
	}
	return top
}

// topDose ends the dose axis. A goal far beyond the doses does not get to squeeze a plan's curves.
func (r *Report) topDose(structures []dosestats.Structure) float64 {
	top, reach := hottest(structures), 1e100
	if r.hasPlan() {
		reach = 1.3 * top
	}
	for _, s := range structures {
		for _, corner := range []float64{s.Goal.B, s.Goal.D} {
			if corner < reach {
				top = max(top, corner)
			}
		}
	}
	return 1.03 * top
}

func (r *Report) panel(structures []dosestats.Structure, top float64) figure {
	plans := r.Appraisal.Plans[:min(len(r.Appraisal.Plans), len(dashes))]
	key := legend{width: panelWidth - axisRoom - 2*margin}
	var curves []plot.Plotter
	var goals lanes
	for i, s := range structures {
		key.add(s.Name, draw.LineStyle{Color: palette[i], Width: 3})
		for k := range plans {
			if h := s.Doses[k].Histogram; h != nil {
				curves = append(curves, &plotter.Line{XYs: curve(h, top), LineStyle: r.lineStyle(k, palette[i])})
			}
		}
		if s.HasGoal() {
			goals = append(goals, lane{s, palette[i]})
		}
	}
	key.newRow()
	for k, plan := range plans {
		key.add(plan.Name, r.lineStyle(k, ink))
	}
	return figure{panelWidth, 2*margin + key.height() + curvesHeight + goals.height() + axisRoom, func(c draw.Canvas) {
		p := newPlot("Dose (Gy)", "Volume (%)")
		p.Add(curves...)
		p.Add(goals)
		p.X.Min, p.X.Max, p.X.Tick.Marker = 0, top, roundTicks(top, 12)
		p.Y.Min, p.Y.Max, p.Y.Tick.Marker = -100*float64(goals.height()/curvesHeight), 101, roundTicks(100, 5)
		p.Draw(key.draw(draw.Crop(c, margin, -margin, margin, -margin)))
	}}
}

func (r *Report) lineStyle(plan int, colour color.Color) draw.LineStyle {
	if !r.hasPlan() {
		plan++ // the reference stays dashed
	}
	if plan == 0 {
		return draw.LineStyle{Color: colour, Width: 1.7}
	}
	return draw.LineStyle{Color: colour, Width: 1, Dashes: dashes[plan]}
}

// curve follows a histogram from 0 Gy until no volume is left.
func curve(h *dvh.Histogram, top float64) plotter.XYs {
	points := plotter.XYs{{X: 0, Y: h.V(0)}}
	for i := 1; i <= curvePoints && points[len(points)-1].Y > 0; i++ {
		dose := top * float64(i) / curvePoints
		point := plotter.XY{X: dose, Y: h.V(dose)}
		if n := len(points); n > 1 && points[n-2].Y == point.Y {
			points = points[:n-1] // a level stretch needs only its ends
		}
		points = append(points, point)
	}
	return points
}

// lanes draws each goal's membership function under the curves, on their dose axis.
type lanes []lane

type lane struct {
	structure dosestats.Structure
	colour    color.RGBA
}

func (l lanes) height() vg.Length {
	if len(l) == 0 {
		return 0
	}
	return vg.Length(len(l))*laneHeight + margin
}

// Plot implements plot.Plotter.
func (l lanes) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	letters := lettering(9)
	letters.YAlign = draw.YCenter
	for i, lane := range l {
		const peak = laneHeight - 3
		floor, goal := toY(0)-margin/2-vg.Length(i+1)*laneHeight, lane.structure.Goal
		// A corner off the axis moves to the axis's end, at the membership there.
		corner := func(dose, membership float64) vg.Point {
			if inside := math.Max(0, math.Min(dose, p.X.Max)); inside != dose {
				dose, membership = inside, goal.Membership(inside)
			}
			return vg.Point{X: toX(dose), Y: floor + peak*vg.Length(membership)}
		}
		outline := []vg.Point{corner(goal.A, 0), corner(goal.B, 1), corner(goal.C, 1), corner(goal.D, 0)}
		shape := slices.Concat([]vg.Point{{X: outline[0].X, Y: floor}}, outline, []vg.Point{{X: outline[3].X, Y: floor}})
		c.FillPolygon(color.NRGBA{lane.colour.R, lane.colour.G, lane.colour.B, 0x40}, shape)
		c.StrokeLines(draw.LineStyle{Color: lane.colour, Width: 0.9}, outline)

		// The label goes beside the shape if there is room, and else on it.
		label := shorten("goal: "+astext.Line(lane.structure.Name), letters, c.Size().X/2)
		at, room := vg.Point{X: c.Min.X + legendGap, Y: floor + peak/2}, roomFor(label, letters)+legendGap
		if outline[0].X-room > c.Min.X {
			at.X = outline[0].X - room
		} else if outline[3].X+room < c.Max.X {
			at.X = outline[3].X + legendGap
		}
		c.FillText(letters, at, label)
	}
}
