package portpy

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"fuzzyrt/internal/base/sparse"
)

const (
	fieldMargin = 3 // mm around the target's outline
	closed      = -1

	// The shares of the smoothness along the leaves and across them.
	alongShare, acrossShare = 0.6, 0.4
)

// outline is a closed line in the beam's eye view, as x and y of each point in turn.
type outline []float64

// near reports whether a point lies inside the outline or within the margin of it.
func (o outline) near(x, y float64) (inside bool) {
	for k := 0; k < len(o); k += 2 {
		next := (k + 2) % len(o)
		ax, ay, dx, dy := o[k]-x, o[k+1]-y, o[next]-o[k], o[next+1]-o[k+1]
		along := 0.0
		if length := dx*dx + dy*dy; length > 0 {
			along = min(1, max(0, -(ax*dx+ay*dy)/length))
		}
		if math.Hypot(ax+along*dx, ay+along*dy) < fieldMargin {
			return true
		}
		if (o[k+1] > y) != (o[next+1] > y) && ax-ay*dx/dy > 0 {
			inside = !inside
		}
	}
	return inside
}

// field is a beam's rectangle of beamlets, of which those that face the target are kept.
type field struct {
	x, y []float64
	kept []int   // rising
	grid [][]int // from the top left: each beamlet's index among the kept, or closed
}

// newField keeps, in each row, the beamlets from the first to the last that is near an outline.
// With no outline it keeps all.
func newField(x, y []float64, outlines []outline) (field, error) {
	f := field{x: x, y: y}
	xs, ys := slices.Compact(slices.Sorted(slices.Values(x))), slices.Compact(slices.Sorted(slices.Values(y)))
	if len(x) != len(y) || len(xs)*len(ys) > 16*maxFieldBeamlets {
		return f, fmt.Errorf("the beamlets' %d positions along x and %d along y make no grid", len(x), len(y))
	}
	for range ys {
		f.grid = append(f.grid, slices.Repeat([]int{closed}, len(xs)))
	}
	for j := range x {
		column, _ := slices.BinarySearch(xs, x[j])
		row, _ := slices.BinarySearch(ys, y[j])
		cell := &f.grid[len(ys)-1-row][column]
		if *cell != closed {
			return f, fmt.Errorf("the beamlets %d and %d have the same position", *cell+1, j+1)
		}
		*cell = j
	}
	for _, row := range f.grid {
		faces := func(j int) bool {
			return j != closed && (outlines == nil || slices.ContainsFunc(outlines, func(o outline) bool { return o.near(x[j], y[j]) }))
		}
		for k := 0; k < len(row) && !faces(row[k]); k++ {
			row[k] = closed
		}
		for k := len(row) - 1; k >= 0 && !faces(row[k]); k-- {
			row[k] = closed
		}
		f.kept = append(f.kept, slices.DeleteFunc(slices.Clone(row), func(j int) bool { return j == closed })...)
	}
	if len(f.kept) == 0 {
		return f, errors.New("no beamlet faces the outline of the " + aimedAt)
	}
	slices.Sort(f.kept)
	return f, nil
}

// columns gives the grid with the case's columns in it, less each row or column that repeats the one before.
func (f field) columns(first int) (grid [][]int) {
	for _, row := range f.grid {
		row = slices.Clone(row)
		for k, j := range row {
			if at, kept := slices.BinarySearch(f.kept, j); kept {
				row[k] = first + at
			}
		}
		grid = append(grid, row)
	}
	return transposed(slices.CompactFunc(transposed(slices.CompactFunc(grid, slices.Equal)), slices.Equal))
}

func transposed(grid [][]int) [][]int {
	other := make([][]int, len(grid[0]))
	for _, row := range grid {
		for k, j := range row {
			other[k] = append(other[k], j)
		}
	}
	return other
}

// smoothness returns the B for which ½ xᵀBx is PortPy's smoothness-quadratic at the weight 1.
func smoothness(fields []field) *sparse.Matrix {
	beamlets := 0
	for _, f := range fields {
		beamlets += len(f.kept)
	}
	along, across := differences{beamlets - 1, map[int]map[int]float64{}}, differences{beamlets - 1, map[int]map[int]float64{}}
	first, rows, columns := 0, 0, 0
	for _, f := range fields {
		grid := f.columns(first)
		along.add(grid)
		across.add(transposed(grid))
		first, rows, columns = first+len(f.kept), rows+len(grid), columns+len(grid[0])
	}
	var b sparse.Triplets
	along.addSquares(&b, 2*alongShare/float64(columns))
	across.addSquares(&b, 2*acrossShare/float64(rows))
	return b.Matrix(beamlets, beamlets)
}

// differences has, for each beamlet, the coefficients of its difference from the next in its line.
type differences struct {
	last int // the case's last beamlet
	of   map[int]map[int]float64
}

// add keeps a slip of PortPy's, so that the objectives agree: a closed cell that lies beside
// another within a line, or beside the case's first beamlet, is taken for the case's last beamlet.
func (d differences) add(lines [][]int) {
	wrap := func(j int) int { return (j + d.last + 1) % (d.last + 1) }
	for _, line := range lines {
		from, to := 0, len(line)-2
		for from <= to && line[from] == closed {
			from++
		}
		for from <= to && line[to] == closed {
			to--
		}
		for k := from; k <= to; k++ {
			if line[k]*line[k+1] < 0 {
				continue
			}
			j, next := wrap(line[k]), wrap(line[k+1])
			if d.of[j] == nil {
				d.of[j] = map[int]float64{}
			}
			d.of[j][j] = 1
			d.of[j][next] = -1
		}
	}
}

func (d differences) addSquares(b *sparse.Triplets, weight float64) {
	for _, beamlet := range slices.Sorted(maps.Keys(d.of)) {
		for i, left := range d.of[beamlet] {
			for j, right := range d.of[beamlet] {
				b.Add(i, j, weight*left*right)
			}
		}
	}
}
