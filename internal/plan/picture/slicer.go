package picture

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/source/dataset"
)

const (
	faintDose    = 0.05 // of the highest; less gets no wash
	marginShare  = 0.16 // of a drawing is left free for its labels
	leastExtent  = 20   // mm
	mostOutlined = 2 * len(contourColours)
)

// slicer holds what the slices of all plans share.
type slicer struct {
	Scene
	grid    dataset.Grid   // of the Space, with every step filled in
	known   [3]bool        // by axis, whether places are truly in mm
	ct      *dataset.Image // nil unless it can be laid under the dose
	voxelOf []int32        // by row, if the Space has RowOf
	frame   frame

	dose, surprise scale
	isodoses       []isodose
	outlined       []Key
	within         []uint32 // by row, a bit for each of the outlined structures
}

type isodose struct {
	Key
	dose float64
}

// newSlicer returns nil if there is no dose to draw, or only a line of voxels.
func newSlicer(scene Scene, plans []Plan, workers int) *slicer {
	top, surprise := 0.0, 0.0
	for _, plan := range plans {
		top, surprise = max(top, largest(plan.Dose, workers, func(dose float64) float64 { return dose })), max(surprise, largest(plan.Surprise, workers, math.Abs))
	}
	if !(top > 1e-9 && top < 1e100) || scene.Space != nil && scene.Space.Grid.Voxels() == slices.Max(scene.Space.Grid.Size[:]) {
		return nil
	}
	s := &slicer{Scene: scene, known: [3]bool{true, true, true}, dose: linearScale(rainbow, faintDose*top, top), surprise: surpriseScale(surprise)}
	if scene.Space != nil {
		s.layGrid()
		s.chooseLines(top)
	}
	s.layCT()
	s.fitFrame(s.bounds(plans, top))
	return s
}

// largest returns the highest size of some values, or 0. Those that are not numbers are passed over.
func largest[T float32 | float64](values []T, workers int, size func(float64) float64) float64 {
	found := make([]float64, parallel.Worth(workers, len(values)))
	parallel.Ranges(len(found), len(values), func(w, from, to int) {
		own := 0.0
		for _, value := range values[from:to] {
			if value != 0 && size(float64(value)) > own {
				own = size(float64(value))
			}
		}
		found[w] = own
	})
	return slices.Max(found)
}

// layGrid gives a step that is unknown the length of the longest known one.
func (s *slicer) layGrid() {
	s.grid = s.Space.Grid
	longest := max(math.Abs(s.grid.Step[0]), math.Abs(s.grid.Step[1]), math.Abs(s.grid.Step[2]))
	for index, axis := range s.grid.Axis {
		if s.known[axis] = s.grid.Step[index] != 0; !s.known[axis] {
			s.grid.Step[index] = cmp.Or(longest, 1)
		}
	}
	if s.Space.RowOf != nil {
		s.voxelOf = slices.Repeat([]int32{-1}, s.Space.Rows)
		for voxel, row := range s.Space.RowOf {
			if row >= 0 {
				s.voxelOf[row] = int32(voxel)
			}
		}
	}
}

// layCT takes the CT if its voxels can be placed: by their own steps, or by being the dose's.
func (s *slicer) layCT() {
	switch {
	case s.CT == nil:
	case !slices.Contains(s.CT.Step[:], 0) && !slices.Contains(s.known[:], false):
		s.ct = s.CT
	case s.CT.Size == s.grid.Size && s.CT.Axis == s.grid.Axis:
		s.ct = &dataset.Image{Grid: s.grid, Values: s.CT.Values}
	}
}

func (s *slicer) chooseLines(top float64) {
	for _, dose := range roundValues(top)[1:] {
		s.isodoses = append(s.isodoses, isodose{Key{Name: gray(dose), Colour: css(paler(s.dose.colour(s.dose.shade(dose), 0xFF)))}, dose})
	}
	if covering := 0.95 * s.Prescribed; covering > 0 {
		s.isodoses = append(s.isodoses, isodose{Key{Name: "95% of " + gray(s.Prescribed), Colour: "#000000", Dashed: true}, covering})
	}
	s.within = make([]uint32, s.Space.Rows)
	for i, structure := range s.Structures[:min(len(s.Structures), mostOutlined)] {
		s.outlined = append(s.outlined, Key{structure.Name, contourColours[i%len(contourColours)], i >= len(contourColours)})
		for _, row := range structure.Rows {
			s.within[row] |= 1 << i
		}
	}
}

// place returns where a row is. Not every row of a Space need have a voxel.
func (s *slicer) place(row int) (at [3]float64, ok bool) {
	if s.Space == nil {
		return s.Points[row], true
	}
	voxel := row
	if s.voxelOf != nil {
		voxel = int(s.voxelOf[row])
	}
	ok = voxel >= 0
	for index, axis := range s.grid.Axis {
		at[axis], voxel = s.grid.Origin[index]+float64(voxel%s.grid.Size[index])*s.grid.Step[index], voxel/s.grid.Size[index]
	}
	return at, ok
}

// box is the least and the greatest of some places, by axis.
type box struct{ low, high [3]float64 }

func (b *box) add(at [3]float64) {
	for axis, mm := range at {
		b.low[axis], b.high[axis] = min(b.low[axis], mm), max(b.high[axis], mm)
	}
}

// bounds holds the wash and the target, and the other structures as far as they are level with those.
func (s *slicer) bounds(plans []Plan, top float64) box {
	inf := math.Inf(1)
	b := box{[3]float64{inf, inf, inf}, [3]float64{-inf, -inf, -inf}}
	add := func(row int, fromZ, toZ float64) {
		if at, ok := s.place(row); ok && at[2] >= fromZ && at[2] <= toZ {
			b.add(at)
		}
	}
	for _, plan := range plans {
		for row, dose := range plan.Dose {
			if dose > faintDose*top {
				add(row, -inf, inf)
			}
		}
	}
	if s.Target >= 0 {
		for _, row := range s.Structures[s.Target].Rows {
			add(int(row), -inf, inf)
		}
	}
	for row := range max(len(s.Points), len(s.within)) {
		if s.Space == nil || s.within[row] != 0 {
			add(row, b.low[2], b.high[2])
		}
	}
	return b
}

// fitFrame finds one scale at which every slice shows all of a box.
func (s *slicer) fitFrame(b box) {
	var extent [3]float64
	for axis := range extent {
		s.frame.middle[axis], extent[axis] = (b.low[axis]+b.high[axis])/2, b.high[axis]-b.low[axis]
	}
	for index, axis := range s.grid.Axis {
		extent[axis] += math.Abs(s.grid.Step[index])
	}
	tall := max(extent[1], extent[2])
	wide := max(extent[0], extent[1], tall/2, leastExtent)
	s.frame.perMM = (1 - marginShare) * viewWidth / wide
	s.frame.height = math.Round(max(tall, wide/3)*s.frame.perMM + marginShare*viewWidth)
}

// middleOf returns a place whose three slices all cut a structure, even one that is hollow or in parts.
func (s *slicer) middleOf(structure Structure) (middle [3]float64, ok bool) {
	var places [3][]float64
	for _, row := range structure.Rows {
		if at, ok := s.place(int(row)); ok {
			for axis, mm := range at {
				places[axis] = append(places[axis], mm)
			}
		}
	}
	if places[0] == nil {
		return middle, false
	}
	for axis, all := range places {
		slices.Sort(all)
		middle[axis] = all[len(all)/2]
	}
	return middle, true
}

// cuts slices a plan through the target and through its hottest voxel.
func (s *slicer) cuts(plan Plan, workers int) (cuts []Cut) {
	if plan.Dose == nil {
		return nil
	}
	// A grid of one slice has only that to show.
	flat := func(axis int) bool { return s.Space != nil && s.grid.Size[slices.Index(s.grid.Axis[:], axis)] == 1 }
	shown := slices.DeleteFunc(slices.Clone(orientations[:]), func(o orientation) bool { return flat(o.across) || flat(o.down) })
	var places [][3]float64
	add := func(title string, at [3]float64, ok bool) {
		if ok {
			cuts, places = append(cuts, Cut{title, make([]View, len(shown))}), append(places, at)
		}
	}
	if s.Target >= 0 && len(shown) > 1 {
		middle, ok := s.middleOf(s.Structures[s.Target])
		add("Through the middle of "+s.Structures[s.Target].Name, middle, ok)
	}
	hottest := floats.MaxIdx(plan.Dose)
	at, ok := s.place(hottest)
	add(fmt.Sprintf("Through the hottest voxel: %.1f Gy%s", plan.Dose[hottest], s.whereIs(hottest)), at, ok)
	parallel.Each(workers, len(cuts)*len(shown), func(_, i int) {
		cuts[i/len(shown)].Views[i%len(shown)] = s.view(shown[i%len(shown)], places[i/len(shown)], plan)
	})
	return cuts
}

// whereIs names the smallest structure that has a row.
func (s *slicer) whereIs(row int) string {
	where, size := ", outside the structures", math.MaxInt
	for _, structure := range s.Structures {
		if _, has := slices.BinarySearch(structure.Rows, int32(row)); has && len(structure.Rows) < size {
			where, size = ", in "+structure.Name, len(structure.Rows)
		}
	}
	return where
}

// keys lists the lines that some slice has.
func (s *slicer) keys(leaves []Leaf) (structures, isodoses []Key) {
	drawn := map[Key]bool{}
	for _, leaf := range leaves {
		for _, cut := range leaf.Cuts {
			for _, v := range cut.Views {
				for _, line := range slices.Concat(v.Contours, v.Isodoses) {
					drawn[line.Key] = true
				}
			}
		}
	}
	for _, level := range s.isodoses {
		isodoses = append(isodoses, level.Key)
	}
	absent := func(key Key) bool { return !drawn[key] }
	return slices.DeleteFunc(slices.Clone(s.outlined), absent), slices.DeleteFunc(isodoses, absent)
}
