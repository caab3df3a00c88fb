package pooled

import (
	"math"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/source/dataset"
)

// The mean of the hottest share q is the least, over an edge ζ, of ζ + mean of (d − ζ)₊ / q (Rockafellar and Uryasev 2000).
// A budget takes no hinge, so each (u)₊ is replaced by (u + δ)₊²/4δ. That lies above it, and touches it at u = δ and from −δ down.

// Tail returns a sum that is at most 0 only if a requirement on a tail holds, and that is close to it near a known dose.
// The δ of the voxels at the edge goes down from widest to narrowest, until that dose is inside.
func Tail(r dataset.Region, req dvh.Requirement, everywhere []float64, widest, narrowest float64) Sum {
	// Of the room that the known dose leaves, the first share moves the centre outward and the second may go to the δ.
	const moved, blurred = 0.4, 0.5
	const coldShare = 0.25 // of its distance from the edge is the δ of a voxel outside the tail
	doses, weights, outward := r.From(everywhere), r.Shares(), 1.0
	if req.AtLeast {
		outward = -1
	}
	h := dvh.New(doses, r.Volumes)
	edge, share := req.Tail(h)
	room, beyond := -req.Excess(req.Of(h)), make([]float64, len(doses))
	for i, dose := range doses {
		beyond[i], weights[i] = outward*(dose-edge), weights[i]/share
	}
	width, exact := widest, outward*(req.Of(h)-edge)
	offset, value := bestEdge(beyond, weights, width)
	for ; value-exact > blurred*room && width > narrowest; offset, value = bestEdge(beyond, weights, width) {
		width /= 2
	}
	shares := make([]float64, len(doses))
	for i, u := range beyond {
		u -= offset
		delta := max(width, u, -coldShare*u)
		shares[i], weights[i] = u+delta, weights[i]/(4*delta)
	}
	goal := fuzzy.Power(1, 2)
	if req.AtLeast {
		goal = fuzzy.AtLeast(math.Inf(-1), 0)
	}
	move := moved * max(0, room)
	goal.Smooth = fuzzy.Smooth{Curve: fuzzy.Monomial(2), Slope: outward}
	s := fit(r, goal, weights, shares, everywhere)
	for _, part := range s.Structures {
		for voxel := range part.Shifts {
			part.Shifts[voxel] += outward * move
		}
	}
	s.Constant += outward*(edge-req.Limit) + offset + move
	return s
}

// bestEdge minimises ζ + Σ weight·hinge(beyond − ζ), with the hinge rounded off within a width of its knee.
func bestEdge(beyond, weights []float64, width float64) (edge, value float64) {
	const halvings = 16
	low, high := -width, width
	for range halvings {
		edge = (low + high) / 2
		pull := 0.0
		value = edge
		for i, u := range beyond {
			if u -= edge; u >= width {
				pull, value = pull+weights[i], value+weights[i]*u
			} else if u > -width {
				pull, value = pull+weights[i]*(u+width)/(2*width), value+weights[i]*(u+width)*(u+width)/(4*width)
			}
		}
		if pull > 1 {
			low = edge
		} else {
			high = edge
		}
	}
	return edge, value
}

// Budget keeps the sum to at most 0. It is nil if nothing could.
func (s Sum) Budget() []problem.Structure {
	if !(s.Constant < 0) || math.IsInf(s.Constant, -1) {
		return nil
	}
	return s.Couple(&problem.Coupling{Kind: problem.Budget, Value: -s.Constant})
}
