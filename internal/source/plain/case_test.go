package plain

import (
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
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

const testdata = "../../format/matrixfile/testdata"

var dose = [][]float64{{1.5, 0, 2, 0}, {0, 0, 0, 0}, {0.25, 3, 0, 0}}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func read(t *testing.T, path string) (*dataset.Case, error) {
	p, err := protocol.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Read(t.Context(), path, p)
}

func goal(name, matrix string) string {
	return fmt.Sprintf("[[structure]]\nname = %q\nmatrix = %q\nat_least = [1, 2]\n", name, matrix)
}

// protocolFile writes a protocol beside a copy of the test files.
func protocolFile(t *testing.T, text string) string {
	folder := t.TempDir()
	must(0, os.CopyFS(folder, os.DirFS(testdata)))
	must(0, os.WriteFile(filepath.Join(folder, "goals.toml"), []byte(text), 0o600))
	return filepath.Join(folder, "goals.toml")
}

func TestAProtocolIsACase(t *testing.T) {
	path := protocolFile(t, "beamlet_positions = 'other/positions.npy'\n"+goal("Empty", "other/empty.npz")+
		goal("PTV", `dose\csr.npz`)+goal("Lens", "absent.npy")+"optional = true\n"+goal("Cord", "other/several.mat:A"))
	c := must(read(t, path))
	var files []string
	for _, file := range c.Files {
		files = append(files, filepath.Base(file))
	}
	if !slices.Equal(files, []string{"goals.toml", "empty.npz", "csr.npz", "several.mat", "positions.npy"}) || c.Beamlets != 4 || len(c.Structures) != 3 {
		t.Fatalf("got %+v", c)
	}
	if s := c.Structures[1]; s.Voxels != 3 || s.Entries != 4 || !s.Target || !reflect.DeepEqual(must(s.Load(t.Context())).Matrix, sparse.FromRows(dose)) {
		t.Errorf("got %+v", s)
	}
	if empty := must(c.Structures[0].Load(t.Context())).Matrix; empty.Rows != 0 || empty.Cols != 4 {
		t.Errorf("the empty structure has %+v", empty)
	}
	if b := must(c.Smoothing(t.Context())); !reflect.DeepEqual(b, sparse.FromRows([][]float64{{1, -1, 0, 0}, {-1, 2, -1, 0}, {0, -1, 1, 0}, {0, 0, 0, 0}})) {
		t.Errorf("the smoothing matrix is %+v", b)
	}
	text := must(protocol.ReadFile(path)).TOML()
	if again := must(protocol.Parse("result", text)); again.TOML() != text || again.Goals[1].Matrix != c.Files[2] {
		t.Errorf("the paths do not survive a move to another folder:\n%s", again.TOML())
	}
}

func TestMatricesAddToACopyOfACase(t *testing.T) {
	base := &dataset.Case{Beamlets: 3, Structures: []dataset.Structure{{Name: "Spinal Cord", Voxels: 9}}}
	p := must(protocol.Parse("p", "smoothing_matrix = '"+testdata+"/other/symmetric.mtx'\n"+
		goal("boost", testdata+"/other/skew.mtx")+goal("spinal_cord", testdata+"/other/skew.mtx")))
	c := must(Attach(t.Context(), base, p))
	if s := c.Structures; len(s) != 2 || s[0].Name != "Spinal Cord" || s[0].Voxels != 3 || s[1].Name != "boost" || must(c.Smoothing(t.Context())).NonZeros() != 7 {
		t.Errorf("got %+v", c)
	}
	if base.Structures[0].Voxels != 9 || base.Smoothing != nil {
		t.Errorf("the case itself became %+v", base)
	}
	if _, err := c.Structures[0].Load(t.Context()); !errors.Is(err, dataset.ErrNotDose) {
		t.Errorf("negative entries gave %v", err)
	}
}

func TestProtocolsThatMakeNoCase(t *testing.T) {
	ptv := goal("PTV", "dose/c.npy")
	for text, want := range map[string]string{
		ptv + goal("Cord", "other/skew.mtx"):                      "skew.mtx has 3 columns, but ",
		ptv + goal("Cord", "other/positions.npy"):                 "seems to be transposed",
		ptv + goal("Cord", "absent.npy"):                          "goals.toml, line 5: ",
		ptv + "[[structure]]\nname = 'Cord'\nmean_weight = 1":     `line 5: "Cord" has no matrix`,
		goal("PTV", "other/empty.npz"):                            "no structure has a matrix with any voxels",
		"smoothing_matrix = 'other/skew.mtx'\n" + ptv:             "for each of the 4 beamlets",
		"beamlet_positions = 'other/skew.mtx'\n" + ptv:            "give each of the 4 beamlets a row",
		"beamlet_positions = 'a'\nsmoothing_matrix = 'b'\n" + ptv: "line 2: smoothing_matrix and beamlet_positions",
		`[[structure]]` + "\n" + `matrix = "dose\c.npy"`:          "forward slashes",
		`[[structure]]` + "\n" + `matrix = "dose\tumour.npy"`:     "forward slashes",
		"[[structure]]\nmatrix = c.npy":                           "put the path in quotes",
	} {
		_, err := read(t, protocolFile(t, text))
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an input error with %q", err, want)
		}
	}
}

func TestOneMatrixServesANameAndTwoKeepSpellingsApart(t *testing.T) {
	criterion := func(name, rest string) string {
		return fmt.Sprintf("[[criterion]]\nstructure = %q\nrequire = %s\n", name, rest)
	}
	c := must(read(t, protocolFile(t, criterion("PTV", "'Max <= 3 Gy'\nmatrix = 'dose/csr.npz'")+criterion("P_T_V", "'Min >= 1 Gy'")+
		criterion("Cord", "'Max <= 3 Gy'\nmatrix = 'dose/csr.npz'")+criterion("cord", "'Max <= 3 Gy'\nmatrix = 'other/empty.npz'"))))
	var got []string
	for _, s := range c.Structures {
		got = append(got, fmt.Sprintf("%s %d %t", s.Name, s.Voxels, s.Target))
	}
	if want := []string{"PTV 3 true", "Cord 3 false", "cord 0 false"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
