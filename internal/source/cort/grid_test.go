package cort

import (
	"errors"
	"testing"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/source/dataset"
)

const gridText = "a title\nnx = 4\nny = 3\nnz=2\n\nx = -1\ny = 2\nz = 3\ndx = 0.5\ndy = -0.25\ndz = 1 \ncentre = 1, 2, 3\nbeamlet = 1x1"

func TestTheGridIsTurnedIntoThePatientsAxes(t *testing.T) {
	want := dataset.Grid{Size: [3]int{3, 4, 2}, Axis: [3]int{1, 0, 2}, Origin: [3]float64{-20, -10, -30}, Step: [3]float64{2.5, 5, -10}}
	if got, err := parseGrid("grid", gridText); err != nil || got != want {
		t.Errorf("got %+v, %v", got, err)
	}
}

func FuzzGrid(f *testing.F) {
	f.Add(gridText)
	f.Fuzz(func(t *testing.T, text string) {
		grid, err := parseGrid("grid", text)
		if !errors.Is(err, fault.ErrInput) && (grid.Voxels() < 1 || grid.Voxels() > dataset.MaxVoxels || !(grid.VoxelCC() > 0)) {
			t.Fatal(grid, err)
		}
	})
}
