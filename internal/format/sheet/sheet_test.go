package sheet

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"fuzzyrt/internal/base/fault"
)

func isHeader(r Row) bool { return r.At(0).Text == "name" }

// read shows a file's table, or its error.
func read(t *testing.T, content []byte, sheet string) string {
	path := filepath.Join(t.TempDir(), "table")
	check(t, os.WriteFile(path, content, 0o666))
	table, err := Read(path, sheet, isHeader)
	if err != nil {
		if !errors.Is(err, fault.ErrInput) && !errors.Is(err, ErrNoHeader) {
			t.Errorf("%v is not the user's to mend", err)
		}
		return err.Error()
	}
	var text strings.Builder
	for _, row := range table.Rows[1:] {
		fmt.Fprint(&text, row.Number)
		for _, cell := range row.Cells {
			text.WriteString("|" + cell.Text + cell.Doubt)
		}
		text.WriteString("\n")
	}
	return text.String()
}

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func TestText(t *testing.T) {
	for text, want := range map[string]string{
		"\ufeff\"A\" title, 2\r\n\r\nname;x\r\n;\r\nR\xfccken;1,5\r\n": "5|Rücken|1,5\n",
		"name,x\na,\"two\nlines\" \n\nb, 5\" ring\nc,f(1, 2)":          "2|a|two\nlines\n4|b|5\" ring\n5|c|f(1, 2)\n",
		"name\tx\ty\na\t\t3":                   "2|a||3\n",
		"name,x\na,\"open\nb,2\n":              "row 2: a cell starts with a quote",
		"name,x,y\na,26,5,1\n":                 "row 2: it has more cells than the header",
		"a,b\n":                                "no row is a header",
		"name\n" + strings.Repeat("a\n", 2000): "row 2001: the table is longer than the limit",
		"\xd0\xcf\x11\xe0":                     "old format, or has a password",
		"PK\x03\x04 cut short":                 "cannot be read as an Excel workbook",
	} {
		if got := read(t, []byte(text), ""); !strings.Contains(got, want) {
			t.Errorf("%.60q gave %q, want %q", text, got, want)
		}
	}
}

func saved(t *testing.T, book *excelize.File) []byte {
	content, err := book.WriteToBuffer()
	check(t, err)
	return content.Bytes()
}

func TestAWorkbooksCellsHaveTheirWholeValuesAndShownUnits(t *testing.T) {
	const s = "Limits"
	book := excelize.NewFile()
	_, err := book.NewSheet(s)
	check(t, err, book.SetCellStr(s, "A2", "name"), book.SetCellStr(s, "A3", "merged"), book.MergeCell(s, "A3", "A4"), book.SetCellFormula(s, "A5", "1+1"),
		book.SetCellStr(s, "A6", "filtered"), book.SetRowVisible(s, 6, false), book.SetCalcProps(&excelize.CalcPropsOptions{FullCalcOnLoad: new(true)}))
	set := func(cell string, value float64, style excelize.Style) {
		index, err := book.NewStyle(&style)
		check(t, err, book.SetCellFloat(s, cell, value, -1, 64), book.SetCellStyle(s, cell, cell, index))
	}
	set("B3", 0.985, excelize.Style{NumFmt: 9})
	set("C3", 0.07, excelize.Style{CustomNumFmt: new(`"≤ "0.0%`)})
	set("D3", 27, excelize.Style{CustomNumFmt: new(`0"%"`)})
	set("B4", 6650.5, excelize.Style{CustomNumFmt: new(`#,##0" cGy"`)})
	set("C4", 45000, excelize.Style{NumFmt: 14})
	set("B5", 3, excelize.Style{Font: &excelize.Font{Strike: true}})
	got := read(t, saved(t, book), "")
	for _, want := range []string{"3|merged|98.5%|≤ 7%|27%\n4|merged|6650.5 cGy|03-15-23\n", "5|has a formula with no saved value", "|3is struck through", "6|filteredis in a hidden row"} {
		if !strings.Contains(got, want) {
			t.Errorf("got %q, want %q in it", got, want)
		}
	}

	check(t, book.SetCellStr("Sheet1", "A1", "name"), book.SetCellStr("Sheet1", "A2", "first"))
	for sheet, want := range map[string]string{"": `on each of the sheets ["Sheet1" "Limits"]`, "sheet1": "2|first\n", "Other": `no sheet "Other"`} {
		if got := read(t, saved(t, book), sheet); !strings.Contains(got, want) {
			t.Errorf("the sheet %q gave %q, want %q", sheet, got, want)
		}
	}
	check(t, book.SetSheetVisible(s, false))
	if got := read(t, saved(t, book), ""); got != "2|first\n" {
		t.Errorf("beside a hidden sheet, got %q", got)
	}
}

func TestAWorkbookThatWouldFillTheMemoryIsRefused(t *testing.T) {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", Method: zip.Deflate, UncompressedSize64: maxUnpackedBytes + 1})
	check(t, err, archive.Close())
	wide := excelize.NewFile()
	rows, err := wide.NewStreamWriter("Sheet1")
	for row := range 100 {
		check(t, err, rows.SetRow(fmt.Sprint("XFD", row+1), []any{1}))
	}
	check(t, rows.Flush())
	for want, content := range map[string][]byte{"unpacks to more than": packed.Bytes(), "beyond the limits of 1000000 cells": saved(t, wide)} {
		if got := read(t, content, ""); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
