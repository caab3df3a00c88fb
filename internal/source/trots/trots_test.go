package trots_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/trots"
)

func read(t *testing.T, name string) (*dataset.Case, error) {
	file, err := matfile.Open(t.Context(), filepath.Join("testdata", name+".mat"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	return trots.Read(t.Context(), file)
}

func mustRead(t *testing.T, name string) *dataset.Case {
	c, err := read(t, name)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func wantNotes(t *testing.T, c *dataset.Case, parts ...string) {
	t.Helper()
	if !slices.EqualFunc(c.Notes, parts, strings.Contains) {
		t.Errorf("got the notes %q, want ones with %q", c.Notes, parts)
	}
}

func wantMatrix(t *testing.T, got *sparse.Matrix, err error, rows [][]float64) {
	t.Helper()
	if want := sparse.FromRows(rows); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %v and %v, want %v", got, err, want)
	}
}

func TestPatient(t *testing.T) {
	structures := []struct {
		name          string
		target        bool
		rows          [][]float64
		offset        []float64
		prescriptions string
	}{
		{"PTV 0-46Gy", true, [][]float64{{1, 0, 2}, {0, 3, 0}}, []float64{0.5, 0.5}, "[{maximum 49 NaN true linear} {prescribed 46 NaN false LTCP}]"},
		{"Larynx", false, [][]float64{{0, 1, 0}, {2, 0, 0}, {0, 0, 3}}, []float64{1, 0, 2},
			"[{mean at most 30 10 false linear} {EUD at most 25 NaN false gEUD} {other 40 NaN false LTCP}]"},
		{"Brainstem", false, slices.Repeat([][]float64{{0, 0, 0}}, 9), nil, "[{maximum NaN NaN false linear}]"},
		{"PTV Shell 15mm", false, [][]float64{{1, 0, 0}, {0, 0, 1}}, nil, "[{minimum 20 NaN false linear}]"},
		{"Boost", true, [][]float64{{0, 1, 2}, {3, 4, 5}}, []float64{0, 1}, "[{minimum 60 NaN false linear}]"},
		{"Seed", false, [][]float64{{4, 0, 0}}, nil, "[{other NaN NaN false chain}]"},
	}
	for _, name := range []string{"patient-v6", "patient-v73"} {
		t.Run(name, func(t *testing.T) {
			c := mustRead(t, name)
			if c.Beamlets != 3 || c.Width != 4 || !slices.Equal(c.Reference, []float64{1, 2, 3}) || len(c.Structures) != len(structures) {
				t.Fatalf("got %+v", c)
			}
			wantNotes(t, c, `"Gradient" (matrix 7) has negative`, `"Larynx" (matrix 12) has negative`, `["Boost"]: the file stacks 9`)
			for i, want := range structures {
				s := c.Structures[i]
				if s.Name != want.name || s.Target != want.target || s.Voxels != len(want.rows) || inFull(s.Prescriptions) != want.prescriptions {
					t.Errorf("got %+v, want %+v", s, want)
				}
				dose, err := s.Load(t.Context())
				wantMatrix(t, dose.Matrix, err, want.rows)
				if !reflect.DeepEqual(dose.Offset, want.offset) {
					t.Errorf("%s: got the offset %v, want %v", s.Name, dose.Offset, want.offset)
				}
			}
			if !slices.Equal(c.Start.Structures, []int{0, 4}) || !slices.Equal(c.Start.Doses, []float64{47, 47}) {
				t.Errorf("got the start %+v", c.Start)
			}
			m, err := c.Start.Regularisation(t.Context())
			wantMatrix(t, m, err, [][]float64{{1, -1, 0}, {0, 1, -1}})
			m, err = c.Smoothing(t.Context())
			wantMatrix(t, m, err, [][]float64{{2, -1, 0}, {-1, 2, -1}, {0, -1, 2}})
		})
	}
}

func TestDefectsInOptionalPartsAreNotes(t *testing.T) {
	c := mustRead(t, "bad-extras")
	wantNotes(t, c, "patient.StructureNames is a 1×1 double", `"CTV" may stack 9`, "dataID = 3 in entry 1",
		"InitialiseMatrixID = 7", "solutionX has NaN as element 2", "square matrix of order 2")
	s := c.Structures[0]
	if c.Reference != nil || c.Start != nil || c.Smoothing != nil || len(s.Prescriptions) != 1 || s.Voxels != 9 || !s.Target {
		t.Errorf("got %+v", c)
	}
}

func TestBadDoseFailsOnlyItsOwnStructure(t *testing.T) {
	c := mustRead(t, "bad-doses")
	if c.Start == nil || c.Start.Regularisation != nil {
		t.Errorf("got the start %+v", c.Start)
	}
	for i, want := range []string{
		`data.matrix(1).A ("NaN") has NaN in row 2, column 1`,
		`data.matrix(2).A ("Negative") is not a plain dose: it has -2 in row 1, column 2`,
		"",
		`data.matrix(4).b ("Long offset") is a 1×3 double`,
		`data.matrix(5).b ("Infinite offset") has +Inf`,
	} {
		s := c.Structures[i]
		dose, err := s.Load(t.Context())
		switch {
		case want == "":
			if err != nil || dose.Matrix.Rows != 0 || dose.Matrix.Cols != 2 {
				t.Errorf("%s: got %v and %v", s.Name, dose.Matrix, err)
			}
		case !errors.Is(err, fault.ErrInput), errors.Is(err, dataset.ErrNotDose) != (s.Name == "Negative"),
			!strings.Contains(err.Error(), "bad-doses.mat: "+want):
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestInconsistentPatientsAreRefused(t *testing.T) {
	for name, want := range map[string]string{
		"bad-width":  `data.matrix(2).A ("Cord") has 3 columns, but data.misc has real = 2`,
		"bad-height": "1073741824 rows, beyond the limit",
		"bad-misc":   "real = 2.5",
		"bad-type":   "no dose matrix",
		"bad-data":   "data is a 2×2 double",
	} {
		if _, err := read(t, name); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}

func TestLoadStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := mustRead(t, "patient-v73").Structures[0].Load(ctx); !errors.Is(err, context.Canceled) || errors.Is(err, fault.ErrInput) {
		t.Errorf("got %v", err)
	}
}

// FuzzRead asks that whatever is not refused as bad input keeps the promises of a case.
func FuzzRead(f *testing.F) {
	for _, name := range []string{"patient-v6", "patient-v73", "bad-extras"} {
		data, err := os.ReadFile(filepath.Join("testdata", name+".mat"))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		refused := func(err error) bool {
			if err != nil && !errors.Is(err, fault.ErrInput) {
				t.Fatal(err)
			}
			return err != nil
		}
		file, err := matfile.New(t.Context(), "fuzz.mat", bytes.NewReader(data), int64(len(data)))
		if refused(err) {
			return
		}
		c, err := trots.Read(t.Context(), file)
		if refused(err) {
			return
		}
		check := func(m *sparse.Matrix, rows int) {
			if err := m.Check(); err != nil || m.Rows != rows || m.Cols != c.Beamlets {
				t.Fatalf("got a %d×%d matrix for %d×%d, and %v", m.Rows, m.Cols, rows, c.Beamlets, err)
			}
		}
		for _, s := range c.Structures {
			if dose, err := s.Load(t.Context()); !refused(err) {
				check(dose.Matrix, s.Voxels)
			}
		}
		if c.Smoothing != nil {
			if m, err := c.Smoothing(t.Context()); !refused(err) {
				check(m, c.Beamlets)
			}
		}
	})
}

func inFull(prescriptions []dataset.Prescription) string {
	var texts []string
	for _, p := range prescriptions {
		texts = append(texts, fmt.Sprintf("{%s %v %v %v %s}", p.Kind, p.Dose, p.Sufficient, p.Constraint, p.Label))
	}
	return fmt.Sprint(texts)
}

func TestAnatomyBeamsAndScenarios(t *testing.T) {
	for _, name := range []string{"patient-v6", "patient-v73"} {
		c := mustRead(t, name)
		image, err := c.CT(t.Context())
		if want := "&{{[3 2 2] [0 1 2] [10 20 30] [1 2 3]} [0 1 2 3 4 5 6 7 8 9 10 11]}"; err != nil || fmt.Sprint(image) != want {
			t.Errorf("%s: got the CT %v and %v", name, image, err)
		}
		if got := fmt.Sprint(c.Beams, c.Places); got != "[{1 0 0 } {2 120 10 }] [{0 1 NaN NaN 0} {0 2 NaN NaN 0} {1 1 NaN NaN 0}]" {
			t.Errorf("%s: got the beams %s", name, got)
		}
		boost := c.Structures[4]
		if points, err := boost.Points(t.Context()); err != nil || !slices.Equal(points, [][3]float64{{10, 20, 30}, {11, 22, 33}}) {
			t.Errorf("%s: got the points %v and %v", name, points, err)
		}
		last, err := boost.Scenarios[7](t.Context())
		wantMatrix(t, last.Matrix, err, [][]float64{{48, 49, 50}, {51, 52, 53}})
		if len(c.Scenarios(4)) != 9 || len(c.Scenarios(0)) != 1 || !slices.Equal(last.Offset, []float64{16, 17}) {
			t.Errorf("%s: the last of %d scenarios has the offset %v", name, len(c.Scenarios(4)), last.Offset)
		}
	}
}

func TestEveryBeamIsSmoothedOnce(t *testing.T) {
	for name, scales := range map[string][2]float64{"per-beam": {1, 2}, "per-beam-and-whole": {3, 3}} {
		a, b := scales[0], scales[1]
		m, err := mustRead(t, name).Smoothing(t.Context())
		wantMatrix(t, m, err, [][]float64{{a, -a, 0, 0}, {-a, a, 0, 0}, {0, 0, b, -b}, {0, 0, -b, b}})
	}
}

func TestLimitsRelativeToTheIsocentre(t *testing.T) {
	for _, name := range []string{"relative", "relative-auxiliary"} {
		c := mustRead(t, name)
		wantNotes(t, c, "(matrix 3) has negative", "(matrix 4) has negative", "minimum of 60% of the dose at Isocenter")
		const want = "minimum 30 Gy; a limit on matrix 4, which is no dose (constraint)"
		if got := dataset.Describe(c.Structures[0].Prescriptions, ""); got != want || len(c.Structures) != 2 || c.Structures[1].Prescriptions[0].Rank != 2 {
			t.Errorf("%s: got %s, in %+v", name, got, c.Structures)
		}
	}
}
