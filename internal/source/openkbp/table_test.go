package openkbp

import (
	"errors"
	"slices"
	"testing"

	"fuzzyrt/internal/base/fault"
)

var savedTables = []string{
	"row,column,angle\n1,2,3\n4,5,6\n", "1,2,3\n\n4.0,5,6", "\"Row\";\"Column\";\"Angle\"\n\"1\";2;3\n;;\n4;5;6\n", "angle\trow\tcolumn\n3\t1\t2\n6\t4\t5\n",
	"row,column,angle,note\n1,2,3,seen\n4,5,6\n", ",row,column,angle\n0,1,2,3\n1,4,5,6\n", "# note\nrow, column, angle,\n1, 2, 3,\n4, 5, 6,\n",
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for _, text := range savedTables {
		if got, err := parseTable("table", text, beamletColumns); err != nil || !slices.Equal(got.rows, [][3]float64{{1, 2, 3}, {4, 5, 6}}) {
			t.Errorf("%q: got %v, %v", text, got.rows, err)
		}
	}
}

func FuzzTables(f *testing.F) {
	for _, text := range append(savedTables, ",data\n7,\n", ",data\n7,1.5\n", "3.9e+00\n") {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, columns := range [][]column{sizeColumns, maskColumns, doseColumns, beamletColumns} {
			got, err := parseTable("table", text, columns)
			outside := slices.ContainsFunc(got.rows, func(row [3]float64) bool { return !(row[0] >= 0 && row[0] < voxels) })
			if outside || err != nil && !errors.Is(err, fault.ErrInput) {
				t.Fatal(got, err)
			}
		}
	})
}
