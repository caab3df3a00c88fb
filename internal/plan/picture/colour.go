package picture

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"strconv"
	"sync"

	"fuzzyrt/internal/goal/dvh"
)

// shades is the number of colours in a scale. The colour after them is clear.
const shades = 64

// Colours at equal distances along a scale.
var (
	rainbow = []uint32{0x2A2A9C, 0x2370E0, 0x1FBFD8, 0x35C463, 0xC5DD2F, 0xFFB21E, 0xF5641A, 0xD0101C}
	// From far too cold, through pale, to far too hot. It suits colour-blind readers.
	coldToHot = []uint32{0x1F3FE0, 0x2E8CF0, 0xBFE3FF, 0xFFF0B8, 0xFF9A2E, 0xE0201A}
	embers    = []uint32{0x000000, 0x4A1070, 0xB5305F, 0xF5801E, 0xFCF5A8}
)

// contourColours stand out from a grey CT, and from each other.
var contourColours = [...]string{"#ffffff", "#ff5cf4", "#7dfff0", "#fff75c", "#9dff6b", "#ffb0a0", "#b9a2ff", "#ff9d2e", "#6ec1ff", "#c9c9a3"}

// scale gives values their colours.
type scale struct {
	stops []uint32
	// place is a value's way along the scale from 0 to 1, and NaN for one that is not shown.
	place func(value float64) float64
	ticks []Tick
}

// Bar is a scale to print beside its pictures.
type Bar struct {
	Colours []string // at equal distances
	Ticks   []Tick
}

// Tick is a label at some percentage of a bar's length.
type Tick struct {
	Percent float64
	Label   string
}

// linearScale runs from 0 to top, and hides values up to floor.
func linearScale(stops []uint32, floor, top float64) scale {
	s := scale{stops: stops, place: func(value float64) float64 {
		if value <= floor {
			return math.NaN()
		}
		return value / top
	}}
	for _, value := range roundValues(top) {
		s.ticks = append(s.ticks, Tick{100 * value / top, strconv.FormatFloat(value, 'g', 6, 64)})
	}
	return s
}

func roundValues(top float64) (values []float64) {
	step := dvh.RoundStep(top, 9)
	for i := 0.0; i*step <= top; i++ {
		values = append(values, i*step)
	}
	return values
}

// surpriseScale is logarithmic on both sides of its middle, and ends at a power of ten from 1 to 1000.
func surpriseScale(largest float64) scale {
	const decades = 4
	top := max(0, min(3, math.Ceil(math.Log10(largest))))
	s := scale{stops: coldToHot, place: func(value float64) float64 {
		way := (math.Log10(math.Abs(value)) - top + decades) / decades
		if way < 0 {
			return math.NaN()
		}
		return 0.5 + math.Copysign(min(way, 1), value)/2
	}}
	for i := -decades; i <= decades; i += 2 {
		s.ticks = append(s.ticks, Tick{50 + 50*float64(i)/decades, strconv.FormatFloat(math.Pow10(int(top)-decades+max(i, -i)), 'f', -1, 64)})
	}
	return s
}

func (s scale) shade(value float64) uint8 {
	place := s.place(value)
	if math.IsNaN(place) {
		return shades
	}
	return uint8(max(0, min(shades-1, place*shades)))
}

func (s scale) colour(shade uint8, alpha uint8) color.NRGBA {
	way := (float64(shade) + 0.5) / shades * float64(len(s.stops)-1)
	stop, part := math.Modf(way)
	mix := func(shift int) uint8 {
		return uint8((1-part)*float64(uint8(s.stops[int(stop)]>>shift)) + part*float64(uint8(s.stops[int(stop)+1]>>shift)))
	}
	return color.NRGBA{mix(16), mix(8), mix(0), alpha}
}

func css(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

// paler shows against a wash of the colour itself.
func paler(c color.NRGBA) color.NRGBA {
	return color.NRGBA{c.R + (0xFF-c.R)/3, c.G + (0xFF-c.G)/3, c.B + (0xFF-c.B)/3, c.A}
}

func (s scale) bar() Bar {
	bar := Bar{Ticks: s.ticks}
	for _, stop := range s.stops {
		bar.Colours = append(bar.Colours, fmt.Sprintf("#%06x", stop))
	}
	return bar
}

// paint makes a pixel of each value of a plane.
func (s scale) paint(p plane, alpha uint8) Raster {
	var palette color.Palette
	for shade := range uint8(shades) {
		palette = append(palette, s.colour(shade, alpha))
	}
	pixels := image.NewPaletted(image.Rect(0, 0, p.across.count, p.down.count), append(palette, color.NRGBA{}))
	for i, value := range p.values {
		pixels.Pix[i] = s.shade(value)
	}
	return p.raster(pixels)
}

// The window of a CT shows soft tissue and leaves bone white.
const blackHU, whiteHU = -350, 650

func paintCT(p plane) Raster {
	pixels := image.NewGray(image.Rect(0, 0, p.across.count, p.down.count))
	for i, hu := range p.values {
		if hu > blackHU {
			pixels.Pix[i] = uint8(255 * min(1, (hu-blackHU)/(whiteHU-blackHU)))
		}
	}
	return p.raster(pixels)
}

func (p plane) raster(pixels image.Image) Raster {
	if len(p.values) == 0 {
		return Raster{}
	}
	var content bytes.Buffer
	_ = encoder.Encode(&content, pixels) // a buffer takes everything
	return Raster{content.Bytes(), p.across.at(-0.5), p.down.at(-0.5), p.across.length(), p.down.length()}
}

// encoder reuses its compressors, which take longer to make than a small image does to pack.
var encoder = png.Encoder{CompressionLevel: png.BestSpeed, BufferPool: new(compressors)}

type compressors struct{ pool sync.Pool }

func (c *compressors) Put(buffer *png.EncoderBuffer) { c.pool.Put(buffer) }

func (c *compressors) Get() *png.EncoderBuffer {
	buffer, _ := c.pool.Get().(*png.EncoderBuffer)
	return buffer
}
