package phantom

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matfile/matwrite"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
)

type matrixLoader = func(context.Context) (*sparse.Matrix, error)

// quirky has what no phantom has: auxiliary variables, offsets, an empty matrix, lower bounds,
// and a start on two structures with a matrix of its own.
func quirky() *dataset.Case {
	c := Small(2)
	c.Width += 2
	larynx := c.Structures[3]
	c.Structures[2].Load = func(context.Context) (dataset.Dose, error) {
		return dataset.Dose{Matrix: sparse.Zero(c.Structures[2].Voxels, c.Beamlets)}, nil
	}
	c.Structures[3].Load = func(ctx context.Context) (dataset.Dose, error) {
		dose, err := larynx.Load(ctx)
		dose.Offset = dose.Of(c.Reference)
		return dose, err
	}
	c.Structures[0].Prescriptions = append(c.Structures[0].Prescriptions,
		dataset.Prescription{Kind: dataset.Minimum, Dose: 40, Sufficient: 44, Label: "linear"},
		dataset.Prescription{Kind: dataset.MeanAtLeast, Dose: 45, Sufficient: math.NaN(), Constraint: true, Label: "linear"})
	c.Start = &dataset.Start{Structures: []int{0, 5}, Doses: []float64{47, 20}}
	c.Start.Regularisation = func(ctx context.Context) (*sparse.Matrix, error) {
		dose, err := larynx.Load(ctx)
		return dose.Matrix, err
	}
	return c
}

func TestWrittenCaseReadsBackEqual(t *testing.T) {
	bare := Small(3)
	bare.Reference, bare.Start, bare.Smoothing = nil, nil, nil
	for name, c := range map[string]*dataset.Case{"phantom": Small(1), "quirky": quirky(), "bare": bare} {
		for _, o := range []matwrite.Options{{}, {Uncompressed: true}} {
			t.Run(fmt.Sprint(name, o), func(t *testing.T) {
				var file bytes.Buffer
				path := filepath.Join(t.TempDir(), c.Name+".mat")
				if err := errors.Join(WriteTROTS(t.Context(), &file, c, o), os.WriteFile(path, file.Bytes(), 0o600)); err != nil {
					t.Fatal(err)
				}
				read := must(source.Open(t.Context(), path))
				checkSameCase(t, read.Case, c)
				if err := read.Close(); err != nil {
					t.Error(err)
				}
			})
		}
	}
}

// listing prints all of a case but its matrices. Printing lets a NaN equal a NaN.
func listing(c *dataset.Case) string {
	text := fmt.Sprintln(c.Name, c.Source, c.Beamlets, c.Width, c.Notes)
	for _, s := range c.Structures {
		text += fmt.Sprintf("%s %d %t %#v\n", s.Name, s.Voxels, s.Target, append([]dataset.Prescription{}, s.Prescriptions...))
	}
	if c.Start != nil {
		text += fmt.Sprintln(c.Start.Structures, c.Start.Doses)
	}
	return text
}

func checkSameCase(t *testing.T, got, want *dataset.Case) {
	t.Helper()
	if listing(got) != listing(want) {
		t.Fatalf("got\n%swant\n%s", listing(got), listing(want))
	}
	if !slices.Equal(got.Reference, want.Reference) {
		t.Error("the reference plans differ")
	}
	for n, s := range want.Structures {
		a, b := must(got.Structures[n].Load(t.Context())), must(s.Load(t.Context()))
		if !equal(a.Matrix, b.Matrix) || !slices.Equal(a.Offset, b.Offset) {
			t.Errorf("%s differs", s.Name)
		}
	}
	same := func(a, b matrixLoader) bool {
		return (a == nil) == (b == nil) && (a == nil || equal(must(a(t.Context())), must(b(t.Context()))))
	}
	if !same(got.Smoothing, want.Smoothing) {
		t.Error("the smoothing matrices differ")
	}
	if want.Start != nil && !same(got.Start.Regularisation, want.Start.Regularisation) {
		t.Error("the regularisation matrices differ")
	}
}

func TestTooLargeAPhantomIsRefusedBeforeItIsMade(t *testing.T) {
	for _, c := range []struct {
		voxelScale float64
		oversize   bool
		refused    bool
	}{{6, false, false}, {7, false, true}, {13, true, false}, {14, true, true}} {
		err := must(LikeSize(1, Options{VoxelScale: c.voxelScale})).CheckWritable("", matwrite.Options{Oversize: c.oversize})
		if errors.Is(err, fault.ErrInput) != c.refused {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestAWeightedSumIsTheSameInMemoryAndInItsFile(t *testing.T) {
	c := must(TROTS(t.Context(), Options{VoxelScale: 0.02, BeamletScale: 0.1}))
	var file bytes.Buffer
	path := filepath.Join(t.TempDir(), "trots.mat")
	if err := errors.Join(WriteTROTS(t.Context(), &file, c, matwrite.Options{}), os.WriteFile(path, file.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	read := must(source.Open(t.Context(), path))
	defer func() { _ = read.Close() }()
	fluence := make([]float64, c.Beamlets)
	for j := range fluence {
		fluence[j] = uniformFluence + float64(j%7)
	}
	values := func(sum *dataset.Sum) (all []string) {
		for _, e := range sum.Entries {
			all = append(all, fmt.Sprint(e.Name, e.Cost, e.Constraint, e.LimitsFluence, e.Weight, e.Bound, e.Of(must(sum.Matrices[e.Matrix].Load(t.Context())), 0, fluence)))
		}
		return all
	}
	if got, want := values(read.Sum), values(c.Sum); !slices.Equal(got, want) || len(want) != 25 {
		t.Errorf("got\n%q\nwant\n%q", got, want)
	}
}
