package dataset

import (
	"regexp"
	"slices"
)

var bodyName = regexp.MustCompile(`(?i)body|external|patient|outline|skin`)

// Body returns the index of the patient's outline in a case on a grid, or −1. It is the largest contour that is
// no target. It must hold the targets, and unless it is named as a body, all other structures and at least one organ.
func (c *Case) Body() int {
	const nearlyAll = 0.9
	body := -1
	for index, s := range c.Structures {
		if len(s.Contour) > 0 && !s.Target && (body < 0 || len(s.Contour) > len(c.Structures[body].Contour)) {
			body = index
		}
	}
	if body < 0 {
		return -1
	}
	outline := c.Structures[body]
	named, organs := bodyName.MatchString(outline.Name), 0
	within := scatter(slices.Repeat([]bool{true}, len(outline.Contour)), outline.Contour, c.Space.Rows)
	for index, s := range c.Structures {
		inside := slices.DeleteFunc(slices.Clone(s.Contour), func(row int32) bool { return !within[row] })
		if (s.Target || !named) && float64(len(inside)) < nearlyAll*float64(len(s.Contour)) {
			return -1
		}
		if index != body && !s.Target {
			organs++
		}
	}
	if !named && organs == 0 { // it could be the lung around a tumour
		return -1
	}
	return body
}
