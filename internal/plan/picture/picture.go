// Package picture draws plans: slices of their dose and surprise, and each beam's fluence.
// It makes the parts of a drawing, as PNG images and SVG paths, and leaves the page to its caller.
package picture

import (
	"fmt"
	"math"
	"slices"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/source/dataset"
)

// MostPlans are drawn, as far as they fit in mostBytes.
const MostPlans = 6

// mostBytes leaves a page room for all else.
const mostBytes = 2_500_000

// Scene is a patient as rows, which are the voxels of a Space or else points.
type Scene struct {
	Space      *dataset.Space
	Points     [][3]float64
	CT         *dataset.Image // may be nil
	Structures []Structure    // the most important first
	Target     int            // the structure to cut through; −1 for none
	Prescribed float64        // the target's dose; 0 if unknown

	Beams  []dataset.Beam
	Places []dataset.Beamlet
}

// Structure is a named set of a scene's rows.
type Structure struct {
	Name string
	Rows []int32 // rising
}

// Plan is what is known of a plan. Any of its slices may be nil.
type Plan struct {
	Name     string
	Weights  []float64 // per beamlet
	Dose     []float64 // per row
	Surprise []float32 // per row, and negative where the dose is too low
	Peak     Peak
}

// Peak is a plan's largest surprise, and the structure that finds it.
type Peak struct {
	Structure string
	Surprise  float32
}

func (p Peak) String() string {
	size, side := fmt.Sprintf("%.3g", max(p.Surprise, -p.Surprise)), "much"
	if p.Surprise < 0 {
		side = "little"
	}
	switch {
	case p.Surprise == 0:
		return "No voxel has any surprise."
	case math.IsInf(float64(p.Surprise), 0):
		size = "infinite"
	}
	return fmt.Sprintf("The largest surprise anywhere is %s, for too %s dose in %s.", size, side, p.Structure)
}

// Album is the pictures of some plans, on common scales.
type Album struct {
	Leaves  []Leaf
	Clipped bool // some plans or beams are left out

	Sampled, HasCT          bool
	Dose, Surprise, Fluence Bar
	Structures, Isodoses    []Key
}

// Leaf is the pictures of one plan.
type Leaf struct {
	Name  string
	Cuts  []Cut
	Peak  Peak
	Beams []Beam
}

// Cut is the slices through one place.
type Cut struct {
	Title string
	Views []View
}

// Raster is a PNG image and its place in a drawing.
type Raster struct {
	PNG                 []byte
	X, Y, Width, Height float64
}

// Line is an SVG path.
type Line struct {
	Key
	Path string
}

// Key tells lines apart.
type Key struct {
	Name, Colour string
	Dashed       bool
}

// Draw pictures plans on a scene. It returns nil if there is nothing to draw.
func Draw(scene Scene, plans []Plan, workers int) *Album {
	album := &Album{Clipped: len(plans) > MostPlans, Sampled: scene.Space == nil}
	plans = plans[:min(len(plans), MostPlans)]
	s, f := newSlicer(scene, plans, workers), newFluenceMapper(scene, plans)
	size := 0
	for _, plan := range plans {
		leaf := Leaf{Name: plan.Name, Peak: plan.Peak}
		if s != nil {
			leaf.Cuts = s.cuts(plan, workers)
		}
		if f != nil && plan.Weights != nil {
			leaf.Beams = make([]Beam, len(f.beams))
			parallel.Each(workers, len(f.beams), func(_, i int) { leaf.Beams[i] = f.draw(i, plan.Weights) })
		}
		if size += leaf.bytes(); size > mostBytes && album.Leaves != nil {
			album.Clipped = true
			break
		}
		album.Leaves = append(album.Leaves, leaf)
	}
	if s != nil {
		album.Dose, album.Surprise, album.HasCT = s.dose.bar(), s.surprise.bar(), s.ct != nil
		album.Structures, album.Isodoses = s.keys(album.Leaves)
	}
	if f != nil {
		album.Fluence, album.Clipped = f.scale.bar(), album.Clipped || f.clipped
	}
	if !album.HasCuts() && !album.HasBeams() {
		return nil
	}
	return album
}

// HasCuts reports whether any plan has slices.
func (a *Album) HasCuts() bool {
	return slices.ContainsFunc(a.Leaves, func(l Leaf) bool { return len(l.Cuts) > 0 })
}

// HasBeams reports whether any plan has maps of its fluence.
func (a *Album) HasBeams() bool {
	return slices.ContainsFunc(a.Leaves, func(l Leaf) bool { return len(l.Beams) > 0 })
}

// bytes is about what the leaf adds to a page, where images are in base 64.
func (l Leaf) bytes() (total int) {
	for _, cut := range l.Cuts {
		for _, v := range cut.Views {
			total += (len(v.CT.PNG) + len(v.Dose.Wash.PNG) + len(v.Surprise.Wash.PNG)) * 4 / 3
			for _, line := range slices.Concat(v.Contours, v.Isodoses, v.Dose.Dots, v.Surprise.Dots) {
				total += len(line.Path)
			}
		}
	}
	for _, beam := range l.Beams {
		total += len(beam.Map.PNG) * 4 / 3
	}
	return total
}

func gray(dose float64) string { return fmt.Sprintf("%.3g Gy", dose) }
