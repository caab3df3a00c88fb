package dataset

import (
	"math"
	"slices"
)

// CTGrid is the grid on which contours were drawn, where that is not the dose grid. Its doses are
// interpolated linearly from those, and are 0 beyond the dose grid.
type CTGrid struct {
	Grid
	taps    [3][]tap // per index of a voxel
	strides [3]int32 // between rows of the dose grid
}

// tap places a CT position a share of the way from one dose position to the next.
type tap struct {
	offset int32 // in rows; negative beyond the dose grid
	share  float64
}

// NewCTGrid takes the positions along each index of both grids, which are evenly spaced and have the same axes.
func NewCTGrid(ct, dose Grid, ctPositions, dosePositions [3][]float64) *CTGrid {
	g := &CTGrid{Grid: ct, strides: [3]int32{1, int32(dose.Size[0]), int32(dose.Size[0] * dose.Size[1])}}
	for axis, positions := range ctPositions {
		for _, position := range positions {
			index, share := locate(position, dosePositions[axis], dose.Step[axis])
			g.taps[axis] = append(g.taps[axis], tap{int32(index) * g.strides[axis], share})
		}
	}
	return g
}

// locate gives a negative index beyond the positions. A lone one stands for a whole step.
func locate(position float64, among []float64, step float64) (index int, share float64) {
	const snap = 1e-6 // of a step, for the rounding of positions
	last := len(among) - 1
	if last == 0 && (step == 0 || math.Abs(position-among[0]) <= math.Abs(step)/2) {
		return 0, 0
	}
	for index = range last {
		switch share = (position - among[index]) / (among[index+1] - among[index]); {
		case math.Abs(share) <= snap:
			return index, 0
		case math.Abs(share-1) <= snap:
			return index + 1, 0
		case share > 0 && share < 1:
			return index, share
		}
	}
	return -1, 0
}

// stencil is the rows of the dose grid that give a CT voxel its dose. The first is the lowest.
type stencil struct {
	rows    [8]int32
	weights [8]float64
	size    int
}

// eachLine visits the runs of some rising voxels along the first index, with the stencil of the other two and the voxel at index 0.
func (g *CTGrid) eachLine(voxels []int32, visit func(from, to int, start int32, line *stencil)) {
	var line, plane stencil
	length, unit := int32(g.Size[0]), stencil{weights: [8]float64{1}, size: 1}
	for from, to := 0, 0; from < len(voxels); from = to {
		number := voxels[from] / length
		for to < len(voxels) && voxels[to]-number*length < length {
			to++
		}
		plane.extend(&unit, g, 2, int(number)/g.Size[1])
		line.extend(&plane, g, 1, int(number)%g.Size[1])
		visit(from, to, number*length, &line)
	}
}

// each visits the stencils of some rising voxels.
func (g *CTGrid) each(voxels []int32, visit func(k int, s *stencil)) {
	var s stencil
	g.eachLine(voxels, func(from, to int, start int32, line *stencil) {
		for k := from; k < to; k++ {
			s.extend(line, g, 0, int(voxels[k]-start))
			visit(k, &s)
		}
	})
}

// extend makes s the product of another stencil and an index's own.
func (s *stencil) extend(from *stencil, g *CTGrid, axis, index int) {
	t := g.taps[axis][index]
	s.size = 0
	for i := 0; i < from.size && t.offset >= 0; i++ {
		s.rows[s.size], s.weights[s.size] = from.rows[i]+t.offset, from.weights[i]*(1-t.share)
		if s.size++; t.share > 0 {
			s.rows[s.size], s.weights[s.size] = from.rows[i]+t.offset+g.strides[axis], from.weights[i]*t.share
			s.size++
		}
	}
}

// interpolate gives the doses of some rising voxels. Place has the index in doses of each row; nil if they are the rows.
func (g *CTGrid) interpolate(voxels []int32, doses []float64, place []int32) []float64 {
	values := make([]float64, len(voxels))
	g.eachLine(voxels, func(from, to int, start int32, line *stencil) {
		// Neighbours mostly blend the same two places along the line.
		offsets, blends := [2]int32{-1, -1}, [2]float64{}
		at := func(offset int32) float64 {
			if slot := offset & 1; offsets[slot] != offset {
				offsets[slot], blends[slot] = offset, line.dose(offset, doses, place)
			}
			return blends[offset&1]
		}
		for k := from; k < to; k++ {
			if t := g.taps[0][voxels[k]-start]; t.offset >= 0 {
				if values[k] = (1 - t.share) * at(t.offset); t.share > 0 {
					values[k] += t.share * at(t.offset+1)
				}
			}
		}
	})
	return values
}

func (s *stencil) dose(offset int32, doses []float64, place []int32) (dose float64) {
	for i, row := range s.rows[:s.size] {
		if row += offset; place != nil {
			row = place[row]
		}
		dose += s.weights[i] * doses[row]
	}
	return dose
}

// mark marks the rows that some rising voxels take their dose from.
func (g *CTGrid) mark(voxels []int32, rows []bool) {
	g.eachLine(voxels, func(from, to int, start int32, line *stencil) {
		for _, voxel := range voxels[from:to] {
			t := g.taps[0][voxel-start]
			for i := 0; i < line.size && t.offset >= 0; i++ {
				if rows[line.rows[i]+t.offset] = true; t.share > 0 {
					rows[line.rows[i]+t.offset+1] = true
				}
			}
		}
	})
}

// Beyond counts those of some rising voxels that lie beyond the dose grid.
func (g *CTGrid) Beyond(voxels []int32) (count int) {
	if !slices.ContainsFunc(slices.Concat(g.taps[:]...), func(t tap) bool { return t.offset < 0 }) {
		return 0
	}
	g.each(voxels, func(_ int, s *stencil) {
		if s.size == 0 {
			count++
		}
	})
	return count
}

// between reports whether a voxel's dose is a blend of those of two of its neighbours among some rising voxels.
func (g *CTGrid) between(voxel int32, among []int32) bool {
	stride := 1
	for axis, size := range g.Size {
		if i, taps := int(voxel)/stride%size, g.taps[axis]; i > 0 && i+1 < size && taps[i-1].offset == taps[i+1].offset {
			_, before := slices.BinarySearch(among, voxel-int32(stride))
			if _, after := slices.BinarySearch(among, voxel+int32(stride)); before && after {
				return true
			}
		}
		stride *= size
	}
	return false
}
