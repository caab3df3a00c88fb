// Package cort reads a case of the CORT dataset (Craft et al., GigaScience 3, 2014): a flat folder
// with a MAT file for each structure, and several for each candidate beam.
package cort

import (
	"context"
	"math"
	"slices"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/source/dataset"
)

// Source names the dataset in results.
const Source dataset.Source = "cort"

const structureEnding = "_VOILIST.mat"

// Recognises reports whether a folder is meant as a case.
func Recognises(f dataset.Folder) bool {
	return slices.ContainsFunc(f.Names, func(name string) bool { return strings.HasSuffix(name, structureEnding) || beamFile.MatchString(name) })
}

type reader struct {
	dataset.Folder
	c        *dataset.Case
	beams    []beam
	gridFile string // what tells the number of voxels
}

// Read lists a case's structures, and the beams that it may have.
func Read(ctx context.Context, f dataset.Folder) (*dataset.Case, *dataset.Shelf, error) {
	r := &reader{Folder: f, c: &dataset.Case{Source: Source, Space: &dataset.Space{}}}
	shelf, err := r.listBeams()
	if err == nil {
		err = r.readGrid(ctx)
	}
	if err == nil {
		err = r.readStructures(ctx)
	}
	return r.c, shelf, err
}

func (r *reader) has(name string) bool {
	_, found := slices.BinarySearch(r.Names, name)
	return found
}

// need is Need for a file that the case is read from.
func (r *reader) need(name string) (string, error) {
	path, err := r.Need(name)
	if err == nil {
		r.c.Files = append(r.c.Files, path)
	}
	return path, err
}

func (r *reader) readStructures(ctx context.Context) error {
	voxels := 0
	for _, file := range r.Names {
		name, is := strings.CutSuffix(file, structureEnding)
		if !is || strings.Contains(name, "/") {
			continue
		}
		path, lists, err := r.readVectors(ctx, file, dataset.MaxVoxels, "v")
		if err != nil {
			return err
		}
		if voxels += len(lists[0]); len(r.c.Structures) == dataset.MaxStructures || voxels > dataset.MaxListed {
			return fault.Inputf("%s has more than %d structures, or over %d voxels in them; remove some", r.Path, dataset.MaxStructures, dataset.MaxListed)
		}
		rows := make([]int32, len(lists[0]))
		for k, number := range lists[0] {
			if !(number >= 1 && number <= float64(r.c.Space.Rows)) || number != math.Trunc(number) {
				return fault.Inputf("%s lists the voxel %v, but %s has the voxels 1 to %d; %s", path, number, r.gridFile, r.c.Space.Rows, dataset.FetchAgain)
			}
			rows[k] = int32(number) - 1
		}
		slices.Sort(rows)
		r.c.Structures = append(r.c.Structures, dataset.Contoured(name, slices.Compact(rows)))
	}
	if r.c.Structures == nil {
		return fault.Inputf("%s has no structure: files such as PTV%s are missing; %s", r.Path, structureEnding, dataset.FetchAgain)
	}
	return nil
}

// readVectors reads variables of at most so many numbers from one of the case's files.
func (r *reader) readVectors(ctx context.Context, name string, most int, variables ...string) (path string, vectors [][]float64, err error) {
	if path, err = r.need(name); err != nil {
		return "", nil, err
	}
	file, err := matfile.Open(ctx, path)
	if err != nil {
		return "", nil, err
	}
	defer file.Close()
	for _, name := range variables {
		v, err := variable(ctx, file, name)
		if err != nil {
			return "", nil, err
		}
		if !v.IsMatrix() || min(v.Dims[0], v.Dims[1]) > 1 || v.Len() > most {
			return "", nil, v.Errorf("is a %s, and no vector of at most %d numbers; %s", v, most, dataset.FetchAgain)
		}
		numbers, err := v.Floats(ctx)
		if err != nil {
			return "", nil, err
		}
		vectors = append(vectors, numbers)
	}
	return path, vectors, nil
}

func variable(ctx context.Context, file *matfile.File, name string) (*matfile.Value, error) {
	switch {
	case file.Has(name):
		return file.Var(ctx, name)
	case len(file.Skipped) > 0: // it may be the very variable that is needed
		return nil, file.Skipped[0]
	}
	return nil, fault.Inputf("%s has no variable %s: %s; %s", file.Path, name, file.Contents(), dataset.FetchAgain)
}
