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
		voxels := r.sampled[name].voxels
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
	var others []*matrix
	for _, m := range candidates {
		name := key(m.name)
		// Only reading a matrix shows negative entries, so that is done now just for the doubtful.
		if _, listed := r.sampled[name]; manyRowed[name] > 1 || r.sampled != nil && !listed {
			if _, err := m.loadDose(ctx); errors.Is(err, dataset.ErrNotDose) {
				others = append(others, m)
				r.notef("%q (matrix %d) has negative entries, so it is no dose and no structure", m.name, m.element+1)
				continue
			} else if err != nil && !errors.Is(err, fault.ErrInput) {
				return err
			}
		}
		twin := first[name]
		if twin != nil && twin.voxels == m.voxels && twin.isStack() != m.isStack() {
			m.structure = twin.structure // the same voxels, with and without their scenarios
			if m.isStack() {
				r.Structures[m.structure].Scenarios = m.otherScenarios()
			}
			continue
		}
		r.addStructure(m.name, m)
		if twin == nil {
			first[name] = m
		}
	}
	for _, m := range others {
		if owner := first[key(m.name)]; owner != nil {
			m.namesake = owner.structure
		}
	}
	r.attachMeans(means, first)
	r.noteStacks(candidates)
	return nil
}

func (r *reader) addStructure(name string, m *matrix) {
	m.structure = len(r.Structures)
	r.Structures = append(r.Structures, dataset.Structure{
		Name: name, Voxels: m.voxels, Entries: m.entries(), Load: m.loadDose, Scenarios: m.otherScenarios(), Points: r.points(m),
	})
}

// attachMeans gives each mean row to its structure. A row with none stands in for it, so that its
// goals can be planned for, under a name that says what it is. So do rows for scenarios that their structure lacks.
func (r *reader) attachMeans(means []*matrix, structures map[string]*matrix) {
	for _, m := range means {
		name := strings.TrimSuffix(key(m.name), meanSuffix)
		if m.rows() == scenarios {
			m.voxels = 1
		}
		switch owner := structures[name]; {
		case owner != nil && (!m.isStack() || r.Structures[owner.structure].Scenarios != nil):
			m.structure = owner.structure
		case owner != nil && structures[name+meanSuffix] != nil:
			m.structure = structures[name+meanSuffix].structure
		case owner != nil:
			r.addStructure(dataset.MeanOf(owner.name), m)
			structures[name+meanSuffix] = m
		case name == key(m.name):
			r.addStructure(dataset.MeanOf(m.name), m)
			structures[name] = m
		default:
			r.addStructure(m.name, m)
			structures[name] = m
		}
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
		r.notef("%q: the file stacks %d robust scenarios; a goal or a criterion counts only the nominal one, unless it has scenarios = \"all\"", stacks, scenarios)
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
		s.Target = dataset.PrescribedDose(s.Prescriptions) > 0 || named && !margin.MatchString(name)
	}
}
