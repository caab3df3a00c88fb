package phantom

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matfile/matwrite"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
)

func gridded(t *testing.T, m Model, o Options) *Gridded {
	t.Helper()
	g, err := m.Make(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func influenceOf(t *testing.T, c *dataset.Case) *sparse.Matrix {
	t.Helper()
	m, err := c.Space.Influence[0](t.Context())
	if err == nil {
		err = m.Check()
	}
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestEachModelIsCalibratedAndHasItsProtocolsStructures(t *testing.T) {
	for _, m := range []Model{Neck, CShape, WholeBody} {
		g := gridded(t, m, Options{VoxelScale: 0.3, BeamletScale: 0.3, Seed: 3})
		for _, asked := range protocol.Builtin(m.Protocol()).Mentions() {
			if !slices.Contains(g.StructureNames(), asked.Structure) {
				t.Errorf("%s has no %q", m, asked.Structure)
			}
		}
		dose := influenceOf(t, g.Case)
		target := sparse.Gather(dose.Affine(slices.Repeat([]float64{uniformFluence}, g.Beamlets), nil), g.Structures[0].Contour)
		if mean := sum(target) / float64(len(target)); math.Abs(mean/uniformDose-1) > 0.01 || slices.Min(target) < 0.6*mean {
			t.Errorf("%s: a uniform fluence gives the target a mean of %v Gy, and a minimum of %v", m, mean, slices.Min(target))
		}
		if math.Abs(float64(g.Space.Entries)/float64(dose.NonZeros())-1) > 0.1 || len(g.Places) != dose.Cols {
			t.Errorf("%s: %+v and %d places for %d entries", m, g.Size(), len(g.Places), dose.NonZeros())
		}
	}
}

func TestTheCShapeHasItsVolumes(t *testing.T) {
	g := gridded(t, CShape, Options{BeamletScale: 0.1})
	for i, want := range []float64{math.Pi * (3.7*3.7 - 1.5*1.5) * 8 * 230 / 360, math.Pi * 10, math.Pi * 12 * 7.5 * 13} {
		if got := float64(len(g.Structures[i].Contour)) * g.Space.Grid.VoxelCC(); math.Abs(got/want-1) > 0.09 {
			t.Errorf("%s has %v cc, want %v", g.Structures[i].Name, got, want)
		}
	}
}

func TestAWorkspaceReadsBackEqual(t *testing.T) {
	g, path := gridded(t, Neck, Options{BeamletScale: 0.3}), filepath.Join(t.TempDir(), "neck.mat")
	file, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(g.WriteWorkspace(t.Context(), file, matwrite.Options{}), file.Close()); err != nil {
		t.Fatal(err)
	}
	read, err := source.Open(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = read.Release() }()
	if read.Space.Grid != g.Space.Grid || read.Notes != nil || read.Smoothing == nil || !reflect.DeepEqual(influenceOf(t, read.Case), influenceOf(t, g.Case)) {
		t.Errorf("the grid is %+v, with notes %q; or the matrices differ", read.Space.Grid, read.Notes)
	}
	for i, want := range g.Structures {
		got := read.Structures[i]
		if got.Name != want.Name || got.Target != want.Target || !slices.Equal(got.Contour, want.Contour) || !slices.Equal(got.Own, want.Own) ||
			fmt.Sprintf("%#v", got.Prescriptions) != fmt.Sprintf("%#v", want.Prescriptions) {
			t.Errorf("%s came back as %s, with %d of %d voxels and %#v", want.Name, got.Name, got.Voxels, want.Voxels, got.Prescriptions)
		}
	}
}

func TestScalesThatNoGridCanHaveAreBadInput(t *testing.T) {
	for _, o := range []Options{{VoxelScale: 1e-300}, {VoxelScale: 1e-3}, {VoxelScale: 1e9}, {BeamletScale: 0.01}} {
		if _, err := Neck.Make(t.Context(), o); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%+v: got %v", o, err)
		}
	}
}
