package report

import (
	"bytes"
	"encoding/csv"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

const planPrefix = "plan-"

// PlanFolder names the folder of a curve's plan, counted from 0.
func PlanFolder(index int) string { return planPrefix + strconv.Itoa(index+1) }

// PlanIndex inverts PlanFolder.
func PlanIndex(name string) (index int, is bool) {
	number, _ := strconv.Atoi(strings.TrimPrefix(name, planPrefix))
	return number - 1, number > 0 && name == PlanFolder(number-1)
}

// SavedCurve is what a folder holds of a trade-off.
type SavedCurve struct {
	Plans            []string // the folders that its table lists; nil if it has no such table
	HasPage, Stopped bool
}

// FindCurve passes over files that have only the names of a trade-off's.
func FindCurve(dir string) (saved SavedCurve) {
	page := headOf(filepath.Join(dir, CurveHTMLFile))
	saved.HasPage = bytes.Contains(page, []byte(": a trade-off · fuzzyrt</title>"))
	saved.Stopped = saved.HasPage && bytes.Contains(page, []byte(`<section id="stopped"`))
	rows, _ := csv.NewReader(bytes.NewReader(headOf(filepath.Join(dir, CurveCSVFile)))).ReadAll()
	if len(rows) == 0 || !slices.Equal(rows[0], curveColumns) {
		return saved
	}
	for _, row := range rows[1:] {
		if _, is := PlanIndex(row[0]); is {
			saved.Plans = append(saved.Plans, row[0])
		}
	}
	return saved
}

// headOf reads enough of a file to tell whose it is, and nothing of what is no regular file.
func headOf(path string) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, 64<<10))
	return head
}
