package dataset

import (
	"fmt"
	"slices"
)

// TakenBy lists the structures that have taken voxels from one's contour. The contour less
// theirs is the voxels that its goals act on.
func (c *Case) TakenBy(structure int) (takers []int) {
	s := &c.Structures[structure]
	if len(s.Own) == len(s.Contour) {
		return nil
	}
	lost := without(s.Contour, s.Own)
	for _, prescribed := range []bool{true, false} { // those with no prescription seldom take any
		for i, other := range c.Structures {
			if len(lost) == 0 || prescribed != (len(other.Prescriptions) > 0) {
				continue
			}
			if rest := without(lost, other.Own); len(rest) < len(lost) && len(without(s.Own, other.Contour)) == len(s.Own) {
				takers, lost = append(takers, i), rest
			}
		}
	}
	return takers
}

// OwnPart is the name for the voxels that others' priorities leave a structure.
func OwnPart(name string) string { return name + " (own part)" }

// MeanOf is the name for a structure of one row, which gives another's mean dose.
func MeanOf(name string) string { return name + " (mean)" }

// Overlaps reports whether two structures are known to have goals on the same voxels.
func (s *Structure) Overlaps(other *Structure) bool {
	return len(without(s.Own, other.Own)) < len(s.Own)
}

// among tells for each of all whether it is one of some. Both rise.
func among(all, some []int32) []bool {
	found := make([]bool, len(all))
	for k, row := range all {
		for len(some) > 0 && some[0] < row {
			some = some[1:]
		}
		found[k] = len(some) > 0 && some[0] == row
	}
	return found
}

// without returns the rows of all that are not among some. Both rise.
func without(all, some []int32) (rest []int32) {
	for k, is := range among(all, some) {
		if !is {
			rest = append(rest, all[k])
		}
	}
	return rest
}

// Names returns those of some structures.
func (c *Case) Names(structures []int) (names []string) {
	for _, i := range structures {
		names = append(names, c.Structures[i].Name)
	}
	return names
}

// NumberNamesakes gives structures that are spelt alike names such as "PTV (2)", so that a protocol
// can tell them apart. The first that has voxels keeps its name.
func (c *Case) NumberNamesakes() {
	original, given, last := c.StructureNames(), map[string]bool{}, map[string]int{}
	for _, name := range original {
		given[name] = true
	}
	for _, empty := range []bool{false, true} {
		for i, name := range original {
			s := &c.Structures[i]
			if empty != (s.WholeVoxels() == 0) {
				continue
			}
			if last[name]++; last[name] == 1 {
				continue
			}
			for last[name]--; given[s.Name]; s.Name = fmt.Sprintf("%s (%d)", name, last[name]) {
				last[name]++
			}
			if given[s.Name] = true; !empty {
				c.Notes = append(slices.Clip(c.Notes), fmt.Sprintf("several structures are named %q, so a later one is called %q", name, s.Name))
			}
		}
	}
}
