package terminal

import (
	"slices"
	"strconv"

	"fuzzyrt/internal/source/dataset"
)

// Case describes a case, given the size of each of its structures, or nil if no matrix was read.
func Case(c *dataset.Case, sizes []dataset.Size) string {
	row := func(name, role string, s dataset.Size, prescriptions string) []string {
		return []string{name, role, strconv.Itoa(s.Voxels), strconv.Itoa(s.NonZeros),
			number("%.2f%%", 100*s.Density()), strconv.Itoa(s.Unreachable), prescriptions}
	}
	rows := [][]string{{"structure", "role", "voxels", "non-zeros", "density", "unreachable", "prescriptions"}}
	for i, structure := range c.Structures {
		role := "organ"
		if structure.Target {
			role = "target"
		}
		if sizes == nil {
			rows = append(rows, []string{structure.Name, role, strconv.Itoa(structure.WholeVoxels()), "-", "-", "-", ""})
			continue
		}
		if sizes[i].NotDose {
			rows = append(rows, []string{structure.Name, "no dose", "-", "-", "-", "-", "its matrix has negative entries, so no protocol can use it"})
			continue
		}
		rows = append(rows, row(structure.Name, role, sizes[i], dataset.Describe(structure.Prescriptions, "")))
	}
	facts := [][]string{{"case", c.Name}, {"source", string(c.Source)}}
	if sizes != nil {
		rows = append(rows, row("total", "", dataset.Total(sizes), ""))
		facts = append(facts, [][]string{
			{"beamlets", strconv.Itoa(c.Beamlets)},
			{"reference plan", yesOrNo(c.Reference != nil || c.Space != nil && c.Space.ReferenceDose != nil)},
			{"smoothing matrix", yesOrNo(c.Smoothing != nil)},
		}...)
	}
	return Table("ll", facts) + "\n" + Table("llrrrrl", rows)
}

// Beams lists some beams, with the beamlets of those that the case has.
func Beams(c *dataset.Case, candidates []dataset.Beam) string {
	if candidates == nil {
		return ""
	}
	beamlets := map[int]int{}
	for _, place := range c.Places {
		beamlets[c.Beams[place.Beam].Number]++
	}
	rows := [][]string{{"beam", "id", "gantry", "couch", "beamlets"}}
	for _, beam := range candidates {
		count := strconv.Itoa(beamlets[beam.Number])
		if !slices.ContainsFunc(c.Beams, func(chosen dataset.Beam) bool { return chosen.Number == beam.Number }) {
			count = "not chosen"
		}
		rows = append(rows, []string{strconv.Itoa(beam.Number), beam.Label, number("%.5g", beam.Gantry), number("%.5g", beam.Couch), count})
	}
	return "\n" + filledTable("rlrrr", rows)
}

func yesOrNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}
