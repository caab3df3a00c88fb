package report

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"fuzzyrt/internal/base/astext"
)

const (
	legendRow    = 13
	legendSample = 22
	legendGap    = 4
	legendSize   = 10
)

// legend sets its entries in rows above a plot, where gonum's own would cover the curves.
type legend struct {
	width   vg.Length
	entries []legendEntry
	next    vg.Point // from the top left corner, downwards
}

type legendEntry struct {
	label  string
	sample func(c draw.Canvas, middle vg.Point)
	at     vg.Point
}

func (l *legend) add(label string, style draw.LineStyle) {
	l.addSample(label, func(c draw.Canvas, at vg.Point) {
		c.StrokeLine2(style, at.X-legendSample/2, at.Y, at.X+legendSample/2, at.Y)
	})
}

func (l *legend) addSample(label string, sample func(c draw.Canvas, middle vg.Point)) {
	label = shorten(astext.Line(label), lettering(legendSize), l.width/2-legendSample-legendGap)
	width := legendSample + legendGap + roomFor(label, lettering(legendSize))
	if l.next.X+width > l.width {
		l.newRow()
	}
	l.entries = append(l.entries, legendEntry{label, sample, l.next})
	l.next.X += width + 2*legendGap
}

func (l *legend) newRow() { l.next = vg.Point{Y: l.next.Y + legendRow} }

func (l *legend) height() vg.Length { return l.next.Y + legendRow + legendGap }

// draw puts the legend at the top right of a canvas, and returns the rest.
func (l *legend) draw(c draw.Canvas) draw.Canvas {
	letters := lettering(legendSize)
	letters.YAlign = draw.YCenter
	for _, e := range l.entries {
		x, y := c.Max.X-l.width+e.at.X, c.Max.Y-e.at.Y-legendRow/2
		e.sample(c, vg.Point{X: x + legendSample/2, Y: y})
		c.FillText(letters, vg.Point{X: x + legendSample + legendGap, Y: y + 1}, e.label)
	}
	return draw.Crop(c, 0, 0, 0, -l.height())
}
