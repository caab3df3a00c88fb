package matrixfile

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"
	"strings"

	"fuzzyrt/internal/base/bigalloc"
	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
)

// blockSize is how many entries are inflated at a time.
const blockSize = 1 << 16

// savedMatrix is an archive from scipy.sparse.save_npz. It is read in two passes, of which the first
// sizes the columns, so that nothing but the result is held.
type savedMatrix struct {
	archive
	format              string
	rows, cols, entries int
}

func (z archive) openSparse() (Header, error) {
	format, err := z.format()
	if err != nil {
		return Header{}, err
	}
	shape, err := z.numbers("shape", 2)
	if err != nil {
		return Header{}, err
	}
	data, err := z.numbers("data", -1)
	if err != nil {
		return Header{}, err
	}
	s := savedMatrix{z, format, index(shape.next()), index(shape.next()), data.length}
	return Header{s.rows, s.cols, s.entries, s.read}, cmp.Or(shape.finish(), checkSize(z.path, s.rows, s.cols, s.entries))
}

// format reads a short text, be it of bytes or of UTF-32.
func (z archive) format() (string, error) {
	a, err := z.array("format")
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(io.LimitReader(a.data, 64))
	if err != nil {
		return "", unreadable(a.place, err)
	}
	format := strings.ReplaceAll(string(text), "\x00", "")
	if !slices.Contains([]string{"csr", "csc", "coo"}, format) {
		return "", fault.Inputf("%s: the sparse format %.20q is not read; save the matrix after tocsr()", z.path, format)
	}
	return format, nil
}

// index gives -1 for what is no whole number from 0.
func index(x float64) int {
	if x < 0 || x > 1<<53 || x != math.Trunc(x) {
		return -1
	}
	return int(x)
}

func (s savedMatrix) outside(k int) error {
	return fault.Inputf("%s: entry %d of data lies outside the %d×%d matrix; %s", s.path, k, s.rows, s.cols, damagedRemedy)
}

func (s savedMatrix) read(ctx context.Context) (*sparse.Matrix, error) {
	m, err := s.sizeColumns(ctx)
	if err != nil {
		return nil, err
	}
	rows, rowsErr := s.openPlaces(0)
	cols, colsErr := s.openPlaces(1)
	data, dataErr := s.numbers("data", s.entries)
	if err := cmp.Or(rowsErr, colsErr, dataErr); err != nil {
		return nil, err
	}
	m.RowIndex, m.Values = bigalloc.Make[int32](s.entries), bigalloc.Make[float64](s.entries)
	next := slices.Clone(m.ColStart)
	err = s.eachBlock(ctx, []series{rows, cols, {data, data.fill}}, func(first int, blocks [][]float64) error {
		for k, value := range blocks[2] {
			i, j := place(blocks[0][k], s.rows), place(blocks[1][k], s.cols)
			if i < 0 || j < 0 || next[j] == m.ColStart[j+1] {
				return s.outside(first + k)
			}
			if !isFinite(value) {
				return notFinite(s.path, value, i, j)
			}
			m.RowIndex[next[j]], m.Values[next[j]] = int32(i), value
			next[j]++
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	m.Tidy()
	return checkSums(s.path, m)
}

// place gives -1 for what is no index among count.
func place(x float64, count int) int {
	if i := int(x); float64(i) == x && uint(i) < uint(count) {
		return i
	}
	return -1
}

func (s savedMatrix) sizeColumns(ctx context.Context) (*sparse.Matrix, error) {
	cols, err := s.openPlaces(1)
	if err != nil {
		return nil, err
	}
	m := sparse.Zero(s.rows, s.cols)
	err = s.eachBlock(ctx, []series{cols}, func(first int, blocks [][]float64) error {
		for k, x := range blocks[0] {
			j := place(x, s.cols)
			if j < 0 {
				return s.outside(first + k)
			}
			m.ColStart[j+1]++
		}
		return nil
	})
	for j := range m.Cols {
		m.ColStart[j+1] += m.ColStart[j]
	}
	return m, err
}

// series gives a number for each entry in turn. A defect sets its array's err.
type series struct {
	*array
	fill func([]float64)
}

// eachBlock reads some series side by side.
func (s savedMatrix) eachBlock(ctx context.Context, all []series, visit func(first int, blocks [][]float64) error) error {
	blocks := make([][]float64, len(all))
	for first := 0; first < s.entries; first += blockSize {
		size := min(blockSize, s.entries-first)
		parallel.Each(parallel.Workers(0), len(all), func(_, i int) {
			blocks[i] = slices.Grow(blocks[i][:0], size)[:size]
			all[i].fill(blocks[i])
		})
		for _, one := range all {
			if err := cmp.Or(one.err, ctx.Err()); err != nil {
				return err
			}
		}
		if err := visit(first, blocks); err != nil {
			return err
		}
	}
	for _, one := range all {
		if err := one.finish(); err != nil {
			return err
		}
	}
	return nil
}

// openPlaces opens the entries' rows for the axis 0, and their columns for 1.
func (s savedMatrix) openPlaces(axis int) (series, error) {
	name := [2]string{"row", "col"}[axis]
	switch {
	case s.format == [2]string{"csr", "csc"}[axis]:
		offsets, err := s.numbers("indptr", [2]int{s.rows, s.cols}[axis]+1)
		if err != nil {
			return series{}, err
		}
		return series{offsets, expandOffsets(offsets, s.entries)}, nil
	case s.format != "coo":
		name = "indices"
	case s.members["coords"] != nil:
		return s.openCoords(axis)
	}
	a, err := s.numbers(name, s.entries)
	return series{a, a.fill}, err
}

// openCoords opens the one array, of rows and then columns, that newer SciPy may write for both.
func (s savedMatrix) openCoords(axis int) (series, error) {
	a, err := s.numbers("coords", 2*s.entries)
	if err != nil {
		return series{}, err
	}
	if a.fortran { // each row is followed by its column
		return series{a, func(into []float64) {
			for k := range into {
				into[k] = [2]float64{a.next(), a.next()}[axis]
			}
		}}, nil
	}
	_, _ = a.data.Discard(axis * s.entries * a.number.Size) // a fault shows again at the next read
	return series{a, a.fill}, nil
}

// expandOffsets turns indptr into the line of each entry in turn.
func expandOffsets(offsets *array, entries int) func([]float64) {
	line, end, k := -1, index(offsets.next()), 0
	sound := end == 0
	return func(into []float64) {
		for at := range into {
			for ; sound && k >= end; line++ {
				start := end
				if sound = line+2 < offsets.length; sound {
					end = index(offsets.next())
					sound = start <= end && end <= entries
				}
			}
			into[at], k = float64(line), k+1
		}
		if !sound {
			offsets.err = cmp.Or(offsets.err, fault.Inputf("%s does not rise from 0 to the %d entries; %s", offsets.place, entries, damagedRemedy))
		}
	}
}
