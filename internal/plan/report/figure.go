package report

import (
	"bytes"
	"image/color"
	"image/png"
	"io"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"fuzzyrt/internal/goal/dvh"
)

const (
	dotsPerInch = 250
	margin      = 6 // points, as are all lengths here
)

// palette is Okabe and Ito's for colour-blind readers, with grey for its yellow, which is faint on white.
var palette = [...]color.RGBA{
	{0xD5, 0x5E, 0x00, 0xFF}, {0x00, 0x72, 0xB2, 0xFF}, {0x00, 0x9E, 0x73, 0xFF}, {0xCC, 0x79, 0xA7, 0xFF},
	{0x00, 0x00, 0x00, 0xFF}, {0xE6, 0x9F, 0x00, 0xFF}, {0x56, 0xB4, 0xE9, 0xFF}, {0x8C, 0x8C, 0x8C, 0xFF},
}

var ink, rule = color.Gray{Y: 0x22}, color.Gray{Y: 0xE2}

// figure is a drawing of a fixed size. It may be drawn on several canvases at once.
type figure struct {
	width, height vg.Length
	draw          func(draw.Canvas)
}

// sheet sets figures in two columns, with their tops level.
func sheet(figures []figure) figure {
	const columns = 2
	var whole figure
	var tops []vg.Length
	for i, f := range figures {
		if i%columns == 0 {
			tops = append(tops, whole.height)
		}
		whole.width, whole.height = max(whole.width, vg.Length(i%columns+1)*f.width), max(whole.height, tops[i/columns]+f.height)
	}
	whole.draw = func(c draw.Canvas) {
		for i, f := range figures {
			left, top := vg.Length(i%columns)*f.width, whole.height-tops[i/columns]
			c.Rectangle = vg.Rectangle{Min: vg.Point{X: left, Y: top - f.height}, Max: vg.Point{X: left + f.width, Y: top}}
			f.draw(c)
		}
	}
	return whole
}

func (f figure) svg() []byte {
	canvas := vgsvg.New(f.width, f.height)
	c := draw.New(canvas)
	c.SetColor(color.White)
	c.Fill(c.Path())
	f.draw(c)
	var content bytes.Buffer
	_, _ = canvas.WriteTo(&content) // a buffer takes everything
	// Few viewers have the font, but these have the same widths.
	const family = `style="font-family:Liberation Sans`
	return bytes.ReplaceAll(content.Bytes(), []byte(family), []byte(family+",Arial,Helvetica,sans-serif"))
}

func (f figure) writeSVG(w io.Writer) error {
	_, err := w.Write(f.svg())
	return err
}

func (f figure) writePNG(w io.Writer) error {
	canvas := vgimg.NewWith(vgimg.UseWH(f.width, f.height), vgimg.UseDPI(dotsPerInch))
	f.draw(draw.New(canvas))
	encoder := png.Encoder{CompressionLevel: png.BestSpeed}
	return encoder.Encode(w, canvas.Image())
}

func lettering(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

// newPlot returns labelled axes over a light grid.
func newPlot(xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.X.Label.Text, p.Y.Label.Text = xLabel, yLabel
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = lettering(11).Font, lettering(10).Font
		axis.Label.Padding, axis.Tick.Length, axis.Padding = 3, 4, 0
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = rule, rule
	grid.Vertical.Width, grid.Horizontal.Width = 0.5, 0.5
	p.Add(grid)
	return p
}

// roundTicks marks round values from zero to top.
func roundTicks(top float64, most int) (ticks plot.ConstantTicks) {
	step := dvh.RoundStep(top, most)
	for i := range int(math.Floor(top/step)) + 1 {
		ticks = append(ticks, plot.Tick{Value: float64(i) * step, Label: strconv.FormatFloat(float64(i)*step, 'g', 6, 64)})
	}
	return ticks
}

// roomFor allows for an SVG viewer that falls back on a wider font.
func roomFor(label string, style text.Style) vg.Length { return 1.15 * style.Width(label) }

// shorten cuts a label to a width.
func shorten(label string, style text.Style, width vg.Length) string {
	if roomFor(label, style) <= width {
		return label
	}
	// The middle goes, since names often differ only at their ends, as in "(L)" and "(R)".
	runes := []rune(label)
	for half := min(len(runes), int(width)) / 2; half > 0; half-- {
		if short := string(runes[:half]) + "…" + string(runes[len(runes)-half:]); roomFor(short, style) <= width {
			return short
		}
	}
	return "…"
}
