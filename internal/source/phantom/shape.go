package phantom

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// point is a position in mm from the isocentre: X to the patient's left, Y to the back, Z to the head.
type point = r3.Vec

// capsule holds the points within a radius of a line segment.
type capsule struct {
	from, to point
	radius   float64
}

// shape is a union of capsules.
type shape []capsule

// distance is how far p lies outside the shape; it is negative inside.
func (s shape) distance(p point) float64 {
	nearest := math.Inf(1)
	for _, c := range s {
		axis, offset := r3.Sub(c.to, c.from), r3.Sub(p, c.from)
		if length2 := r3.Norm2(axis); length2 > 0 {
			offset = r3.Sub(offset, r3.Scale(min(max(r3.Dot(offset, axis)/length2, 0), 1), axis))
		}
		nearest = min(nearest, math.Sqrt(r3.Norm2(offset))-c.radius)
	}
	return nearest
}

func (s shape) holds(p point) bool { return s.distance(p) <= 0 }

// bounds returns a box that holds the shape with a margin around it.
func (s shape) bounds(margin float64) r3.Box {
	box := r3.Box{Min: s[0].from, Max: s[0].from}
	for _, c := range s {
		r := c.radius + margin
		for _, p := range [...]point{c.from, c.to} {
			box.Min = point{X: min(box.Min.X, p.X-r), Y: min(box.Min.Y, p.Y-r), Z: min(box.Min.Z, p.Z-r)}
			box.Max = point{X: max(box.Max.X, p.X+r), Y: max(box.Max.Y, p.Y+r), Z: max(box.Max.Z, p.Z+r)}
		}
	}
	return box
}

// scaled returns the shape enlarged about the isocentre.
func (s shape) scaled(factor float64) shape {
	out := make(shape, len(s))
	for i, c := range s {
		out[i] = capsule{r3.Scale(factor, c.from), r3.Scale(factor, c.to), factor * c.radius}
	}
	return out
}

// raised returns the shape moved toward the head.
func (s shape) raised(by float64) shape {
	out := slices.Clone(s)
	for i := range out {
		out[i].from.Z += by
		out[i].to.Z += by
	}
	return out
}

// sample draws n points evenly from the shape, or, with shell > 0, from a thin layer that far
// outside it. A longer sample begins with the points of a shorter one.
func (s shape) sample(n int, shell float64, random *rand.Rand) []point {
	const halfThickness = 1.5
	inner, outer := math.Inf(-1), 0.0
	if shell > 0 {
		inner, outer = shell-halfThickness, shell+halfThickness
	}
	box := s.bounds(outer)
	size := box.Size()
	points := make([]point, 0, n)
	for len(points) < n {
		p := r3.Add(box.Min, point{X: size.X * random.Float64(), Y: size.Y * random.Float64(), Z: size.Z * random.Float64()})
		if d := s.distance(p); inner <= d && d <= outer {
			points = append(points, p)
		}
	}
	return points
}

// sortAsCT orders points by slice, column and row of a 2 mm scan, as planning systems list voxels.
func sortAsCT(points []point) {
	const voxelSize = 2
	slices.SortFunc(points, func(a, b point) int {
		return cmp.Or(
			cmp.Compare(math.Floor(a.Z/voxelSize), math.Floor(b.Z/voxelSize)),
			cmp.Compare(math.Floor(a.X/voxelSize), math.Floor(b.X/voxelSize)),
			cmp.Compare(a.Y, b.Y))
	})
}
