package picture

import (
	"fmt"
	"math"
	"slices"

	"fuzzyrt/internal/goal/dvh"
)

// viewWidth is the width of every drawing, in its own units.
const viewWidth = 2000

const (
	overCT, overBlack = 0x90, 0xC8 // how opaque the wash of dose is
	surpriseAlpha     = 0xE6

	slabMM   = 2.5 // how far from a slice a point may lie and be drawn on it
	dotMM    = 3
	mostDots = 8000
)

// View is one slice, drawn with x to the right and y down.
type View struct {
	Caption       string
	Width, Height float64
	Directions    [4]string // of the patient: to the left of the drawing, its right, its top and its bottom
	X, Y          float64   // of the place that the slice was cut through
	Ruler         Ruler
	DotSize       float64

	CT                 Raster
	Dose, Surprise     Layer
	Contours, Isodoses []Line
}

// Layer is a quantity in colour: a wash on a grid, and else dots.
type Layer struct {
	Wash Raster
	Dots []Line
}

// Ruler is a round length. It has no label if the size of a voxel is unknown.
type Ruler struct {
	Length float64
	Label  string
}

// orientation is a way to look at a patient, by the axes of a dataset.Grid.
type orientation struct {
	name                 string
	across, down, normal int
	downwards            float64 // the sign of the axis that runs down
	directions           [4]string
}

// orientations are radiology's: from the feet, from the front and from the patient's left.
var orientations = [...]orientation{
	{"Axial", 0, 1, 2, 1, [4]string{"R", "L", "A", "P"}},
	{"Coronal", 0, 2, 1, -1, [4]string{"R", "L", "S", "I"}},
	{"Sagittal", 1, 2, 0, -1, [4]string{"A", "P", "S", "I"}},
}

// frame maps a plane through the patient to a drawing, at one scale in both directions.
type frame struct {
	orientation
	depth  float64
	middle [3]float64
	perMM  float64
	height float64
}

func (f frame) x(mm float64) float64 { return viewWidth/2 + (mm-f.middle[f.across])*f.perMM }
func (f frame) y(mm float64) float64 { return f.height/2 + f.downwards*(mm-f.middle[f.down])*f.perMM }

func (s *slicer) view(o orientation, through [3]float64, plan Plan) View {
	f := s.frame
	f.orientation, f.depth = o, through[o.normal]
	v := View{
		Caption: o.name, Width: viewWidth, Height: f.height, Directions: o.directions,
		X: f.x(through[o.across]), Y: f.y(through[o.down]), DotSize: dotMM * f.perMM,
	}
	if s.known[o.normal] {
		v.Caption = fmt.Sprintf("%s, %c = %.1f mm", o.name, "xyz"[o.normal], f.depth)
	}
	if mm := dvh.RoundStep(viewWidth/f.perMM, 8); s.known[o.across] && s.known[o.down] {
		v.Ruler = Ruler{mm * f.perMM, fmt.Sprintf("%g mm", mm)}
	} else {
		v.Caption += ", not to scale"
	}
	if s.ct != nil {
		v.CT = paintCT(cut(s.ct.Grid, f).plane(func(voxel int) float64 { return float64(s.ct.Values[voxel]) }))
	}
	if s.Space == nil {
		s.sprinkle(&v, f, plan)
	} else {
		s.wash(&v, cut(s.grid, f), plan)
	}
	return v
}

func (s *slicer) wash(v *View, section section, plan Plan) {
	// No dose at all is most often none calculated, as outside the body, and must not draw lines towards it.
	dose := section.plane(func(voxel int) float64 {
		if row := s.Space.Row(voxel); row >= 0 && plan.Dose[row] != 0 {
			return plan.Dose[row]
		}
		return math.NaN()
	})
	alpha := uint8(overBlack)
	if s.ct != nil {
		alpha = overCT
	}
	v.Dose.Wash = s.dose.paint(dose.refined(), alpha)
	for _, level := range s.isodoses {
		if path := dose.trace(level.dose); path != "" {
			v.Isodoses = append(v.Isodoses, Line{level.Key, path})
		}
	}
	v.Surprise.Wash = s.surprise.paint(section.plane(func(voxel int) float64 {
		if row := s.Space.Row(voxel); row >= 0 && plan.Surprise != nil {
			return float64(plan.Surprise[row])
		}
		return 0
	}), surpriseAlpha)
	for i, key := range slices.Backward(s.outlined) {
		path := section.outline(func(voxel int) bool {
			row := s.Space.Row(voxel)
			return row >= 0 && s.within[row]&(1<<i) != 0
		})
		if path != "" {
			v.Contours = append(v.Contours, Line{key, path})
		}
	}
}

// sprinkle draws the points near a slice.
func (s *slicer) sprinkle(v *View, f frame, plan Plan) {
	var near []int
	for row, point := range s.Points {
		if math.Abs(point[f.normal]-f.depth) <= slabMM {
			near = append(near, row)
		}
	}
	dots := func(colours scale, value func(row int) float64) (lines []Line) {
		var paths [shades + 1]path
		for k := 0; k < len(near); k += 1 + len(near)/mostDots {
			point, p := s.Points[near[k]], &paths[colours.shade(value(near[k]))]
			p.to('m', f.x(point[f.across]), f.y(point[f.down]))
			p.data = append(p.data, "h0"...)
		}
		for k := range uint8(shades + 1) {
			shade, colour := (k+shades)%(shades+1), "#808080" // those with no colour go beneath the rest
			if shade < shades {
				colour = css(colours.colour(shade, 0xFF))
			}
			if data := paths[shade].data; data != nil {
				lines = append(lines, Line{Key{Colour: colour}, string(data)})
			}
		}
		return lines
	}
	v.Dose.Dots = dots(s.dose, func(row int) float64 { return plan.Dose[row] })
	if plan.Surprise != nil {
		v.Surprise.Dots = dots(s.surprise, func(row int) float64 { return float64(plan.Surprise[row]) })
	}
}
