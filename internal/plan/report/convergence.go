package report

import (
	"fmt"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"fuzzyrt/internal/solver/solution"
)

const convergenceWidth, convergenceHeight = 340, 210

// series is a quantity to follow over the iterations.
type series struct {
	label string
	value func(solution.Iteration) float64
	style draw.LineStyle
}

// convergence draws the gap, and the objective meeting its bound, as far as they are finite.
func (r *Report) convergence() (figures []figure) {
	solid := func(colour int) draw.LineStyle { return draw.LineStyle{Color: palette[colour], Width: 1.5} }
	all := stages(r.History)
	// The result's tolerance is that of the last stage.
	lastTolerance := func(it solution.Iteration) float64 {
		if it.Number < all[len(all)-1][0].Number {
			return 0
		}
		return r.Result.Tolerance
	}
	tolerance := draw.LineStyle{Color: ink, Width: 0.8, Dashes: dashes[1]}
	for _, group := range [][]series{{
		{"proven relative gap", func(it solution.Iteration) float64 { return it.Gap }, solid(1)},
		{"tolerance", lastTolerance, tolerance},
		{"the thesis's CP", func(it solution.Iteration) float64 { return it.Criterion }, solid(5)},
	}, {
		{"objective", func(it solution.Iteration) float64 { return it.Objective }, solid(0)},
		{"lower bound", func(it solution.Iteration) float64 { return it.LowerBound }, solid(2)},
	}} {
		if f, ok := logPlot(all, group); ok {
			figures = append(figures, f)
		}
	}
	return figures
}

// stages cuts a history where a new problem begins, and numbers its iterations straight through.
func stages(history []solution.Iteration) (all [][]solution.Iteration) {
	before, last := 0, 0
	for i, it := range history {
		if i == 0 || it.Stage != history[i-1].Stage || it.Number <= history[i-1].Number {
			all, before = append(all, nil), last
		}
		it.Number += before
		all[len(all)-1], last = append(all[len(all)-1], it), it.Number
	}
	return all
}

// logPlot draws the positive values of each series, if they span more than one iteration of a stage.
func logPlot(stages [][]solution.Iteration, group []series) (_ figure, ok bool) {
	p, key := newPlot("Iteration", ""), legend{width: convergenceWidth - axisRoom - 2*margin}
	for _, s := range group {
		drawn := false
		for _, stage := range stages {
			var points plotter.XYs
			for _, it := range stage {
				if v := s.value(it); v > 0 && !math.IsInf(v, 1) {
					points = append(points, plotter.XY{X: float64(it.Number), Y: math.Log10(v)})
				}
			}
			if len(points) > 1 {
				p.Add(&plotter.Line{XYs: points, LineStyle: s.style})
				drawn = true
			}
		}
		if drawn {
			key.add(s.label, s.style)
			ok = ok || s.style.Dashes == nil // a tolerance alone is no news
		}
	}
	if !ok {
		return figure{}, false
	}
	p.Y.Min, p.Y.Max = math.Floor(p.Y.Min-0.05), math.Ceil(p.Y.Max+0.05)
	for _, stage := range stages[1:] {
		x := float64(stage[0].Number) - 0.5
		p.Add(&plotter.Line{XYs: plotter.XYs{{X: x, Y: p.Y.Min}, {X: x, Y: p.Y.Max}}, LineStyle: draw.LineStyle{Color: ink, Width: 0.5, Dashes: dashes[2]}})
	}
	last := stages[len(stages)-1]
	p.X.Min, p.X.Max = 0, float64(last[len(last)-1].Number)
	p.X.Tick.Marker = roundTicks(p.X.Max, min(8, int(p.X.Max)))
	var decades plot.ConstantTicks
	for power := p.Y.Min; power <= p.Y.Max; power += math.Ceil((p.Y.Max - p.Y.Min) / 10) {
		decades = append(decades, plot.Tick{Value: power, Label: fmt.Sprintf("1e%d", int(power))})
	}
	p.Y.Tick.Marker = decades
	return figure{convergenceWidth, convergenceHeight, func(c draw.Canvas) {
		p.Draw(key.draw(draw.Crop(c, margin, -margin, margin, -margin)))
	}}, true
}
