package protocol

import (
	"math"
	"slices"

	"fuzzyrt/internal/goal/fuzzy"
)

// shape is one way to write a fuzzy dose.
type shape struct {
	key     string
	corners int
	example string
	number  func(corners []float64) fuzzy.Number
	// A smooth shape has parameters in place of corners, and says what they must be.
	allows func(dose, steepness float64) bool
	needs  string
}

var (
	triangle  = shape{key: "triangle", corners: 3, example: "[24.15, 48.3, 53.13]", number: func(c []float64) fuzzy.Number { return fuzzy.Triangle(c[0], c[1], c[2]) }}
	trapezoid = shape{key: "trapezoid", corners: 4, example: "[40, 45.5, 47, 52]", number: func(c []float64) fuzzy.Number { return fuzzy.Number{A: c[0], B: c[1], C: c[2], D: c[3]} }}
	atMost    = shape{key: "at_most", corners: 2, example: "[11.4, 38]", number: func(c []float64) fuzzy.Number { return fuzzy.AtMost(c[0], c[1]) }}
	atLeast   = shape{key: "at_least", corners: 2, example: "[40, 45.5]", number: func(c []float64) fuzzy.Number { return fuzzy.AtLeast(c[0], c[1]) }}
	logistic  = shape{
		key: "logistic", corners: 2, example: "[70, 0.6]", number: func(c []float64) fuzzy.Number { return fuzzy.Logistic(c[0], c[1]) },
		allows: func(dose, alpha float64) bool { return alpha != 0 && math.Abs(alpha*dose) <= 500 }, needs: "a dose and a steepness per Gy that is not 0, whose product is at most 500 in size",
	}
	power = shape{
		key: "power", corners: 2, example: "[50, 8]", number: func(c []float64) fuzzy.Number { return fuzzy.Power(c[0], c[1]) },
		allows: func(dose, a float64) bool {
			return dose >= 1e-6 && dose <= 1e6 && (a >= 1.1 || a <= -0.1) && math.Abs(a) <= 100
		},
		needs: "a dose above 0 and an exponent from 1.1 to 100, or from -100 to -0.1 for a target",
	}

	shapes = []shape{triangle, trapezoid, atMost, atLeast, logistic, power}
)

func shapeKeys() []string {
	keys := make([]string, len(shapes))
	for i, s := range shapes {
		keys[i] = s.key
	}
	return keys
}

// Shape writes a dose as its line in a protocol.
func Shape(n fuzzy.Number) string {
	key, corners := shapeOf(n)
	return key + " = " + formatCorners(corners)
}

// shapeOf returns the shortest way to write a dose, which has no corners for fuzzy.Any.
func shapeOf(n fuzzy.Number) (key string, corners []float64) {
	switch exponent, isPower := n.Smooth.Curve.(fuzzy.Monomial); {
	case n == fuzzy.Any():
		return "", nil
	case isPower:
		return power.key, []float64{slices.DeleteFunc([]float64{n.B, n.C}, func(dose float64) bool { return math.IsInf(dose, 0) })[0], float64(exponent)}
	case n.Smooth.Curve != nil:
		return logistic.key, []float64{n.Smooth.Origin, -n.Smooth.Slope}
	case !n.HasLower():
		return atMost.key, []float64{n.C, n.D}
	case !n.HasUpper():
		return atLeast.key, []float64{n.A, n.B}
	case n.B == n.C:
		return triangle.key, []float64{n.A, n.B, n.D}
	}
	return trapezoid.key, []float64{n.A, n.B, n.C, n.D}
}
