package sheet

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"fuzzyrt/internal/base/fault"
)

// The library keeps a sheet as full rows, and compares each merged range with every other.
const maxCells, maxMerged = 1_000_000, 5000

type workbook struct {
	*excelize.File
	path string
}

func fromWorkbook(path string, content []byte, sheet string, isHeader func(Row) bool) (table Table, err error) {
	err = fault.Attempt(func() error { // the library panics on some damaged files
		book, err := open(path, content)
		if err != nil {
			return err
		}
		defer book.Close()
		if sheet, table.Rows, err = book.find(sheet, isHeader); err != nil {
			return err
		}
		if err := checkLength(path, table.Rows); err != nil {
			return err
		}
		return book.complete(sheet, table.Rows)
	})
	if err != nil && !errors.Is(err, fault.ErrInput) && !errors.Is(err, ErrNoHeader) {
		return Table{}, fault.Inputf("%s cannot be read as an Excel workbook (%v); save it again as .xlsx or .csv", path, err)
	}
	return table, err
}

func open(path string, content []byte) (workbook, error) {
	const remedy = "copy the table to a new workbook"
	if len(content) > maxWorkbookBytes {
		return workbook{}, fault.Inputf("%s is larger than the limit of %d MiB; %s", path, maxWorkbookBytes>>20, remedy)
	}
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return workbook{}, err
	}
	unpacked := 0.0
	for _, part := range archive.File {
		unpacked += float64(part.UncompressedSize64)
	}
	if unpacked > maxUnpackedBytes {
		return workbook{}, fault.Inputf("%s unpacks to more than the limit of %d MiB; %s", path, maxUnpackedBytes>>20, remedy)
	}
	// With both limits equal, nothing is unpacked to the disk.
	file, err := excelize.OpenReader(bytes.NewReader(content), excelize.Options{UnzipSizeLimit: maxUnpackedBytes, UnzipXMLSizeLimit: maxUnpackedBytes})
	if err != nil {
		return workbook{}, err
	}
	for _, part := range file.Pkg.Range {
		if xml, _ := part.([]byte); cellsIn(xml) > maxCells || bytes.Count(xml, []byte("mergeCell ")) > maxMerged {
			return workbook{}, fault.Inputf("%s has a sheet beyond the limits of %d cells and %d merged ranges; %s", path, maxCells, maxMerged, remedy)
		}
	}
	return workbook{file, path}, nil
}

// cellsIn counts the cells of a sheet's XML from the first column to the last of each row.
func cellsIn(xml []byte) (cells int) {
	lastColumn, lastRow := 0, 0
	for reference := range bytes.SplitSeq(xml, []byte(` r="`)) {
		name, _, _ := bytes.Cut(reference[:min(len(reference), len("XFD1048576"))], []byte(`"`))
		if column, row, err := excelize.CellNameToCoordinates(string(name)); err == nil {
			if row != lastRow {
				lastColumn, lastRow = 0, row
			}
			cells, lastColumn = cells+max(column-lastColumn, 0), max(column, lastColumn)
		}
	}
	return cells
}

// find returns the sheet with the table, and the table's rows as they are shown.
func (w workbook) find(wanted string, isHeader func(Row) bool) (sheet string, table []Row, err error) {
	sheets := slices.DeleteFunc(w.GetSheetList(), func(name string) bool {
		if wanted != "" {
			return !strings.EqualFold(name, wanted)
		}
		visible, _ := w.GetSheetVisible(name)
		return !visible
	})
	switch {
	case len(w.GetSheetList()) == 0:
		return "", nil, errors.New("it has no sheets")
	case len(sheets) == 0:
		return "", nil, fault.Inputf("%s has no sheet %q; name one of %q", w.path, wanted, w.GetSheetList())
	}
	var headed []string
	for _, name := range sheets {
		texts, err := w.GetRows(name)
		if err != nil {
			return "", nil, err
		}
		var rows []Row
		for i, cells := range texts {
			if len(cells) > 0 {
				rows = append(rows, rowOf(i+1, cells))
			}
		}
		if rows = fromHeader(rows, isHeader); rows != nil {
			headed, table = append(headed, name), rows
		}
	}
	switch len(headed) {
	case 0:
		return "", nil, ErrNoHeader
	case 1:
		return headed[0], table, nil
	}
	return "", nil, fault.Inputf("%s has a table on each of the sheets %q; name one after a colon, as in %q", w.path, headed, w.path+":"+headed[0])
}

// complete gives the cells their exact numbers and their doubts, and repeats a merged cell in each of its rows.
func (w workbook) complete(sheet string, rows []Row) error {
	stored, err := w.GetRows(sheet, excelize.Options{RawCellValue: true})
	if err != nil {
		return err
	}
	for _, row := range rows {
		visible, err := w.GetRowVisible(sheet, row.Number)
		if err != nil {
			return err
		}
		var values Row
		if row.Number <= len(stored) {
			values = rowOf(row.Number, stored[row.Number-1])
		}
		for k := range row.Cells {
			value := values.At(k).Text
			name, _ := excelize.CoordinatesToCellName(k+1, row.Number)
			if row.Cells[k] = w.cell(sheet, name, row.Cells[k].Text, value); !visible && value != "" {
				row.Cells[k].Doubt = "is in a hidden row; show the row, or delete it"
			}
		}
	}
	merged, err := w.GetMergeCells(sheet, true)
	for _, area := range merged {
		left, top, _ := excelize.CellNameToCoordinates(area.GetStartAxis())
		_, bottom, _ := excelize.CellNameToCoordinates(area.GetEndAxis())
		first := slices.IndexFunc(rows, func(r Row) bool { return r.Number == top })
		for i := first + 1; first >= 0 && left > 0 && i < len(rows) && rows[i].Number <= bottom; i++ {
			rows[i].Cells = append(rows[i].Cells, make([]Cell, max(left-len(rows[i].Cells), 0))...)
			rows[i].Cells[left-1] = rows[first].At(left - 1)
		}
	}
	return err
}

func (w workbook) cell(sheet, name, shown, stored string) Cell {
	if (stored == "" || stored == "0") && w.isUncomputed(sheet, name, stored) {
		return Cell{Doubt: "has a formula with no saved value; open the workbook in a spreadsheet program, calculate it and save it"}
	}
	cell := Cell{Text: shown}
	index, _ := w.GetCellStyle(sheet, name)
	style, err := w.GetStyle(index)
	if err != nil || stored == "" {
		return cell
	}
	if style.Font != nil && style.Font.Strike {
		cell.Doubt = "is struck through; delete it, or take the line off"
	}
	if value, err := strconv.ParseFloat(stored, 64); err == nil && shown != stored {
		cell.Text = unrounded(shown, value, isPercentage(style))
	}
	return cell
}

// isUncomputed finds a formula from a program that cannot calculate. Some of those store 0, and ask the next to calculate all.
func (w workbook) isUncomputed(sheet, name, stored string) bool {
	formula, _ := w.GetCellFormula(sheet, name)
	if formula == "" {
		return false
	}
	kind, _ := w.GetCellType(sheet, name)
	calculation, _ := w.GetCalcProps()
	return *cmp.Or(calculation.FullCalcOnLoad, new(false)) || stored == "" && kind != excelize.CellTypeFormula
}

var (
	// literal matches the parts of a number format that are shown as they stand, or not at all.
	literal = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^]]*]`)
	// oneNumber matches a shown number with any sign and unit, but not a date or a time.
	oneNumber = regexp.MustCompile(`^([^\d.-]*)-?[\d.,]+(?:E[-+]\d+)?(\D*|.*cm3)$`)
)

func isPercentage(style *excelize.Style) bool {
	const wholePercent, percentWithDecimals = 9, 10 // built-in formats
	if style.CustomNumFmt != nil {
		return strings.Contains(literal.ReplaceAllString(*style.CustomNumFmt, ""), "%")
	}
	return style.NumFmt == wholePercent || style.NumFmt == percentWithDecimals
}

// unrounded puts a cell's whole value, to a spreadsheet's 15 digits, in place of the number that its format shows.
func unrounded(shown string, value float64, percentage bool) string {
	parts := oneNumber.FindStringSubmatch(shown)
	if parts == nil {
		return shown
	}
	if percentage {
		value *= 100
	}
	return fmt.Sprintf("%s%.15g%s", parts[1], value, parts[2])
}
