package kernels

import (
	"unsafe"

	"fuzzyrt/internal/base/parallel"
)

// tileScratch is a worker's vectors: over one tile's columns and rows, and over all columns.
type tileScratch[T Float] struct {
	columns []T
	rows    [tileRows]T
	sums    []T
}

// Mul sets ax to A x.
func (t *Tiles[T]) Mul(x, ax []float64) { t.mul(t.micro.dots, t.scale, x, ax) }

// MulT sets aty to Aᵀ y.
func (t *Tiles[T]) MulT(y, aty []float64) { t.mulT(t.micro.combine, t.scale, y, aty) }

// MulSquares is Mul with every entry of A squared.
func (t *Tiles[T]) MulSquares(x, out []float64) { t.mul(t.micro.dotsSquares, t.scale*t.scale, x, out) }

// MulTSquares is MulT with every entry of A squared: the diagonal of Aᵀ diag(y) A.
func (t *Tiles[T]) MulTSquares(y, out []float64) {
	t.mulT(t.micro.combineSquares, t.scale*t.scale, y, out)
}

// Normal sets ax to A x and out to Aᵀ diag(d) A x, reading each tile from memory once.
func (t *Tiles[T]) Normal(d, x, ax, out []float64) {
	xScale, dScale := unitScale(x), unitScale(d)
	narrow(t.input, x[:t.cols], xScale)
	clear(ax[:t.rows])
	undo := 1 / xScale / t.scale
	t.eachTile(func(tile *tile[T], s *tileScratch[T]) {
		s.gather(t.micro.dots, tile, t.input)
		for r, row := range tile.rows {
			ax[row] = float64(s.rows[r]) * undo
			s.rows[r] *= T(d[row] * dScale)
		}
		s.scatter(t.micro.combine, tile)
	})
	t.collect(out, undo/dScale/t.scale)
}

func (t *Tiles[T]) mul(dots kernel[T], matrixScale float64, x, ax []float64) {
	scale := unitScale(x)
	narrow(t.input, x[:t.cols], scale)
	clear(ax[:t.rows])
	undo := 1 / scale / matrixScale
	t.eachTile(func(tile *tile[T], s *tileScratch[T]) {
		s.gather(dots, tile, t.input)
		for r, row := range tile.rows {
			ax[row] = float64(s.rows[r]) * undo
		}
	})
}

func (t *Tiles[T]) mulT(combine kernel[T], matrixScale float64, y, aty []float64) {
	scale := unitScale(y)
	t.eachTile(func(tile *tile[T], s *tileScratch[T]) {
		clear(s.rows[:])
		for r, row := range tile.rows {
			s.rows[r] = T(y[row] * scale)
		}
		s.scatter(combine, tile)
	})
	t.collect(aty, 1/scale/matrixScale)
}

func (t *Tiles[T]) eachTile(visit func(tile *tile[T], s *tileScratch[T])) {
	parallel.Run(t.workers, func(w int) {
		clear(t.scratch[w].sums)
		for i := t.bounds[w]; i < t.bounds[w+1]; i++ {
			visit(&t.tiles[i], t.scratch[w])
		}
	})
}

// collect adds up the workers' sums.
func (t *Tiles[T]) collect(out []float64, factor float64) {
	clear(out[:t.cols])
	for _, s := range t.scratch {
		for j, sum := range s.sums[:t.cols] {
			out[j] += float64(sum) * factor
		}
	}
}

// entry is &v[column] for a column of a tile, which NewTiles has kept within the vectors.
// It spares the hottest scalar loops their bounds checks.
func entry[T Float](v *T, column int32) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(v), uintptr(uint32(column))*unsafe.Sizeof(*v)))
}

// gather sets s.rows to the tile's product with x. All scalar work comes first, so that the tile
// then streams from memory without a pause.
func (s *tileScratch[T]) gather(dots kernel[T], tile *tile[T], x []T) {
	v := &x[0]
	for at := 0; at < len(tile.cols); at += 8 {
		c, out := (*[8]int32)(tile.cols[at:]), (*[8]T)(s.columns[at:])
		out[0], out[1], out[2], out[3] = *entry(v, c[0]), *entry(v, c[1]), *entry(v, c[2]), *entry(v, c[3])
		out[4], out[5], out[6], out[7] = *entry(v, c[4]), *entry(v, c[5]), *entry(v, c[6]), *entry(v, c[7])
	}
	clear(s.rows[:])
	for at := 0; at < len(tile.cols); at += strip {
		dots(tileRows, &tile.values[at*tileRows], &s.columns[at], &s.rows[0])
	}
}

// scatter adds the tile's transposed product with s.rows to s.sums.
func (s *tileScratch[T]) scatter(combine kernel[T], tile *tile[T]) {
	clear(s.columns[:len(tile.cols)])
	for at := 0; at < len(tile.cols); at += strip {
		combine(tileRows, &tile.values[at*tileRows], &s.rows[0], &s.columns[at])
	}
	v := &s.sums[0]
	for at := 0; at < len(tile.cols); at += 8 {
		c, in := (*[8]int32)(tile.cols[at:]), (*[8]T)(s.columns[at:])
		*entry(v, c[0]) += in[0]
		*entry(v, c[1]) += in[1]
		*entry(v, c[2]) += in[2]
		*entry(v, c[3]) += in[3]
		*entry(v, c[4]) += in[4]
		*entry(v, c[5]) += in[5]
		*entry(v, c[6]) += in[6]
		*entry(v, c[7]) += in[7]
	}
}
