package report

import (
	"math"
	"slices"

	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/resultfile"
)

// structuresPerTable fit a printed page. Further structures go in further tables.
const structuresPerTable = 4

// measure is a column that each structure has in a table over the cohort.
type measure struct {
	heading, format string
	of              func(*resultfile.Result, resultfile.StructureResult) resultfile.Number
}

// meanSurprise restores the infinity that a saved result holds as null.
func meanSurprise(_ *resultfile.Result, s resultfile.StructureResult) resultfile.Number {
	if s.Outside > 0 {
		return resultfile.Number(math.Inf(1))
	}
	return s.Surprise
}

func meanXi(r *resultfile.Result, s resultfile.StructureResult) resultfile.Number {
	if r.Thesis != nil {
		for _, own := range r.Thesis.Structures {
			if own.Name == s.Name {
				return own.MeanXi
			}
		}
	}
	return resultfile.Unknown()
}

func percent(part, whole int) resultfile.Number {
	return 100 * resultfile.Number(part) / resultfile.Number(whole)
}

// sections are the tables of the thesis's chapter 5, after its Table 6.
func (c Cohort) sections() (all []section) {
	type (
		result    = *resultfile.Result
		structure = resultfile.StructureResult
		n         = resultfile.Number
	)
	planned := c.structureNames(func(s structure) bool { return s.InProtocol })
	others := slices.DeleteFunc(c.structureNames(func(structure) bool { return true }), func(name string) bool {
		return protocol.Match(name, planned) != nil
	})
	mean := measure{"Gy", "%.2f", func(_ result, s structure) n { return s.Mean }}
	comparison := []measure{{"Ours", mean.format, mean.of}, {"Reference", mean.format, func(_ result, s structure) n {
		if s.Reference == nil {
			return resultfile.Unknown()
		}
		return s.Reference.Mean
	}}}
	byThesis := slices.DeleteFunc(c.solved(), func(m Member) bool { return m.Result.Thesis == nil })
	all = []section{
		{"Our doses beside the reference's", "Table 8 of the thesis: the mean dose in Gy under our plan, and under the plan in the case's file. A column's mean is over the cases that have a value.",
			c.byStructure(planned, comparison...)},
		{"Structures outside the protocol", "Table 8 again, for where the spare dose goes.", c.byStructure(others, comparison...)},
		{"Membership and surprise", "Table 7: the mean dose, membership μ and surprise S of each structure's voxels, all from A x.",
			c.byStructure(planned, mean,
				measure{"μ", "%.4f", func(_ result, s structure) n { return s.Membership }},
				measure{"S", "%.4f", meanSurprise})},
		{"The thesis's own doses", "Table 7 as published: the mean of the method's dose variables ξ, in Gy, beside the dose that the plan delivers.",
			byThesis.byStructure(planned, measure{"ξ", mean.format, meanXi}, measure{"A x", mean.format, mean.of})},
		{"Starting doses", "Table 5: the mean dose of the first iterate.",
			c.byStructure(planned, measure{mean.heading, mean.format, func(_ result, s structure) n { return s.StartMean }})},
		{"Structure sizes", "Table 1: each structure's voxels, and the share of its matrix that is not zero.",
			c.byStructure(planned,
				measure{"Voxels", "%.0f", func(_ result, s structure) n { return n(s.Voxels) }},
				measure{"Non-zero (%)", "%.2f", func(r result, s structure) n { return percent(s.NonZeros, s.Voxels*r.Beamlets) }})},
		{"Problem sizes", "Table 2: the protocol's structures, stacked.", c.sizes()},
	}
	return slices.DeleteFunc(all, func(s section) bool { return len(s.Tables) == 0 })
}

// find returns the index of a structure in the case's result, or −1. It matches as a protocol does, since
// names vary from patient to patient.
func (m Member) find(name string) int {
	var names []string
	for _, s := range m.Result.Structures {
		names = append(names, s.Name)
	}
	return append(protocol.Match(name, names), -1)[0]
}

// structureNames lists the structures that pass in any case, each once.
func (c Cohort) structureNames(pass func(resultfile.StructureResult) bool) (names []string) {
	for _, m := range c.solved() {
		listed := map[int]bool{}
		for _, name := range names {
			listed[m.find(name)] = true
		}
		for i, s := range m.Result.Structures {
			if pass(s) && !listed[i] {
				names = append(names, s.Name)
			}
		}
	}
	return names
}

func (c Cohort) solved() Cohort {
	return slices.DeleteFunc(slices.Clone(c), func(m Member) bool { return m.Result == nil || len(m.Result.Structures) == 0 })
}

// byStructure makes tables with a row per case, the measures under each structure, and their means.
func (c Cohort) byStructure(names []string, measures ...measure) (tables []*table) {
	for chunk := range slices.Chunk(names, structuresPerTable) {
		t := &table{Head: []row{{Cells: []cell{label("")}}, {Cells: []cell{label("Case")}}}}
		members := slices.DeleteFunc(c.solved(), func(m Member) bool {
			return !slices.ContainsFunc(chunk, func(name string) bool { return m.find(name) >= 0 })
		})
		if len(members) == 0 {
			continue
		}
		for _, m := range members {
			t.add(m.heading())
		}
		means := row{"mean", []cell{label("Mean")}}
		for _, name := range chunk {
			t.Head[0].Cells = append(t.Head[0].Cells, cell{Text: name, Class: "edge", Columns: len(measures)})
			for k, measure := range measures {
				column := members.column(name, measure)
				if k == 0 {
					for i := range column {
						column[i].Class = "edge"
					}
				}
				t.Head[1].Cells, means.Cells = append(t.Head[1].Cells, column[0]), append(means.Cells, column[len(column)-1])
				for i, group := range t.Groups {
					group[0].Cells = append(group[0].Cells, column[i+1])
				}
			}
		}
		if len(t.Groups) > 1 {
			t.Groups = append(t.Groups, []row{means})
		}
		tables = append(tables, t)
	}
	return tables
}

// column returns a measure's heading, its value in each case, and the mean of those known.
func (c Cohort) column(name string, m measure) []cell {
	cells := []cell{{Text: m.heading}}
	var sum, known resultfile.Number
	for _, member := range c {
		value := resultfile.Unknown()
		if i := member.find(name); i >= 0 {
			value = m.of(member.Result, member.Result.Structures[i])
		}
		if !math.IsNaN(float64(value)) {
			sum, known = sum+value, known+1
		}
		cells = append(cells, number(m.format, value))
	}
	return append(cells, number(m.format, sum/known))
}

func (c Cohort) sizes() []*table {
	t := newTable(1, "Case", "Voxels", "Beamlets", "Non-zero (%)")
	for _, m := range c.solved() {
		voxels, nonZeros := 0, 0
		for _, s := range m.Result.Structures {
			if s.InProtocol {
				voxels, nonZeros = voxels+s.Voxels, nonZeros+s.NonZeros
			}
		}
		t.add(m.heading(), count(voxels), count(m.Result.Beamlets), number("%.2f", percent(nonZeros, voxels*m.Result.Beamlets)))
	}
	if len(t.Groups) == 0 {
		return nil
	}
	return []*table{t}
}
