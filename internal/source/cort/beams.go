package cort

import (
	"cmp"
	"context"
	"errors"
	"math"
	"regexp"
	"runtime"
	"slices"
	"strconv"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/format/raw"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/smoothing"
)

// The endings of a beam's files.
const (
	doseEnding     = "_D.mat"
	infoEnding     = "_BEAMINFO.mat"
	solutionEnding = "_beamletSol.mat"
)

var beamFile = regexp.MustCompile(`^(Gantry(-?\d{1,3})_Couch(-?\d{1,3}))_(D|BEAMINFO)\.mat$`)

// beam is a candidate, whose files' names all start with the stem.
type beam struct {
	stem          string
	gantry, couch int
}

func (r *reader) listBeams() (*dataset.Shelf, error) {
	for _, name := range r.Names {
		if parts := beamFile.FindStringSubmatch(name); parts != nil {
			gantry, _ := strconv.Atoi(parts[2])
			couch, _ := strconv.Atoi(parts[3])
			r.beams = append(r.beams, beam{parts[1], gantry, couch})
		}
	}
	if r.beams == nil {
		return nil, fault.Inputf("%s has no beam: files such as Gantry0_Couch0%s are missing; %s", r.Path, doseEnding, dataset.FetchAgain)
	}
	slices.SortStableFunc(r.beams, func(a, b beam) int { return cmp.Or(a.gantry-b.gantry, a.couch-b.couch) })
	r.beams = slices.Compact(r.beams)
	shelf := &dataset.Shelf{UsualAre: "those of the published plan", Read: r.readBeams}
	for i, b := range r.beams {
		shelf.Candidates = append(shelf.Candidates, dataset.Beam{Number: i + 1, Gantry: float64(b.gantry), Couch: float64(b.couch)})
	}
	if len(r.beams) > dataset.MostUnasked {
		shelf.Usual = r.solved()
	}
	return shelf, nil
}

// solved lists the beams of the plan that comes with the case.
func (r *reader) solved() (indices []int) {
	for i, b := range r.beams {
		if r.has(b.stem + solutionEnding) {
			indices = append(indices, i)
		}
	}
	return indices
}

func (r *reader) readBeams(ctx context.Context, chosen []int) error {
	doses, err := r.openDoses(ctx, chosen)
	if err != nil {
		return err
	}
	// Positions for only some of the beams are a sign of a broken download.
	placed := slices.ContainsFunc(chosen, func(i int) bool { return r.has(r.beams[i].stem + infoEnding) })
	entries := 0
	for k, d := range doses {
		entries += d.Entries()
		if err := dataset.CheckChosen(r.Path, len(r.c.Places)+d.Dims[1], entries); err != nil {
			return err
		}
		if !placed {
			r.number(k, d.Dims[1])
		} else if err := r.place(ctx, k, r.beams[chosen[k]], d.Dims[1]); err != nil {
			return err
		}
	}
	r.c.ShareEntries(entries)
	if placed {
		r.c.Smoothing = smoothing.OfPlaces(r.c.Places)
	} else {
		r.c.Notes = append(r.c.Notes, "the beams' "+infoEnding+" files are missing, so the beamlets have no positions; they would add smoothing and maps of the fluence")
	}
	r.c.Space.Influence = append(r.c.Space.Influence, func(ctx context.Context) (*sparse.Matrix, error) {
		return join(ctx, doses, entries)
	})
	return r.readReference(ctx, chosen, doses)
}

// openDoses leaves the files open, since finding a matrix in one takes a pass over it.
func (r *reader) openDoses(ctx context.Context, chosen []int) (doses []*matfile.Value, err error) {
	paths, files := make([]string, len(chosen)), make([]*matfile.File, len(chosen))
	for k, i := range chosen {
		if paths[k], err = r.need(r.beams[i].stem + doseEnding); err != nil {
			return nil, err
		}
	}
	r.c.Close = func() (err error) {
		for _, file := range files {
			if file != nil {
				err = errors.Join(err, file.Close())
			}
		}
		return err
	}
	doses = make([]*matfile.Value, len(chosen))
	return doses, raw.Parallel(ctx, len(chosen), func(k int, _ *raw.Scratch) (err error) {
		if files[k], err = matfile.Open(ctx, paths[k]); err != nil {
			return err
		}
		if doses[k], err = variable(ctx, files[k], "D"); err != nil {
			return err
		}
		if d := doses[k]; !d.IsMatrix() || d.Dims[0] != r.c.Space.Rows || d.Dims[1] == 0 {
			return d.Errorf("is a %s, but %s has %d voxels; %s", d, r.gridFile, r.c.Space.Rows, dataset.FetchAgain)
		}
		return nil
	})
}

// number adds the beamlets of the case's k-th beam, with no positions.
func (r *reader) number(k, beamlets int) {
	for j := range beamlets {
		r.c.Places = append(r.c.Places, dataset.Beamlet{Beam: k, Number: j + 1, X: math.NaN(), Y: math.NaN()})
	}
}

// place adds the beamlets of the case's k-th beam.
func (r *reader) place(ctx context.Context, k int, b beam, beamlets int) error {
	path, xy, err := r.readPerBeamlet(ctx, b, infoEnding, beamlets, "x", "y")
	if err != nil {
		return err
	}
	for j := range beamlets {
		x, y := mmPerCM*xy[0][j], mmPerCM*xy[1][j]
		if math.IsInf(x-y, 0) || math.IsNaN(x-y) {
			return fault.Inputf("%s puts beamlet %d at %v, %v; %s", path, j+1, xy[0][j], xy[1][j], dataset.FetchAgain)
		}
		r.c.Places = append(r.c.Places, dataset.Beamlet{Beam: k, Number: j + 1, X: x, Y: y})
	}
	return nil
}

func (r *reader) readPerBeamlet(ctx context.Context, b beam, ending string, beamlets int, variables ...string) (string, [][]float64, error) {
	path, vectors, err := r.readVectors(ctx, b.stem+ending, dataset.MaxBeamlets, variables...)
	for k, vector := range vectors {
		if len(vector) != beamlets {
			return "", nil, fault.Inputf("%s: %s has %d numbers, but %s has %d beamlets; %s", path, variables[k], len(vector), b.stem+doseEnding, beamlets, dataset.FetchAgain)
		}
	}
	return path, vectors, err
}

// readReference takes the plan that comes with the case, if all its beams are chosen.
func (r *reader) readReference(ctx context.Context, chosen []int, doses []*matfile.Value) error {
	solved := r.solved()
	if solved == nil || slices.ContainsFunc(solved, func(i int) bool { return !slices.Contains(chosen, i) }) {
		return nil
	}
	for k, i := range chosen {
		weights := make([]float64, doses[k].Dims[1])
		if slices.Contains(solved, i) {
			path, vectors, err := r.readPerBeamlet(ctx, r.beams[i], solutionEnding, len(weights), "beamx")
			if err != nil {
				return err
			}
			if weights = vectors[0]; slices.ContainsFunc(weights, func(x float64) bool { return !(math.Abs(x) < 1e50) }) {
				return fault.Inputf("%s has a weight that is not finite; %s", path, dataset.FetchAgain)
			}
		}
		r.c.Reference = append(r.c.Reference, weights...)
	}
	return nil
}

// join sets the beams side by side, holding only one beside the result.
func join(ctx context.Context, doses []*matfile.Value, entries int) (*sparse.Matrix, error) {
	const worthCollecting = 1 << 20
	all := sparse.WithRoom(doses[0].Dims[0], entries)
	for _, d := range doses {
		m, err := d.Matrix(ctx)
		if err != nil {
			return nil, err
		}
		if err := dataset.CheckDose(m); err != nil {
			return nil, d.Errorf("is %v; %s", err, dataset.FetchAgain)
		}
		for j := range m.Cols {
			all.AppendColumn(m.Column(j))
		}
		if m.NonZeros() > worthCollecting {
			runtime.GC() // so that the next beam takes this one's place
		}
	}
	return all, nil
}
