package protocol

import "fuzzyrt/internal/goal/fuzzy"

// shape is one way to write a fuzzy dose.
type shape struct {
	key     string
	corners int
	example string
	number  func(corners []float64) fuzzy.Number
}

var (
	triangle  = shape{"triangle", 3, "[24.15, 48.3, 53.13]", func(c []float64) fuzzy.Number { return fuzzy.Triangle(c[0], c[1], c[2]) }}
	trapezoid = shape{"trapezoid", 4, "[40, 45.5, 47, 52]", func(c []float64) fuzzy.Number { return fuzzy.Number{A: c[0], B: c[1], C: c[2], D: c[3]} }}
	atMost    = shape{"at_most", 2, "[11.4, 38]", func(c []float64) fuzzy.Number { return fuzzy.AtMost(c[0], c[1]) }}
	atLeast   = shape{"at_least", 2, "[40, 45.5]", func(c []float64) fuzzy.Number { return fuzzy.AtLeast(c[0], c[1]) }}

	shapes = []shape{triangle, trapezoid, atMost, atLeast}
)

func shapeKeys() []string {
	keys := make([]string, len(shapes))
	for i, s := range shapes {
		keys[i] = s.key
	}
	return keys
}

// shapeOf returns the shortest way to write a dose, which has no corners for fuzzy.Any.
func shapeOf(n fuzzy.Number) (key string, corners []float64) {
	switch {
	case n == fuzzy.Any():
		return "", nil
	case !n.HasLower():
		return atMost.key, []float64{n.C, n.D}
	case !n.HasUpper():
		return atLeast.key, []float64{n.A, n.B}
	case n.B == n.C:
		return triangle.key, []float64{n.A, n.B, n.D}
	}
	return trapezoid.key, []float64{n.A, n.B, n.C, n.D}
}
