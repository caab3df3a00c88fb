package derived

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fuzzyrt/internal/base/fault"
	_ "fuzzyrt/internal/base/seeded"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

func randomSpace(t *rapid.T) (s *dataset.Space, rowOf []int32) {
	s = &dataset.Space{}
	for axis := range s.Grid.Size {
		s.Grid.Size[axis] = rapid.IntRange(1, 6).Draw(t, "size")
		s.Grid.Step[axis] = rapid.SampledFrom([]float64{1, 2.5, -3, 3.906}).Draw(t, "step")
	}
	if s.Rows = s.Grid.Voxels(); rapid.Bool().Draw(t, "rows are voxels") {
		return s, span(0, s.Rows-1)
	}
	s.RowOf = slices.Repeat([]int32{-1}, s.Rows)
	for voxel, row := range rapid.MapOf(rapid.IntRange(0, s.Rows-1), rapid.Int32Range(0, int32(s.Rows/2))).Draw(t, "rows") {
		s.RowOf[voxel] = row
	}
	return s, s.RowOf
}

func between(g dataset.Grid, a, b int) (mm float64) {
	for axis, size := range g.Size {
		mm, a, b = math.Hypot(mm, float64(a%size-b%size)*g.Step[axis]), a/size, b/size
	}
	return mm
}

func TestDistancesEqualThoseOfEveryPair(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, rowOf := randomSpace(t)
		marked, to := Mask(s, rapid.SliceOf(rapid.Int32Range(0, int32(s.Rows-1))).Draw(t, "marked")), rapid.Bool().Draw(t, "to")
		sums, counts := map[int32]float64{}, map[int32]float64{}
		for a, row := range rowOf {
			nearest := math.Inf(1)
			for b, other := range rowOf {
				if (other >= 0 && marked[other]) == to {
					nearest = min(nearest, between(s.Grid, a, b))
				}
			}
			sums[row] += nearest
			counts[row]++
		}
		for row, got := range distances(s, marked, to) {
			if want := sums[int32(row)] / counts[int32(row)]; math.Abs(float64(got)-want) > 1e-4 {
				t.Fatalf("row %d: got %v, want %v", row, got, want)
			}
		}
	})
}

func span(first, last int) (rows []int32) {
	for row := first; row <= last; row++ {
		rows = append(rows, int32(row))
	}
	return rows
}

// line is 20 voxels of 2.5 mm in a row, with air at both ends.
func line() *dataset.Case {
	c := &dataset.Case{Name: "line", Space: &dataset.Space{Rows: 20, Grid: dataset.Grid{Size: [3]int{1, 20, 1}, Step: [3]float64{4, 2.5, 4}}}}
	for name, rows := range map[string][]int32{"Body": span(2, 17), "PTV": span(3, 7), "Node": span(13, 13), "Cord": span(9, 11)} {
		c.Structures = append(c.Structures, dataset.Structure{Name: name, Outline: dataset.Outline{Contour: rows}})
	}
	return c
}

func derive(t *testing.T, c *dataset.Case, keys string) (*dataset.Case, error) {
	t.Helper()
	p, err := protocol.Parse("p", "[[derived]]\nname = 'New'\n"+keys+"\n[[structure]]\nname = 'new'\nat_least = [1, 2]")
	if err != nil {
		t.Fatal(err)
	}
	return Attach(c, p)
}

func TestStructuresWorkedOnPaper(t *testing.T) {
	for keys, want := range map[string][]int32{
		"from = ['PTV', 'node']":                                                             append(span(3, 7), 13),
		"from = 'PTV'\nmargin = 5":                                                           span(2, 9), // and not into the air
		"from = 'PTV'\nmargin = 4.9":                                                         span(2, 8),
		"from = 'PTV'\nmargin = -2.5":                                                        span(4, 6),
		"from = 'Body'\nless = ['PTV', 'Node']\nless_margin = 5":                             {10, 16, 17},
		"from = 'PTV'\nmargin = 10\nless = 'PTV'\nless_margin= 5":                            {10, 11},
		"from = 'PTV'\nmargin = 8\nwithin = 'Cord'":                                          {9, 10},
		"from = ['Cord', 'Lens']\nless = 'Eye'\noptional = true":                             span(9, 11),
		"from = 'Lens'\nmargin = 3\noptional = true":                                         {},
		"from = 'Node'\nmargin = 3\n[[derived]]\nname = 'Next'\nfrom = 'New'\nless = 'Node'": {12, 14},
	} {
		base := line()
		c, err := derive(t, base, keys)
		if err != nil {
			t.Fatal(err)
		}
		if got := c.Structures[len(c.Structures)-1]; !slices.Equal(got.Contour, want) || !slices.Equal(got.Own, want) || got.Voxels != len(want) {
			t.Errorf("%q: got %+v, want %v", keys, got, want)
		}
		if len(base.Structures) != 4 || !c.Structures[4].Target {
			t.Errorf("%q: the case was changed, or the goal made no target", keys)
		}
	}
}

func TestRowsKeepTheirVolumes(t *testing.T) {
	c := line()
	c.Structures = append(c.Structures, dataset.Structure{Name: "Coarse", Outline: dataset.Outline{Contour: []int32{10, 11}}, Volumes: []float64{2, 3}})
	c, err := derive(t, c, "from = 'Cord'")
	if want := []float64{0.04, 2, 3}; err != nil || !slices.Equal(c.Structures[5].Volumes, want) {
		t.Errorf("got %+v, %v; want %v", c, err, want)
	}
}

func TestAMarginWithNoBodyAroundItGetsANote(t *testing.T) {
	c := line()
	c.Structures = slices.DeleteFunc(c.Structures, func(s dataset.Structure) bool { return s.Name == "Body" })
	if c, err := derive(t, c, "from = 'Node'\nmargin = 5"); err != nil || len(c.Notes) != 1 {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestWhatCannotBeDerivedIsRefused(t *testing.T) {
	for explanation, change := range map[string]func(*dataset.Case){
		"not on one grid":    func(c *dataset.Case) { c.Space = nil },
		"needs the spacing":  func(c *dataset.Case) { c.Space.Grid.Step = [3]float64{} },
		"already has":        func(c *dataset.Case) { c.Structures[0].Name = "NEW" },
		`no structure "PTV"`: func(c *dataset.Case) { c.Structures = nil },
	} {
		c := line()
		change(c)
		if _, err := derive(t, c, "from = 'PTV'\nmargin = 5"); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), explanation) || !strings.HasPrefix(err.Error(), "p, line 1:") {
			t.Errorf("got %v, want %q", err, explanation)
		}
	}
}
