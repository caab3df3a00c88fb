package terminal

import (
	"strconv"

	"fuzzyrt/internal/source/dataset"
)

// Case describes a case, given the size of each of its structures.
func Case(c *dataset.Case, sizes []dataset.Size) string {
	row := func(name, role string, s dataset.Size, prescriptions string) []string {
		return []string{name, role, strconv.Itoa(s.Voxels), strconv.Itoa(s.NonZeros),
			number("%.2f%%", 100*s.Density()), strconv.Itoa(s.Unreachable), prescriptions}
	}
	rows := [][]string{{"structure", "role", "voxels", "non-zeros", "density", "unreachable", "prescriptions"}}
	for i, structure := range c.Structures {
		if sizes[i].NotDose {
			rows = append(rows, []string{structure.Name, "no dose", "-", "-", "-", "-", "its matrix has negative entries, so no protocol can use it"})
			continue
		}
		role := "organ"
		if structure.Target {
			role = "target"
		}
		rows = append(rows, row(structure.Name, role, sizes[i], dataset.Describe(structure.Prescriptions, "")))
	}
	rows = append(rows, row("total", "", dataset.Total(sizes), ""))
	return Table("ll", [][]string{
		{"case", c.Name},
		{"source", string(c.Source)},
		{"beamlets", strconv.Itoa(c.Beamlets)},
		{"reference plan", yesOrNo(c.Reference != nil)},
		{"smoothing matrix", yesOrNo(c.Smoothing != nil)},
	}) + "\n" + Table("llrrrrl", rows)
}

func yesOrNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}
