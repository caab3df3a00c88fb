// Package quality says what a good plan is where a protocol is silent: each target's prescription,
// the automatic objective, and the safeguards.
package quality

import (
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/source/dataset"
)

// Anatomy is what is known of a case.
type Anatomy struct {
	Structures []Structure
	Smoothing  *sparse.Matrix // nil if there is none
	Workers    int
	Automatic  bool // the plan is ours to shape, since no goal asks for dose

	// Tissue is every voxel of a case on a grid, and Distances gives the mm from each to the nearest
	// of a structure. They are nil where the case does not say.
	Tissue    *dataset.Region
	Distances func(structure int) []float32
}

// Structure is a whole contour in the nominal scenario.
type Structure struct {
	dataset.Region                // on the dose grid; it has no Matrix if it was not read
	Measured       dataset.Region // as criteria measure it
	Name           string
	Prescription   float64      // in Gy, if the protocol states one
	Goal           fuzzy.Number // the one that asks for most dose, if any does
	Target         bool         // by the file
	Own            bool         // it belongs to the case, and would be there under any protocol

	perFluence float64 // its mean dose at a uniform fluence of 1, once that is known
}

// Placed is one of a protocol's criteria in a case.
type Placed struct {
	protocol.Criterion
	Index   int              // of its structure in the Anatomy; −1 if it is not the protocol's
	Free    bool             // it is measured and shapes the objective, but is not pursued
	Regions []dataset.Region // its whole contour, in each scenario that it holds in
}

// binds reports whether the criterion is a requirement that is pursued.
func (c *Placed) binds() bool { return !c.AsksNothing() && !c.Free }

// Stage is how much of a protocol is known. What is derived at one stage depends on nothing of a later one.
type Stage struct {
	Criteria []*Placed // those whose turn has come
	Complete bool      // all have had it, so the structures that none of them names count too
}

// GoalOn gives a region's voxels a goal.
func GoalOn(r dataset.Region, goal fuzzy.Number, weight float64) problem.Structure {
	return problem.Structure{Matrix: r.Matrix, Offset: r.Offset, Rows: r.Rows, Goal: goal, Weight: weight}
}
