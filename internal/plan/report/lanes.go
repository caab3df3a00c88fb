package report

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"fuzzyrt/internal/base/astext"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/plan/dosestats"
)

const (
	laneHeight        = 16
	lanesPerStructure = 4 // the table of goals has them all
	tailGy            = 6 // how far a ramp without an outer corner stays high enough to cross a label
)

// lanes draws each goal's membership function under the curves, on their dose axis.
type lanes []lane

type lane struct {
	label  string
	goal   fuzzy.Number
	colour color.RGBA
}

func lanesOf(s dosestats.Structure, colour color.RGBA) (l lanes) {
	for _, goal := range s.Goals {
		label := "goal: " + astext.Line(s.Name)
		if goal.Exponent != 0 {
			label += " (EUD)"
		} else if goal.OfMean {
			label += " (mean)"
		}
		if goal.Dose != fuzzy.Any() && len(l) < lanesPerStructure {
			l = append(l, lane{label, goal.Dose, colour})
		}
	}
	return l
}

func (l lanes) height() vg.Length {
	if len(l) == 0 {
		return 0
	}
	return vg.Length(len(l))*laneHeight + margin
}

// outline follows a membership function from left to right, as pairs of a dose and a membership.
// A corner off the axis moves to the axis's end, at the membership there.
func outline(goal fuzzy.Number, top float64) (points [][2]float64) {
	add := func(dose, membership float64) {
		if inside := max(0, min(dose, top)); inside != dose {
			dose, membership = inside, goal.Membership(inside)
		}
		points = append(points, [2]float64{dose, membership})
	}
	const steps = 24 // of equal height, along a ramp without an outer corner
	if goal.Smooth.Curve != nil {
		for i := range 8*steps + 1 {
			dose := top * float64(i) / (8 * steps)
			add(dose, goal.Membership(dose))
		}
		return points
	}
	add(goal.A, 0)
	for i := 1.0; i < steps && openBelow(goal); i++ {
		add(goal.B-(steps/i-1), i/steps)
	}
	add(goal.B, 1)
	add(goal.C, 1)
	for i := steps - 1.0; i > 0 && openAbove(goal); i-- {
		add(goal.C+(steps/i-1), i/steps)
	}
	add(goal.D, 0)
	return slices.Compact(points)
}

// Plot implements plot.Plotter.
func (l lanes) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	letters := lettering(9)
	letters.YAlign = draw.YCenter
	for i, lane := range l {
		const peak = laneHeight - 3
		floor, goal := toY(0)-margin/2-vg.Length(i+1)*laneHeight, lane.goal
		var line []vg.Point
		for _, point := range outline(goal, p.X.Max) {
			line = append(line, vg.Point{X: toX(point[0]), Y: floor + peak*vg.Length(point[1])})
		}
		left, right := line[0].X, line[len(line)-1].X
		c.FillPolygon(tint(lane.colour), slices.Concat([]vg.Point{{X: left, Y: floor}}, line, []vg.Point{{X: right, Y: floor}}))
		c.StrokeLines(draw.LineStyle{Color: lane.colour, Width: 0.9}, line)

		// The label goes beside the shape if there is room, and else on it.
		if openBelow(goal) {
			left = max(left, min(right, toX(goal.B-tailGy)))
		}
		if openAbove(goal) {
			right = min(right, max(left, toX(goal.C+tailGy)))
		}
		label := shorten(lane.label, letters, c.Size().X/2)
		at, room := vg.Point{X: c.Min.X + legendGap, Y: floor + peak/2}, roomFor(label, letters)+legendGap
		if left-room > c.Min.X {
			at.X = left - room
		} else if right+room < c.Max.X {
			at.X = right + legendGap
		}
		c.FillText(letters, at, label)
	}
}
