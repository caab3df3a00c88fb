package source

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/portpy"
)

func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func copyOf(t testing.TB, name string) string {
	folder := filepath.Join(t.TempDir(), name)
	sure(0, os.CopyFS(folder, os.DirFS(filepath.Join("testdata", name))))
	return folder
}

func opened(t *testing.T, path, beams string, p *portpy.Protocol) Input {
	var b Beams
	if beams != "" {
		b = sure(ParseBeams(beams))
	}
	in := sure(OpenWith(t.Context(), path, b, p))
	t.Cleanup(func() { _ = in.Release() })
	return in
}

// readAll reads all that a solve could.
func readAll(ctx context.Context, path string) error {
	in, err := Open(ctx, path)
	if err != nil {
		return err
	}
	defer func() { _ = in.Release() }()
	if _, err = in.Measure(ctx); err == nil && in.CT != nil {
		_, err = in.CT(ctx)
	}
	if err == nil {
		_, err = in.Smoothing(ctx)
	}
	return err
}

func checkRefusal(t *testing.T, err error, want ...string) {
	t.Helper()
	for _, part := range want {
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v; want an input error with %q", err, part)
		}
	}
}

func checkMeans(t *testing.T, c *dataset.Case, weight func(j int) float64, want map[string]float64) {
	t.Helper()
	fluence := make([]float64, c.Beamlets)
	for j := range fluence {
		fluence[j] = weight(j)
	}
	table := sure(c.Load(t.Context(), []dataset.Part{{}}, true, 1))
	for name, mean := range want {
		region := table.Region(dataset.Part{Structure: slices.Index(c.StructureNames(), name), Whole: true})
		if got := region.Mean(1).Of(fluence)[0]; math.Abs(got-mean) > 1e-8*mean {
			t.Errorf("%s: %s has the mean %v, want %v", c.Name, name, got, mean)
		}
	}
}

// centre is where a structure lies on a grid whose voxels are the rows.
func centre(c *dataset.Case, name string) (mm [3]float64) {
	grid, rows := c.Space.Grid, c.Structures[slices.Index(c.StructureNames(), name)].Contour
	for _, row := range rows {
		for index, rest := 0, int(row); index < 3; index, rest = index+1, rest/grid.Size[index] {
			mm[grid.Axis[index]] += (grid.Origin[index] + grid.Step[index]*float64(rest%grid.Size[index])) / float64(len(rows))
		}
	}
	return mm
}

func TestFoldersGiveSciPysDoses(t *testing.T) {
	var means map[string]map[string]float64
	sure(0, json.Unmarshal(sure(os.ReadFile("testdata/means.json")), &means))
	for _, name := range []string{"cort", "openkbp"} {
		checkMeans(t, opened(t, "testdata/"+name, "", nil).Case, func(j int) float64 { return float64(j + 1) }, means[name])
	}
}

func TestCORTHasItsGridBeamsAndPlan(t *testing.T) {
	c := opened(t, "testdata/cort", "", nil).Case
	if at := centre(c, "Core"); math.Abs(at[0]-17) > 1 || math.Abs(at[1]-5) > 1 || c.Space.Grid.VoxelCC() != 0.125 {
		t.Errorf("the core lies at %v in %+v", at, c.Space.Grid)
	}
	if c.Beams[2] != (dataset.Beam{Number: 3, Gantry: 216, Couch: -13}) || c.Places[6] != (dataset.Beamlet{Beam: 1, Number: 1, X: -15, Y: -5}) {
		t.Errorf("got %v and %v", c.Beams, c.Places)
	}
	if floats.Sum(c.Reference) != 6*10+8*82 || len(c.Reference) != 26 || opened(t, "testdata/cort", "1,3", nil).Reference != nil {
		t.Errorf("the reference is %v, or is shown without one of its beams", c.Reference)
	}
}

func TestOpenKBPHasItsGridDoseAndCriteria(t *testing.T) {
	in := opened(t, "testdata/openkbp", "", nil)
	target, cord, parotid := centre(in.Case, "PTV70"), centre(in.Case, "SpinalCord"), centre(in.Case, "LeftParotid")
	if cord[1]-target[1] < 15 || parotid[0]-target[0] < 15 || in.Space.Grid.Step[0] != -2.5 {
		t.Errorf("the target, the cord and the left parotid lie at %v, %v and %v", target, cord, parotid)
	}
	voxel := (63*128+64)*128 + 62 // 2 mm to the left and to the front of the middle
	dose, ct := sure(in.Space.ReferenceDose(t.Context())), sure(in.CT(t.Context())).Values
	if dose[voxel] != 66.3 || dose[0] != 0 || ct[voxel] != 20 || ct[0] != -1000 || in.Protocol.Name != "openkbp" {
		t.Errorf("got %v Gy and %v HU under %s", dose[voxel], ct[voxel], in.Protocol.Name)
	}
}

// The values are those of PortPy 1.2's own loader, structures and problem, for the same files.
func TestPortPysProblemIsOurs(t *testing.T) {
	in := opened(t, "testdata/portpy", "", sure(portpy.ReadProtocol("testdata/protocols/optimization_params_Chest.json")))
	c := sure(in.Under(in.Protocol))
	weight := func(j int) float64 { return float64(1+j%7) / 4 }
	checkMeans(t, c, weight, map[string]float64{
		"GTV": 53.5405698, "PTV": 48.121868, "CORD": 14.27399232, "LUNG_L": 13.95990472, "BODY": 14.55728968,
		"NEAR": 32.71360112, "FAR": 9.561215028, "SHELL": 8.307434302, "SPARED": 12.26872067,
	})
	x := make([]float64, c.Beamlets)
	for j := range x {
		x[j] = weight(j)
	}
	objective := in.Protocol.Smoothing / 2 * floats.Dot(x, sure(c.Smoothing(t.Context())).Affine(x, nil))
	table, limits := sure(c.Load(t.Context(), []dataset.Part{{}}, true, 1)), map[string]float64{}
	for _, goal := range in.Protocol.Goals {
		if goal.Dose.HasUpper() && goal.Dose.C == goal.Dose.D {
			limits[goal.Structure] = goal.Dose.C
			continue
		}
		doses := table.Region(dataset.Part{Structure: slices.Index(c.StructureNames(), goal.Structure)}).Of(x)
		for _, dose := range doses {
			objective += goal.Weight * goal.Dose.Surprise(dose) / float64(len(doses))
		}
	}
	if math.Abs(objective-363.349520368) > 1e-8 {
		t.Errorf("the objective is %v", objective)
	}
	if len(limits) != 4 || limits["PTV"] != 60 || limits["CORD"] != 16 || limits["FAR"] != 30 || math.Abs(limits["LUNG_L"]-4.5/0.778) > 1e-12 {
		t.Errorf("the limits are %v", limits)
	}
}

func eachFile(folder string, visit func(path string)) {
	sure(0, filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			visit(path)
		}
		return err
	}))
}

func TestAMissingOrCutFileIsNamed(t *testing.T) {
	optional := []string{"VOILIST", "beamletSol", "CTVOXEL", "SpinalCord", "Parotid", "dose.csv", "ct.csv", "CT_Meta", "CT_Data", "Planner", "Beam_1_"}
	for _, name := range []string{"cort", "openkbp", "portpy"} {
		folder := copyOf(t, name)
		eachFile(folder, func(path string) {
			content, file := sure(os.ReadFile(path)), filepath.Base(path)
			sure(0, os.Remove(path))
			if !slices.ContainsFunc(optional, func(part string) bool { return strings.Contains(file, part) }) {
				checkRefusal(t, readAll(t.Context(), folder), file, "download")
			}
			cut := content[:len(content)/2]
			if strings.HasSuffix(file, ".csv") { // a cut between lines cannot show
				cut = content[:strings.LastIndexByte(string(cut), '\n')+2]
			}
			sure(0, os.WriteFile(path, cut, 0o666))
			if file != "Beam_1_Data.h5" { // it is not chosen
				checkRefusal(t, readAll(t.Context(), folder), file)
			}
			sure(0, os.WriteFile(path, content, 0o666))
		})
	}
}

func TestFilesAtOddsAreRefused(t *testing.T) {
	const beam, structures = "portpy/Beams/Beam_0_MetaData.json", "portpy/StructureSet_MetaData.json"
	for _, test := range []struct{ file, old, new, want string }{
		{"cort/CTVOXEL_INFO.txt", "z = 5", "z = 6", "_D.mat: D is a 840×"},
		{"cort/CTVOXEL_INFO.txt", "z = 5", "z = 4", "BODY_VOILIST.mat lists the voxel"},
		{"cort/CTVOXEL_INFO.txt", "z = 5", "z = 5000000", "beyond the limit"},
		{"cort/CTVOXEL_INFO.txt", "x = 0.5", "x = 0,5", "line 7"},
		{"cort/Gantry0_Couch0_BEAMINFO.mat", "", "Gantry72_Couch0_BEAMINFO.mat", "x has 8 numbers, but Gantry0_Couch0_D.mat has 6"},
		{"cort/Gantry0_Couch0_D.mat", "", "Core_VOILIST.mat", "has no variable D"},
		{"openkbp/beamlet_indices.csv", "angle\n", "angle\n1,1,1\n", "48 columns, but beamlet_indices.csv lists 49"},
		{"openkbp/PTV70.csv", "data\n", "data\n2097152,\n", "PTV70.csv, line 2"},
		{"openkbp/PTV70.csv", "", "dose.csv", "lists only voxels"},
		{"openkbp/dose.csv", "data\n", "data\n7,1,5\n", "decimal points"},
		{"openkbp/dose.csv", "data\n", "data\n7,NaN\n", "is no dose"},
		{structures, "StructureSet_Data.h5/GTV", "../portpy/StructureSet_Data.h5/GTV", "leads outside"},
		{structures, "StructureSet_Data.h5/GTV", "/StructureSet_Data.h5/GTV", "leads outside"},
		{structures, "StructureSet_Data.h5/GTV", `..\\StructureSet_Data.h5/GTV`, "leads outside"},
		{structures, "StructureSet_Data.h5/GTV", "StructureSet_Data.h5/CTV", "CTV: the file does not hold it"},
		{structures, "StructureSet_Data.h5/GTV", "Beam_0_Data.h5/beamlets/id", "the shape [49], but the map of voxels has [9 36 70]"},
		{structures, `"GTV"`, `"PTV"`, "repeated"},
		{"portpy/CT_MetaData.json", "CT_Data.h5", "../CT_Data.h5", "leads outside"},
		{beam, "Beam_0_Data.h5/inf", "Beam_/../../../Beam_0_Data.h5/inf", "leads outside"},
		{beam, "h5/inf_matrix_sparse", "h5/beamlets", "it is a group"},
		{beam, "h5/beamlets/position_x_mm", "h5/beamlets/width_mm", "the same position"},
		{beam, `"gantry_angle": 0`, `"gantry_angle": "up"`, "line 1: PortPy has no string there"},
	} {
		name, file, _ := strings.Cut(test.file, "/")
		folder := copyOf(t, name)
		content := strings.Replace(string(sure(os.ReadFile(filepath.Join(folder, file)))), test.old, test.new, 1)
		if test.old == "" {
			content = string(sure(os.ReadFile(filepath.Join(folder, test.new))))
		}
		sure(0, os.WriteFile(filepath.Join(folder, file), []byte(content), 0o666))
		checkRefusal(t, readAll(t.Context(), folder), test.want)
	}
}

func TestAPointerFollowsNoLinkOutOfTheFolder(t *testing.T) {
	folder := copyOf(t, "portpy")
	inside, outside := filepath.Join(folder, "StructureSet_Data.h5"), filepath.Join(filepath.Dir(folder), "masks.h5")
	if sure(0, os.Rename(inside, outside)); os.Symlink(outside, inside) != nil {
		t.Skip("this system makes no links")
	}
	checkRefusal(t, readAll(t.Context(), folder), "StructureSet_Data.h5", "cp -L")
}

func FuzzFolders(f *testing.F) {
	var folders, files []string
	for _, name := range []string{"cort", "portpy"} {
		folder := copyOf(f, name)
		eachFile(folder, func(path string) {
			f.Add(uint8(len(files)), sure(os.ReadFile(path)))
			folders, files = append(folders, folder), append(files, path)
		})
	}
	f.Fuzz(func(t *testing.T, which uint8, content []byte) {
		k := int(which) % len(files)
		sound := sure(os.ReadFile(files[k]))
		sure(0, os.WriteFile(files[k], content, 0o666))
		err := readAll(t.Context(), folders[k])
		if sure(0, os.WriteFile(files[k], sound, 0o666)); err != nil && !errors.Is(err, fault.ErrInput) {
			t.Fatal(err)
		}
	})
}
