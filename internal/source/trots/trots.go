// Package trots reads patients in the layout of TROTS, The Radiotherapy Optimisation Test Set
// (Breedveld and Heijmen, Data in Brief 12, 2017).
package trots

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/source/dataset"
)

const (
	maxVoxels   = dataset.MaxVoxels
	maxWidth    = dataset.MaxBeamlets   // with the auxiliary variables
	maxEntries  = dataset.MaxStructures // matrices, prescriptions or structure names
	maxNameSize = dataset.MaxNameSize
)

// Recognises reports whether a file has the variable that makes it a TROTS patient.
func Recognises(file *matfile.File) bool { return file.Has("data") }

// reader gathers a case from a file.
type reader struct {
	dataset.Case
	file           *matfile.File
	matrices       []*matrix
	regularisation *matrix   // of the start
	summed         []*matrix // those of the case's Sum
	pending        []pendingLimit
	grid           *dataset.Grid     // of the CT; nil if the file does not say
	sampled        map[string]sample // by the key of a structure's name; nil if the file does not say
}

// Read lists what a patient's file holds. The file must stay open while the case is in use, and
// the case's Name and Close are left to the caller.
func Read(ctx context.Context, file *matfile.File) (*dataset.Case, error) {
	r := &reader{file: file, Case: dataset.Case{Source: dataset.TROTS, Files: []string{file.Path}}}
	data, err := file.Var(ctx, "data")
	if err != nil {
		return nil, err
	}
	if data.Len() != 1 || !data.HasField("matrix") || !data.HasField("misc") {
		return nil, data.Expected("TROTS does: one struct with the fields matrix and misc")
	}
	misc, err := data.Field(ctx, 0, "misc")
	if err != nil {
		return nil, err
	}
	if err := r.readWidths(ctx, misc); err != nil {
		return nil, err
	}
	if err := r.readMatrices(ctx, data); err != nil {
		return nil, err
	}
	if err := r.readPatient(ctx); err != nil {
		return nil, err
	}
	if err := r.findStructures(ctx); err != nil {
		return nil, err
	}
	if len(r.Structures) == 0 {
		return nil, data.Errorf("has no dose matrix (an entry of data.matrix with Type 0 and a row per voxel); use the original file")
	}
	if err := errors.Join(
		r.optional("part of the prescription", r.readPrescriptions(ctx)),
		r.optional("the starting point", r.readStart(ctx, misc)),
		r.optional("the reference plan", r.readReference(ctx)),
		r.optional("the smoothing matrix", r.findSmoothing()),
	); err != nil {
		return nil, err
	}
	r.resolveLimits(ctx)
	r.markTargets()
	r.NumberNamesakes()
	return &r.Case, ctx.Err()
}

// optional turns a defect in a part that a solve can do without into a note.
func (r *reader) optional(part string, err error) error {
	if !errors.Is(err, fault.ErrInput) {
		return err
	}
	r.notef("%s is left out: %s", part, strings.TrimPrefix(err.Error(), r.file.Path+": "))
	return nil
}

func (r *reader) notef(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (r *reader) readWidths(ctx context.Context, misc *matfile.Value) error {
	fields := recordAt(ctx, misc, 0)
	fields.require("real")
	beamlets := fields.number("real", math.NaN())
	width := fields.number("size", beamlets)
	if fields.Err != nil {
		return fields.Err
	}
	if !isWhole(beamlets, 1, maxWidth) || !isWhole(width, int(beamlets), maxWidth) {
		return misc.Errorf("has real = %v and size = %v; they must be whole numbers with 1 ≤ real ≤ size ≤ %d", beamlets, width, maxWidth)
	}
	r.Beamlets, r.Width = int(beamlets), int(width)
	return nil
}

func (r *reader) readReference(ctx context.Context) error {
	if !r.file.Has("solutionX") {
		return nil
	}
	v, err := r.file.Var(ctx, "solutionX")
	if err != nil || v.Len() == 0 {
		return err
	}
	if !isVector(v) || v.Len() != r.Beamlets && v.Len() != r.Width {
		return v.Expected(fmt.Sprintf("a vector of %d beamlet weights", r.Beamlets))
	}
	cursor := matfile.Cursor{Context: ctx}
	if weights := cursor.Finite(v, r.Width); cursor.Err == nil {
		r.Reference = weights[:r.Beamlets:r.Beamlets]
	}
	return cursor.Err
}
