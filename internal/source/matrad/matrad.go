// Package matrad reads a workspace saved from matRad 3 (Wieser et al., Medical Physics 44, 2017).
package matrad

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/source/dataset"
)

// Recognises reports whether a file has either of the variables that make it a workspace.
func Recognises(file *matfile.File) bool { return file.Has("dij") || file.Has("cst") }

// reader gathers a case from a file.
type reader struct {
	dataset.Case
	matfile.Cursor
	file      *matfile.File
	fractions float64
	phases    int // of the CT
}

// Read lists what a workspace holds. The file must stay open while the case is in use, and the
// case's Name and Close are left to the caller.
func Read(ctx context.Context, file *matfile.File) (*dataset.Case, error) {
	if !file.Has("dij") || !file.Has("cst") {
		return nil, fault.Inputf("%s needs both of matRad's variables dij and cst, but %s; compute dij with matRad_calcDoseInfluence, "+
			"then save('case.mat', 'dij', 'cst', 'pln', 'stf', '-v7.3')", file.Path, file.Contents())
	}
	r := &reader{file: file, Cursor: matfile.Cursor{Context: ctx}, Case: dataset.Case{Source: dataset.MatRad, Files: []string{file.Path}}}
	var dij *matfile.Value
	var g *grids
	parallel.Each(parallel.Workers(0), 2, func(_, task int) {
		if task == 0 {
			dij, g = r.readDoseAndStructures()
		} else {
			_, _ = file.Var(ctx, "stf") // its many rays are slow to list; the file keeps them, and repeats any error
		}
	})
	if g == nil {
		return nil, r.Err
	}
	r.optional("the list of beams", func() { r.readBeams(dij) })
	r.optional("a beam's angle", r.readAngles)
	r.optional("the reference plan", r.readReference)
	r.optional("the smoothing matrix", func() { r.readPositions(dij) })
	if r.Err != nil {
		return nil, r.Err
	}
	if grid := g.ct; file.Has("ct") {
		r.CT = func(ctx context.Context) (*dataset.Image, error) { return readImage(ctx, file, grid) }
	}
	c := r.Case // the reader's context must not outlive this call
	return &c, nil
}

// readDoseAndStructures returns no grids if dij is of no use.
func (r *reader) readDoseAndStructures() (*matfile.Value, *grids) {
	dij := r.variable("dij")
	dose := r.readInfluence(dij)
	if r.Err != nil {
		return nil, nil
	}
	g := r.readGrids(dij, dose.stored)
	if r.readStructures(r.variable("cst"), g, dose); r.Err != nil {
		return nil, nil
	}
	if r.Space.Lacking = r.defectOf(func() { r.readScenarios(dij, dose) }); r.Space.Lacking != nil {
		r.notef("every scenario but the first is left out: %v", r.Space.Lacking)
	}
	r.optional("pln.multScen", r.readScenarioModel)
	r.choosePhases()
	r.readWeightLimits(dij)
	return dij, g
}

// variable returns nil if the file has none of that name.
func (r *reader) variable(name string) (v *matfile.Value) {
	if r.Err == nil && r.file.Has(name) {
		v, r.Err = r.file.Var(r.Context, name)
	}
	return v
}

// optional reads a part that a solve can do without, and turns its defect into a note.
func (r *reader) optional(part string, read func()) {
	if defect := r.defectOf(read); defect != nil {
		r.notef("%s is left out: %v", part, defect)
	}
}

// defectOf reads on past what is wrong with a part, and returns that.
func (r *reader) defectOf(read func()) (defect error) {
	if r.Err != nil {
		return nil
	}
	if read(); errors.Is(r.Err, fault.ErrInput) {
		defect, r.Err = errors.New(strings.TrimPrefix(r.Err.Error(), r.file.Path+": ")), nil
	}
	return defect
}

func (r *reader) notef(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (r *reader) readReference() {
	w := r.Field(r.variable("resultGUI"), 0, "w")
	if w == nil {
		return
	}
	if weights := r.perBeamlet(w); r.Err == nil {
		r.Reference = weights
	}
}

func (r *reader) perBeamlet(v *matfile.Value) []float64 {
	if v != nil && v.Len() != r.Beamlets {
		r.Fail(v.Expected(fmt.Sprintf("a vector with a number for each of the %d bixels", r.Beamlets)))
	}
	return r.Finite(v, r.Beamlets)
}

func (r *reader) text(v *matfile.Value) string { return r.Text(v, dataset.MaxNameSize) }

// isIndex reports whether x counts, from 1, one of n things.
func isIndex(x float64, n int) bool { return x == math.Trunc(x) && x >= 1 && x <= float64(n) }
