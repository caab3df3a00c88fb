package kernels

import "fuzzyrt/internal/parallel"

// tileScratch is a worker's line of columns and its values for the rows of one tile.
type tileScratch[T Float] struct {
	line [strip]T
	rows [tileRows]T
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

// Normal sets out to Aᵀ diag(d) A x, reading each tile from memory once.
func (t *Tiles[T]) Normal(d, x, out []float64) {
	xScale, dScale := unitScale(x), unitScale(d)
	narrow(t.input, x[:t.cols], xScale)
	t.eachTile(func(tile *tile[T], s *tileScratch[T], sums []T) {
		s.gather(t.micro.dots, tile, t.input)
		for r, row := range tile.rows {
			s.rows[r] *= T(d[row] * dScale)
		}
		s.scatter(t.micro.combine, tile, sums, uintptr(len(tile.values)*sizeOf[T]()))
	})
	t.collect(out, 1/xScale/dScale/t.scale/t.scale)
}

func (t *Tiles[T]) mul(dots kernel[T], matrixScale float64, x, ax []float64) {
	scale := unitScale(x)
	narrow(t.input, x[:t.cols], scale)
	clear(ax[:t.rows])
	undo := 1 / scale / matrixScale
	t.eachTile(func(tile *tile[T], s *tileScratch[T], _ []T) {
		s.gather(dots, tile, t.input)
		for r, row := range tile.rows {
			ax[row] = float64(s.rows[r]) * undo
		}
	})
}

func (t *Tiles[T]) mulT(combine kernel[T], matrixScale float64, y, aty []float64) {
	scale := unitScale(y)
	t.eachTile(func(tile *tile[T], s *tileScratch[T], sums []T) {
		for r, row := range tile.rows {
			s.rows[r] = T(y[row] * scale)
		}
		s.scatter(combine, tile, sums, lookahead)
	})
	t.collect(aty, 1/scale/matrixScale)
}

func (t *Tiles[T]) eachTile(visit func(tile *tile[T], s *tileScratch[T], sums []T)) {
	parallel.Run(t.workers, func(w int) {
		clear(t.sums[w])
		for i := t.bounds[w]; i < t.bounds[w+1]; i++ {
			visit(&t.tiles[i], t.scratch[w], t.sums[w])
		}
	})
}

// collect adds up the workers' sums.
func (t *Tiles[T]) collect(out []float64, factor float64) {
	clear(out[:t.cols])
	for _, sums := range t.sums {
		for j, sum := range sums[:t.cols] {
			out[j] += float64(sum) * factor
		}
	}
}

// gather sets s.rows to the tile's product with x.
func (s *tileScratch[T]) gather(dots kernel[T], tile *tile[T], x []T) {
	clear(s.rows[:])
	for at := 0; at < len(tile.cols); at += strip {
		cols := (*[strip]int32)(tile.cols[at:])
		for i := 0; i < strip; i += 4 {
			s.line[i], s.line[i+1], s.line[i+2], s.line[i+3] = x[cols[i]], x[cols[i+1]], x[cols[i+2]], x[cols[i+3]]
		}
		values := tile.values[at*tileRows:][:tileStrip]
		dots(tileRows, &values[0], &s.line[0], &s.rows[0], address(values)+lookahead)
	}
}

// scatter adds the tile's transposed product with s.rows to sums, prefetching ahead bytes on.
func (s *tileScratch[T]) scatter(combine kernel[T], tile *tile[T], sums []T, ahead uintptr) {
	for at := 0; at < len(tile.cols); at += strip {
		clear(s.line[:])
		values := tile.values[at*tileRows:][:tileStrip]
		combine(tileRows, &values[0], &s.rows[0], &s.line[0], address(values)+ahead)
		cols := (*[strip]int32)(tile.cols[at:])
		for i := 0; i < strip; i += 4 {
			sums[cols[i]] += s.line[i]
			sums[cols[i+1]] += s.line[i+1]
			sums[cols[i+2]] += s.line[i+2]
			sums[cols[i+3]] += s.line[i+3]
		}
	}
}
