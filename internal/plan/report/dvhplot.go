package report

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/plan/dosestats"
)

const (
	panelWidth   = 440
	curvesHeight = 200 // from 0 to 100%
	axisRoom     = 38  // for an axis's ticks and label

	curvePoints   = 500
	maxStructures = 6 * len(palette) // in figures; tables have them all
)

// dashes tell plans apart. A solve's reference is second.
var dashes = [...][]vg.Length{nil, {5, 2.5}, {1.2, 1.8}, {7, 2, 1.2, 2}, {12, 3}, {5, 2, 1.2, 2, 1.2, 2}}

// panels draws the histograms, sharing the structures out so that none has another's colour.
func (r *Report) panels() (panels []figure) {
	shown := slices.DeleteFunc(slices.Clone(r.Appraisal.Structures), func(s dosestats.Structure) bool {
		return !hasDose(s) && (r.hasPlan() || len(s.Goals) == 0)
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
			for _, h := range d.Scenarios {
				top = max(top, h.Max())
			}
		}
	}
	if top < 1e-9 {
		return 1
	}
	return top
}

// topDose ends the dose axis. A goal or a criterion far beyond the doses does not get to squeeze a plan's curves.
func (r *Report) topDose(structures []dosestats.Structure) float64 {
	top, reach := hottest(structures), 1e100
	if r.hasPlan() {
		reach = 1.3 * top
	}
	for _, s := range structures {
		var asked []float64
		for _, goal := range s.Goals {
			asked = append(asked, goal.Dose.B, goal.Dose.C, goal.Dose.D)
		}
		for _, m := range r.marks(s, color.RGBA{}) {
			asked = append(asked, m.dose)
		}
		for _, dose := range asked {
			if dose < reach {
				top = max(top, dose)
			}
		}
	}
	return 1.03 * top
}

func (r *Report) panel(structures []dosestats.Structure, top float64) figure {
	plans := r.Appraisal.Plans[:min(len(r.Appraisal.Plans), len(dashes))]
	key := legend{width: panelWidth - axisRoom - 2*margin}
	var bands, curves []plot.Plotter
	var goals lanes
	var criteria marks
	for i, s := range structures {
		key.add(s.Name, draw.LineStyle{Color: palette[i], Width: 3})
		for k := range plans {
			if h := s.Doses[k].Histogram; h != nil {
				curves = append(curves, &plotter.Line{XYs: curve(h, top), LineStyle: r.lineStyle(k, palette[i])})
			}
		}
		if hasScenarios(s) {
			bands = append(bands, band(s.Doses[0], top, palette[i]))
		}
		goals, criteria = append(goals, lanesOf(s, palette[i])...), append(criteria, r.marks(s, palette[i])...)
	}
	key.newRow()
	for k, plan := range plans {
		key.add(plan.Name, r.lineStyle(k, ink))
	}
	if bands != nil {
		key.add("scenarios", draw.LineStyle{Color: tint(palette[4]), Width: 7})
	}
	criteria.explain(&key)
	return figure{panelWidth, 2*margin + key.height() + curvesHeight + goals.height() + axisRoom, func(c draw.Canvas) {
		p := newPlot("Dose (Gy)", "Volume (%)")
		p.Add(slices.Concat(bands, curves, []plot.Plotter{goals, criteria})...)
		p.X.Min, p.X.Max, p.X.Tick.Marker = 0, top, roundTicks(top, 12)
		p.Y.Min, p.Y.Max, p.Y.Tick.Marker = -max(2, 100*float64(goals.height()/curvesHeight)), 102, roundTicks(100, 5)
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
		points = extend(points, plotter.XY{X: dose, Y: h.V(dose)})
	}
	return points
}

func extend(points plotter.XYs, next plotter.XY) plotter.XYs {
	if n := len(points); n > 1 && points[n-2].Y == next.Y {
		points = points[:n-1] // a level stretch needs only its ends
	}
	return append(points, next)
}

func hasScenarios(s dosestats.Structure) bool {
	return len(s.Doses) > 0 && len(s.Doses[0].Scenarios) > 0
}

// band fills the space between the lowest and the highest histogram of a dose's scenarios.
func band(d dosestats.Dose, top float64, colour color.RGBA) *plotter.Polygon {
	var upper, lower plotter.XYs
	for i := 0; i <= curvePoints; i++ {
		dose := top * float64(i) / curvePoints
		least, most := d.Histogram.V(dose), d.Histogram.V(dose)
		for _, h := range d.Scenarios {
			least, most = min(least, h.V(dose)), max(most, h.V(dose))
		}
		lower, upper = extend(lower, plotter.XY{X: dose, Y: least}), extend(upper, plotter.XY{X: dose, Y: most})
	}
	slices.Reverse(lower)
	return &plotter.Polygon{XYs: []plotter.XYs{append(upper, lower...)}, Color: tint(colour)}
}

func tint(c color.RGBA) color.NRGBA { return color.NRGBA{c.R, c.G, c.B, 0x40} }
