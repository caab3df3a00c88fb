package matrixfile

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzip"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/format/textfile"
)

const (
	maxLine    = 1 << 20
	maxComment = 16 << 20 // bytes of comments and blank lines in a row

	exampleBanner = "%%MatrixMarket matrix coordinate real general"
)

// market reads the Matrix Market exchange format (Boisvert, Pozo and Remington, NISTIR 5935).
type market struct {
	path  string
	lines *bufio.Scanner
	line  int
	room  int64    // the bytes that the text may still have
	words [][]byte // of the current line

	dense, pattern bool
	mirror         float64 // what an entry off the diagonal is multiplied by across it; 0 for none
	rows, cols     int
	count          int // of the entries that are written
}

func openMarket(in input) (Header, error) {
	// Decoding can triple a byte of a code page.
	m, text := &market{path: in.path, room: 3*in.Size() + 1}, io.Reader(in)
	if bytes.HasPrefix(in.start(), []byte(gzipMagic)) {
		inflated, err := gzip.NewReader(in)
		if err != nil {
			return Header{}, unreadable(in.path, err)
		}
		m.room, text = in.inflatedLimit(), inflated
	}
	m.lines = bufio.NewScanner(textfile.NewReader(text))
	m.lines.Buffer(make([]byte, 64<<10), maxLine)
	if err := m.readBanner(); err != nil {
		return Header{}, err
	}
	if err := m.readSize(); err != nil {
		return Header{}, err
	}
	entries := m.count
	if m.dense {
		entries = (entries + 3) / 4
	}
	return Header{m.rows, m.cols, entries, m.read}, nil
}

func (m *market) place() string { return fmt.Sprintf("%s, line %d", m.path, m.line) }

func (m *market) errorf(format string, args ...any) error {
	return fault.Inputf("%s: %w", m.place(), fmt.Errorf(format, args...))
}

// advance splits the next line that has any words before the comment mark. It returns io.EOF at the end.
func (m *market) advance(commentMark string) error {
	for before := m.room; m.lines.Scan(); {
		m.line++
		text := m.lines.Bytes()
		if m.room -= int64(len(text) + 1); m.room < 0 {
			return m.errorf("the text inflates to over %d times the size of the file; if it is not damaged, unpack it with gunzip", matfile.MaxExpansion)
		}
		if before-m.room > maxComment {
			return m.errorf("comments and blank lines run beyond the limit of %d bytes; remove them", maxComment)
		}
		text, _, _ = bytes.Cut(text, []byte(commentMark))
		if m.words = slices.AppendSeq(m.words[:0], bytes.FieldsSeq(text)); len(m.words) > 0 {
			// A stream that fails ends in part of a line, which would be blamed instead.
			if m.lines.Err() == nil {
				return nil
			}
		}
	}
	switch err := m.lines.Err(); {
	case err == nil:
		return io.EOF
	case errors.Is(err, textfile.ErrBinary) && m.room > 0 && m.cols == 0:
		return fault.Inputf("%s is in no known format; %s", m.path, formats)
	case errors.Is(err, bufio.ErrTooLong):
		m.line++
		return m.errorf("the line is longer than the limit of %d bytes; write one entry a line", maxLine)
	default:
		return unreadable(m.place(), err)
	}
}

func (m *market) readBanner() error {
	err := m.advance("\n")
	if errors.Is(err, io.EOF) {
		return fault.Inputf("%s is empty; %s", m.path, damagedRemedy)
	} else if err != nil {
		return err
	}
	line := strings.ToLower(string(bytes.Join(m.words, []byte(" "))))
	rest, isMarket := strings.CutPrefix(strings.TrimLeft(line, "% "), "matrixmarket")
	words := strings.Fields(rest)
	switch {
	case strings.HasPrefix(line, "# created by octave"), strings.HasPrefix(line, "# name:"):
		return m.errorf("this is Octave's text format; load it in Octave and save it with: save -v7 matrix.mat")
	case !isMarket:
		return m.errorf("this is no Matrix Market file, which starts like %q; %s", exampleBanner, formats)
	case len(words) != 4 || words[0] != "matrix" || words[1] != "coordinate" && words[1] != "array":
		return m.errorf("the header describes no matrix; write it like %q", exampleBanner)
	}
	m.dense, m.pattern = words[1] == "array", words[2] == "pattern"
	if !slices.Contains([]string{"real", "double", "integer", "unsigned-integer"}, words[2]) && (!m.pattern || m.dense) {
		return m.errorf("the entries are %.20q; export the matrix with real numbers", words[2])
	}
	mirror, known := map[string]float64{"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[words[3]]
	if m.mirror = mirror; !known {
		return m.errorf("the symmetry %.20q is unknown; write general, symmetric or skew-symmetric", words[3])
	}
	return nil
}

func (m *market) readSize() error {
	if err := m.advance("%"); errors.Is(err, io.EOF) {
		return unreadable(m.place(), err)
	} else if err != nil {
		return err
	}
	sizes, layout := make([]int, 3), "rows, columns and entries"
	if m.dense {
		sizes, layout = sizes[:2], "rows and columns"
	}
	if len(m.words) != len(sizes) {
		return m.misshapen("the numbers of " + layout)
	}
	for k, word := range m.words {
		if sizes[k] = whole(word); sizes[k] < 0 {
			return m.misshapen("the numbers of " + layout)
		}
	}
	m.rows, m.cols = sizes[0], sizes[1]
	if err := checkSize(m.place(), m.rows, m.cols, 0); err != nil {
		return err
	}
	switch {
	case m.mirror != 0 && m.rows != m.cols:
		return m.errorf("a %d×%d matrix cannot be symmetric; write general in the header", m.rows, m.cols)
	case !m.dense:
		m.count = sizes[2]
	case m.mirror == 0:
		m.count = m.rows * m.cols
	default:
		m.count = m.rows * (m.rows + int(m.mirror)) / 2
	}
	if err := checkSize(m.place(), m.rows, m.cols, m.count); err != nil {
		return err
	}
	if int64(m.count) > m.room/2 {
		return m.errorf("%d entries are announced, more than the file can hold; %s", m.count, damagedRemedy)
	}
	return nil
}

// misshapen reports a line that is not what it should be.
func (m *market) misshapen(expected string) error {
	text, remedy := bytes.Join(m.words, []byte(" ")), "separated by spaces"
	if bytes.Contains(text, []byte(",")) {
		remedy += ", with a point for decimals and no decimal comma or other comma"
	}
	return m.errorf("cannot read %.60q; write %s, %s", text, expected, remedy)
}

// number also takes Fortran's exponent, as in 1.5D-3.
func number(word []byte) (float64, bool) {
	value, err := strconv.ParseFloat(string(word), 64)
	if errors.Is(err, strconv.ErrSyntax) {
		value, err = strconv.ParseFloat(strings.Replace(strings.ToLower(string(word)), "d", "e", 1), 64)
	}
	return value, !errors.Is(err, strconv.ErrSyntax) && !bytes.ContainsRune(word, '_')
}

// whole gives -1 for what is no whole number from 0. MATLAB and NumPy may write one as 3.0e+00.
func whole(word []byte) int {
	if n, err := strconv.Atoi(string(word)); err == nil {
		return max(n, -1)
	}
	if value, ok := number(word); ok {
		return index(value)
	}
	return -1
}

func (m *market) read(ctx context.Context) (*sparse.Matrix, error) {
	var entries sparse.Triplets
	row, col := m.firstRow(0), 0 // the next place of a dense matrix
	side := 0                    // of the diagonal that a symmetric matrix is given on
	for k := range m.count {
		if err := interrupted(ctx, k); err != nil {
			return nil, err
		}
		if err := m.advance("%"); errors.Is(err, io.EOF) {
			return nil, m.errorf("the file ends after %d of its %d entries; %s", k, m.count, damagedRemedy)
		} else if err != nil {
			return nil, err
		}
		i, j, value, err := m.entry()
		if err != nil {
			return nil, err
		}
		if m.dense {
			if i, j, row = row, col, row+1; row == m.rows {
				row, col = m.firstRow(col+1), col+1
			}
		}
		if entries.Add(i, j, value); m.mirror != 0 && i != j {
			if side*(i-j) < 0 {
				return nil, m.errorf("a symmetric matrix has entries on both sides of its diagonal; keep one side, or write general in the header")
			}
			side = i - j
			entries.Add(j, i, m.mirror*value)
		}
	}
	if err := m.advance("%"); err == nil {
		return nil, m.errorf("there are more than the %d entries announced; correct the line of sizes", m.count)
	} else if !errors.Is(err, io.EOF) {
		return nil, err
	}
	return checkSums(m.path, entries.Matrix(m.rows, m.cols))
}

// firstRow is where a column of a dense matrix starts, since a mirrored one gives only its lower part.
func (m *market) firstRow(col int) int {
	switch {
	case m.mirror > 0:
		return col
	case m.mirror < 0:
		return col + 1
	}
	return 0
}

// entry reads the current line. Its place counts from 0, and is not given for a dense matrix.
func (m *market) entry() (i, j int, value float64, err error) {
	words, layout := 3, "a row, a column and a value"
	if m.dense {
		words, layout = 1, "one value a line"
	} else if m.pattern {
		words, layout = 2, "a row and a column"
	}
	value, ok := 1, len(m.words) == words
	if ok && !m.pattern {
		value, ok = number(m.words[words-1])
	}
	if ok && !m.dense {
		i, j = whole(m.words[0])-1, whole(m.words[1])-1
	}
	switch {
	case !ok || i < -1 || j < -1:
		err = m.misshapen(layout)
	case i < 0 || j < 0 || i >= m.rows || j >= m.cols:
		err = m.errorf("row %d, column %d is outside the %d×%d matrix; count both from 1, and check the line of sizes", i+1, j+1, m.rows, m.cols)
	case !isFinite(value):
		err = m.errorf("the entry is %v; %s", value, finiteRemedy)
	}
	return i, j, value, err
}
