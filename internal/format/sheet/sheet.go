// Package sheet finds a table in a spreadsheet's file: CSV as any program or person writes it, or an Excel workbook.
package sheet

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/textfile"
)

// The limits on a file.
const (
	maxTextBytes     = 1 << 20
	maxWorkbookBytes = 16 << 20
	maxUnpackedBytes = 32 << 20
	maxRows          = 2000
)

// Table is a header and the rows below it.
type Table struct {
	Rows      []Row // the first is the header
	Separator rune  // 0 in a workbook
}

// Row is a row of a table.
type Row struct {
	Number int // as a spreadsheet program shows it
	Cells  []Cell
}

// Cell is a cell of a table. A number has all its digits, and the unit that its format shows.
type Cell struct {
	Text  string
	Doubt string // why it may not be meant, and the remedy; it continues a sentence that starts with the cell
}

// At returns the cell of a column, which is empty beyond the row's ends.
func (r Row) At(column int) Cell {
	if column < 0 || column >= len(r.Cells) {
		return Cell{}
	}
	return r.Cells[column]
}

// ErrNoHeader is the error for a file in which no row is a header.
var ErrNoHeader = errors.New("no row is a header")

// Read returns the table that starts at the first header. In a workbook it is on the named sheet, or
// else on the only one that has a header. The kind of file is told by its content.
func Read(path, sheet string, isHeader func(Row) bool) (Table, error) {
	content, err := head(path, maxWorkbookBytes+1)
	switch {
	case err != nil:
		return Table{}, fault.Inputf("%w; give the path of a readable table", err)
	case bytes.HasPrefix(content, []byte("\xd0\xcf\x11\xe0")):
		return Table{}, fault.Inputf("%s is in Excel's old format, or has a password; save it as .xlsx with no password", path)
	case bytes.HasPrefix(content, []byte("PK\x03\x04")):
		return fromWorkbook(path, content, sheet, isHeader)
	}
	text, err := textfile.ReadAll(path, bytes.NewReader(content), maxTextBytes)
	if err != nil {
		return Table{}, err
	}
	return FromText(path, text, isHeader)
}

func head(path string, size int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, size))
}

func rowOf(number int, texts []string) Row {
	row := Row{Number: number}
	for _, text := range texts {
		row.Cells = append(row.Cells, Cell{Text: text})
	}
	return row
}

// fromHeader drops the rows above the first header, and gives nil if there is none.
func fromHeader(rows []Row, isHeader func(Row) bool) []Row {
	if first := slices.IndexFunc(rows, isHeader); first >= 0 {
		return rows[first:]
	}
	return nil
}

func checkLength(name string, rows []Row) error {
	if len(rows) > maxRows {
		return fault.Inputf("%s, row %d: the table is longer than the limit of %d rows; check that it is the right file", name, rows[maxRows].Number, maxRows)
	}
	return nil
}
