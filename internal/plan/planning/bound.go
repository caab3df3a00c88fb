package planning

import (
	"cmp"
	"math"
	"slices"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/source/dataset"
)

// A derived bound is this many times the fluence that doses a target with all beamlets alike, or
// with a typical beamlet alone.
const overUniform, overSingle = 100, 10

// looseBound derives a bound on the fluence that a sensible plan stays far below. It scales with
// the unit of fluence, so the plan's doses do not.
func (s *Setup) looseBound() float64 {
	var needs fluenceNeeds
	for _, subject := range s.subjects {
		wanted := 0.0
		for _, i := range subject.goals {
			wanted = max(wanted, s.Protocol.Goals[i].Dose.B, s.Protocol.Goals[i].MeanFrom)
		}
		for _, i := range subject.criteria {
			wanted = max(wanted, s.Protocol.Criteria[i].WantedDose())
		}
		r := s.table.Region(dataset.Part{Structure: subject.index, Whole: subject.criteria != nil})
		needs.add(wanted, r.Matrix, r.Rows)
	}
	bound := needs.bound()
	for _, weight := range slices.Concat(s.Case.Reference, s.Problem.Lower) {
		bound = max(bound, 2*weight)
	}
	const largestInProtocol = 1e30
	return math.Min(bound, largestInProtocol)
}

// fluenceNeeds finds the bound that suits the targets, or if there are none, 1 Gy in any structure.
type fluenceNeeds struct{ ofTargets, ofOthers float64 }

// add takes some rows of a matrix, which are a target's if a dose is wanted.
func (n *fluenceNeeds) add(wanted float64, m *sparse.Matrix, rows []int32) {
	if wanted > 0 {
		n.ofTargets = max(n.ofTargets, wanted*fluencePerGray(m, rows))
	} else if n.ofTargets == 0 {
		n.ofOthers = max(n.ofOthers, fluencePerGray(m, rows))
	}
}

func (n *fluenceNeeds) bound() float64 { return cmp.Or(n.ofTargets, n.ofOthers, 1) }

// fluencePerGray is 0 for a structure that no beamlet reaches.
func fluencePerGray(m *sparse.Matrix, rows []int32) float64 {
	wanted, voxels := slices.Repeat([]bool{rows == nil}, m.Rows), len(rows)
	if rows == nil {
		voxels = m.Rows
	}
	for _, i := range rows {
		wanted[i] = true
	}
	var peaks []float64
	total := 0.0
	for j := range m.Cols {
		index, values := m.Column(j)
		peak := math.Inf(-1)
		for k, i := range index {
			if wanted[i] {
				if total += values[k]; values[k] > peak {
					peak = values[k]
				}
			}
		}
		if !math.IsInf(peak, -1) {
			peaks = append(peaks, peak)
		}
	}
	if len(peaks) == 0 {
		return 0
	}
	// The upper quartile is a beamlet that aims at the structure, even if most only scatter into it.
	slices.Sort(peaks)
	return max(overUniform*float64(voxels)/total, overSingle/peaks[len(peaks)*3/4])
}
