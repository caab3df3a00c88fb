package recipe

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/source/phantom"
)

func TestTheSizeOfProtonsIsNearTheTruth(t *testing.T) {
	r := Recipe{Patient: Proton, Options: phantom.Options{VoxelScale: 0.1, BeamletScale: 0.1}}
	size, err := r.Size(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	c, err := r.Make(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	entries := 0
	for _, s := range c.Structures {
		dose, err := s.Load(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		entries += dose.Matrix.NonZeros()
	}
	if size.Voxels != 4000 || size.Beamlets != 1500 || math.Abs(float64(size.NonZeros)/float64(entries)-1) > 0.1 {
		t.Errorf("estimated %+v for %d entries", size, entries)
	}
}

func TestARefusedOrInterruptedWriteLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	path, r := filepath.Join(dir, "phantom.mat"), Recipe{Patient: 5, Options: phantom.Options{VoxelScale: 0.02}}
	if _, err := r.Write(t.Context(), path, 1<<20); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "only 1 MiB") {
		t.Errorf("with too little memory: %v", err)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := r.Write(ended, path, 1<<30); !errors.Is(err, context.Canceled) {
		t.Errorf("after an interrupt: %v", err)
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}
