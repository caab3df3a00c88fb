package matrixfile

import (
	"bufio"
	"context"
	"encoding/binary"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/raw"
)

const (
	npyMagic     = "\x93NUMPY"
	maxNPYHeader = 1 << 16
)

// The header is a Python dictionary with these three keys.
var (
	descrKey = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)`)
	orderKey = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeKey = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
	realType = regexp.MustCompile(`^[<>|=]?(f[248]|[iu][1248]|b1)$`)
)

// array is a NumPy array whose header has been read. Its numbers are then taken one by one, so
// that memory follows what the file really holds.
type array struct {
	place   string
	descr   string
	fortran bool
	shape   []int
	length  int
	number  raw.Type // has no Size unless the array holds real numbers

	data *bufio.Reader
	err  error // the first that next met
}

// openArray reads the header of an .npy stream of the given size.
func openArray(place string, source io.Reader, size int64) (*array, error) {
	a := &array{place: place, data: bufio.NewReaderSize(source, 64<<10), length: 1}
	header, err := a.readHeader()
	if err != nil {
		return nil, err
	}
	descr, order, shape := descrKey.FindStringSubmatch(header), orderKey.FindStringSubmatch(header), shapeKey.FindStringSubmatch(header)
	if descr == nil || order == nil || shape == nil {
		return nil, a.damaged()
	}
	a.descr, a.fortran = descr[1], order[1] == "True"
	for _, field := range strings.FieldsFunc(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		extent, err := strconv.Atoi(field)
		if err != nil || extent > math.MaxInt32 || a.length*extent > 1<<31 {
			return nil, fault.Inputf("%s: the shape (%.80s) is beyond the limit of %d numbers; if that is its real size, save it as a sparse matrix", place, shape[1], 1<<31)
		}
		a.shape, a.length = append(a.shape, extent), a.length*extent
	}
	if code := realType.FindStringSubmatch(a.descr); code != nil {
		kind := map[byte]raw.Kind{'f': raw.Float, 'i': raw.Signed}[code[1][0]]
		a.number = raw.Type{Kind: kind, Size: int(code[1][1] - '0'), BigEndian: a.descr[0] == '>'}
	}
	if int64(a.length*a.number.Size+len(header)) > size {
		return nil, unreadable(place, io.ErrUnexpectedEOF)
	}
	return a, nil
}

func (a *array) damaged() error {
	return fault.Inputf("%s: the NumPy header is damaged or of an unknown version; %s", a.place, damagedRemedy)
}

func (a *array) readHeader() (string, error) {
	var start [len(npyMagic) + 2]byte
	var size [4]byte
	if _, err := io.ReadFull(a.data, start[:]); err != nil {
		return "", unreadable(a.place, err)
	}
	width := map[byte]int{1: 2, 2: 4, 3: 4}[start[len(npyMagic)]]
	if _, err := io.ReadFull(a.data, size[:width]); err != nil {
		return "", unreadable(a.place, err)
	}
	length := binary.LittleEndian.Uint32(size[:])
	if string(start[:len(npyMagic)]) != npyMagic || length > maxNPYHeader {
		return "", a.damaged()
	}
	header := make([]byte, length)
	if _, err := io.ReadFull(a.data, header); err != nil {
		return "", unreadable(a.place, err)
	}
	return string(header), nil
}

func (a *array) checkReal() error {
	if a.number.Size == 0 {
		return fault.Inputf("%s: the array's type %.20q is no real number; save it after astype(float), or with scipy.sparse.save_npz if it is sparse", a.place, a.descr)
	}
	return nil
}

// next returns the next number, or 0 once a.err is set.
func (a *array) next() float64 {
	if a.err != nil {
		return 0
	}
	bytes, err := a.data.Peek(a.number.Size)
	if err != nil {
		a.err = unreadable(a.place, err)
		return 0
	}
	_, _ = a.data.Discard(len(bytes)) // they are buffered
	if a.number.Kind == raw.Float && a.number.Size == 2 {
		return halfFloat(uint16(raw.Type{Size: 2, BigEndian: a.number.BigEndian}.Decode(bytes)))
	}
	return a.number.Decode(bytes)
}

// fill is next for many numbers.
func (a *array) fill(into []float64) {
	size := a.number.Size
	for len(into) > 0 && size >= 4 && !a.number.BigEndian && a.number.Kind != raw.Unsigned {
		bytes, _ := a.data.Peek(min(len(into)*size, a.data.Size()))
		some := into[:len(bytes)/size]
		if len(some) == 0 {
			break // next says why
		}
		decodeLittleEndian(some, bytes, a.number)
		_, _ = a.data.Discard(len(some) * size) // they are buffered
		into = into[len(some):]
	}
	for k := range into {
		into[k] = a.next()
	}
}

// decodeLittleEndian is for floats and signed integers of 4 or 8 bytes.
func decodeLittleEndian(into []float64, bytes []byte, t raw.Type) {
	for k := range into {
		switch {
		case t.Kind == raw.Signed && t.Size == 4:
			into[k] = float64(int32(binary.LittleEndian.Uint32(bytes[4*k:])))
		case t.Kind == raw.Signed:
			into[k] = float64(int64(binary.LittleEndian.Uint64(bytes[8*k:])))
		case t.Size == 4:
			into[k] = float64(math.Float32frombits(binary.LittleEndian.Uint32(bytes[4*k:])))
		default:
			into[k] = math.Float64frombits(binary.LittleEndian.Uint64(bytes[8*k:]))
		}
	}
}

// halfFloat decodes IEEE 754 binary16.
func halfFloat(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

// finish reads to the end, where an archive checks its sum.
func (a *array) finish() error {
	if a.err == nil {
		if _, err := io.Copy(io.Discard, a.data); err != nil {
			return unreadable(a.place, err)
		}
	}
	return a.err
}

func (a *array) asMatrix() (Header, error) {
	if err := a.checkReal(); err != nil {
		return Header{}, err
	}
	if len(a.shape) != 2 {
		return Header{}, fault.Inputf("%s: the array has the shape %v; reshape it to two dimensions, with a row per voxel and a column per beamlet", a.place, a.shape)
	}
	s := Header{Rows: a.shape[0], Cols: a.shape[1], Entries: (a.length + 3) / 4, Read: a.readDense}
	return s, checkSize(a.place, s.Rows, s.Cols, a.length)
}

func (a *array) readDense(ctx context.Context) (*sparse.Matrix, error) {
	var entries sparse.Triplets
	rows, cols := a.shape[0], a.shape[1]
	for k := 0; k < a.length && a.err == nil; k++ {
		if err := interrupted(ctx, k); err != nil {
			return nil, err
		}
		value := a.next()
		if value == 0 {
			continue
		}
		i, j := k/cols, k%cols
		if a.fortran {
			i, j = k%rows, k/rows
		}
		if !isFinite(value) {
			return nil, notFinite(a.place, value, i, j)
		}
		entries.Add(i, j, value)
	}
	if err := a.finish(); err != nil {
		return nil, err
	}
	return entries.Matrix(rows, cols), nil
}

// interrupted looks at the context only now and then, as step k of a long loop.
func interrupted(ctx context.Context, k int) error {
	if k%(1<<14) != 0 {
		return nil
	}
	return ctx.Err()
}
