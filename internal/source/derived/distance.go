package derived

import (
	"iter"
	"math"
	"runtime"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/source/dataset"
)

// HasDistances reports whether there is a space, and its grid's spacing is known.
func HasDistances(s *dataset.Space) bool {
	if s == nil || s.Grid.Voxels() == 0 {
		return false
	}
	for axis, size := range s.Grid.Size {
		if size > 1 && s.Grid.Step[axis] == 0 {
			return false
		}
	}
	return true
}

// Mask marks some rows of a space.
func Mask(s *dataset.Space, rows ...[]int32) []bool {
	mask := make([]bool, s.Rows)
	for _, some := range rows {
		for _, row := range some {
			mask[row] = true
		}
	}
	return mask
}

// Distances returns the mm from each row of a space to the nearest marked one, between the centres
// of voxels. A row of several voxels has their mean. It is infinite if no row is marked.
func Distances(s *dataset.Space, marked []bool) []float32 { return distances(s, marked, true) }

// Depths is like Distances, but to the nearest voxel of the grid that is not marked.
func Depths(s *dataset.Space, marked []bool) []float32 { return distances(s, marked, false) }

func distances(s *dataset.Space, marked []bool, to bool) []float32 {
	b := boxOf(s)
	squares := make([]float32, b.size[0]*b.size[1]*b.size[2])
	b.each(s, func(at int, row int32) {
		if (row >= 0 && marked[row]) != to {
			squares[at] = float32(math.Inf(1))
		}
	})
	for axis := range b.size {
		b.sweep(squares, axis, s.Grid.Step[axis])
	}
	sums, counts := make([]float32, s.Rows), make([]int32, s.Rows)
	b.each(s, func(at int, row int32) {
		if row >= 0 {
			sums[row] += float32(math.Sqrt(float64(squares[at])))
			counts[row]++
		}
	})
	for row, count := range counts {
		if count > 0 {
			sums[row] /= float32(count)
		} else if marked[row] != to { // it has no place on the grid
			sums[row] = float32(math.Inf(1))
		}
	}
	return sums
}

// box is a part of a grid.
type box struct{ first, size [3]int }

// boxOf holds the voxels that have a row, and one more on each side.
func boxOf(s *dataset.Space) box {
	size := s.Grid.Size
	if s.RowOf == nil {
		return box{size: size}
	}
	return boxAround(size, func(yield func(int) bool) {
		for voxel, row := range s.RowOf {
			if row >= 0 && !yield(voxel) {
				return
			}
		}
	})
}

// boxAround holds some voxels of a grid, and one more on each side.
func boxAround(size [3]int, voxels iter.Seq[int]) box {
	first, end := size, [3]int{}
	for voxel := range voxels {
		for axis, i := range indicesOf(voxel, size) {
			first[axis], end[axis] = min(first[axis], max(i-1, 0)), max(end[axis], min(i+2, size[axis]))
		}
	}
	return box{first, [3]int{max(end[0]-first[0], 0), max(end[1]-first[1], 0), max(end[2]-first[2], 0)}}
}

func indicesOf(voxel int, size [3]int) [3]int {
	return [3]int{voxel % size[0], voxel / size[0] % size[1], voxel / size[0] / size[1]}
}

// each visits the box's voxels in order, with their rows or −1.
func (b box) each(s *dataset.Space, visit func(at int, row int32)) {
	for line := range b.size[1] * b.size[2] {
		start := b.first[0] + s.Grid.Size[0]*(b.first[1]+line%b.size[1]+s.Grid.Size[1]*(b.first[2]+line/b.size[1]))
		for i := range b.size[0] {
			row := int32(start + i)
			if s.RowOf != nil {
				row = s.RowOf[row]
			}
			visit(line*b.size[0]+i, row)
		}
	}
}

// sweep extends squared distances along one axis. Doing so for each axis in turn is exact, and takes
// linear time (Felzenszwalb and Huttenlocher, Theory of Computing 8, 2012).
func (b box) sweep(squares []float32, axis int, step float64) {
	n, stride := b.size[axis], [3]int{1, b.size[0], b.size[0] * b.size[1]}[axis]
	if n <= 1 || len(squares) == 0 {
		return
	}
	parallel.Ranges(runtime.GOMAXPROCS(0), len(squares)/n, func(_, from, to int) {
		hull := make([]parabola, 0, n)
		for line := from; line < to; line++ {
			values := squares[line/stride*stride*n+line%stride:]
			hull = hull[:0]
			for i := range n {
				if height := float64(values[i*stride]); !math.IsInf(height, 1) {
					hull = lower(hull, parabola{centre: float64(i) * math.Abs(step), height: height})
				}
			}
			for i, k := 0, 0; i < n && len(hull) > 0; i++ {
				x := float64(i) * math.Abs(step)
				for k+1 < len(hull) && hull[k+1].from < x {
					k++
				}
				values[i*stride] = float32((x-hull[k].centre)*(x-hull[k].centre) + hull[k].height)
			}
		}
	})
}

// parabola is (x − centre)² + height, which is the lowest of a hull's from some x on.
type parabola struct{ centre, height, from float64 }

// lower adds a parabola on the right of a hull, and drops those that it hides.
func lower(hull []parabola, p parabola) []parabola {
	for ; len(hull) > 0; hull = hull[:len(hull)-1] {
		last := hull[len(hull)-1]
		if p.from = ((p.height-last.height)/(p.centre-last.centre) + p.centre + last.centre) / 2; p.from > last.from {
			return append(hull, p)
		}
	}
	p.from = math.Inf(-1)
	return append(hull, p)
}
