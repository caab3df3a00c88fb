package trots

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/source/dataset"
)

// scenarios is how many a robust matrix stacks, the nominal one first.
const scenarios = 9

const meanSuffix = "(mean)"

// key is a name without its case and separators, which vary even within one file.
func key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// readPatient counts each structure's sampled voxels, from the dimensions alone.
func (r *reader) readPatient(ctx context.Context) error {
	if !r.file.Has("patient") {
		return nil
	}
	patient, err := r.file.Var(ctx, "patient")
	if err != nil {
		return err
	}
	fields := recordAt(ctx, patient, 0)
	names, voxels := fields.value("StructureNames"), fields.value("SampledVoxels")
	if names == nil || voxels == nil {
		return fields.Err
	}
	if err := checkListSize(names); err != nil {
		return err
	}
	sampled := map[string]int{}
	for i := range min(names.Len(), voxels.Len()) {
		label, err := names.Cell(ctx, i)
		if err != nil {
			return err
		}
		name := fields.Text(label, maxNameSize)
		if fields.Err != nil {
			return fields.Err
		}
		points, err := voxels.Cell(ctx, i)
		if err != nil {
			return err
		}
		sampled[key(name)] = points.Len()
		if slices.Contains(points.Dims, 3) { // coordinates rather than linear indices
			sampled[key(name)] /= 3
		}
	}
	r.sampled = sampled
	return nil
}

// findStructures sorts the matrices of type 0 into structures, mean rows and the rest.
func (r *reader) findStructures(ctx context.Context) error {
	var candidates, means []*matrix
	manyRowed := map[string]int{}
	for _, m := range r.matrices {
		if m.kind == doseType && m.rows() > 1 {
			manyRowed[key(m.name)]++
		}
	}
	for _, m := range r.matrices {
		if m.kind != doseType {
			continue
		}
		name := key(m.name)
		voxels := r.sampled[name]
		if m.rows() == scenarios*voxels {
			m.voxels = voxels
		}
		// A lone row is a structure of one voxel only if nothing in the file says otherwise.
		m.isMean = strings.HasSuffix(name, meanSuffix) || m.rows() == 1 && (manyRowed[name] > 0 || r.sampled != nil && voxels != 1)
		if m.isMean {
			means = append(means, m)
		} else {
			candidates = append(candidates, m)
		}
	}
	first := map[string]*matrix{}
	for _, m := range candidates {
		name := key(m.name)
		// Only reading a matrix shows negative entries, so that is done now just for the doubtful.
		if _, listed := r.sampled[name]; manyRowed[name] > 1 || r.sampled != nil && !listed {
			if _, err := m.loadDose(ctx); errors.Is(err, dataset.ErrNotDose) {
				r.notef("%q (matrix %d) has negative entries, so it is no dose and no structure", m.name, m.element+1)
				continue
			} else if err != nil && !errors.Is(err, fault.ErrInput) {
				return err
			}
		}
		twin := first[name]
		if twin != nil && twin.voxels == m.voxels && twin.isStack() != m.isStack() {
			m.structure = twin.structure // the same voxels, with and without their scenarios
			continue
		}
		m.structure = len(r.Structures)
		r.Structures = append(r.Structures, dataset.Structure{Name: m.name, Voxels: m.voxels, Entries: m.entries(), Load: m.loadDose})
		if twin == nil {
			first[name] = m
		}
	}
	r.attachMeans(means, first)
	r.noteStacks(candidates)
	return nil
}

func (r *reader) attachMeans(means []*matrix, structures map[string]*matrix) {
	var alone []string
	for _, m := range means {
		if owner := structures[strings.TrimSuffix(key(m.name), meanSuffix)]; owner != nil {
			m.structure = owner.structure
		} else {
			alone = append(alone, m.name)
		}
	}
	if len(alone) > 0 {
		r.notef("%q: the file has only a mean-dose row and no voxels, so no structure is listed", alone)
	}
}

func (r *reader) noteStacks(candidates []*matrix) {
	var stacks []string
	for _, m := range candidates {
		switch {
		case m.structure == noStructure:
		case m.isStack():
			stacks = append(stacks, m.name)
		case r.sampled == nil && m.rows() > 0 && m.rows()%scenarios == 0 && strings.HasPrefix(key(m.name), "ctv"):
			// Robust plans aim at the CTV, where others add a margin and aim at a PTV.
			r.notef("%q may stack %d robust scenarios, but without patient.SampledVoxels every row counts as a voxel", m.name, scenarios)
		}
	}
	if len(stacks) > 0 {
		r.notef("%q: the file stacks %d robust scenarios, and only the nominal one is used", stacks, scenarios)
	}
}

// margin matches the keys of shells that are named only by a distance or a dose level, such as
// "PTV 7 mm" and "PTV40%".
var margin = regexp.MustCompile(`^ptv\d+(mm|%)$`)

// markTargets takes as a target whatever is named as one or is prescribed dose, except for the
// shells and rings around it. The start is no evidence: it may fit a dose in an organ too.
func (r *reader) markTargets() {
	for i := range r.Structures {
		s := &r.Structures[i]
		name := key(s.Name)
		if strings.Contains(name, "shell") || strings.Contains(name, "ring") {
			continue
		}
		named := slices.ContainsFunc([]string{"ptv", "ctv", "gtv", "itv"}, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
		prescribed := slices.ContainsFunc(s.Prescriptions, func(p dataset.Prescription) bool {
			return p.Dose > 0 && (p.Kind == dataset.Prescribed || p.Kind == dataset.Minimum || p.Kind == dataset.MeanAtLeast)
		})
		s.Target = prescribed || named && !margin.MatchString(name)
	}
}
