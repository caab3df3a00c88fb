package fuzzy

import "math"

// Curve is the surprise φ of a share e, which is a dose measured along one side of a goal. It is convex and never falls.
// A membership function is one of these, and the solver needs to know no more of it.
type Curve interface {
	// Surprise is φ(e), which is +Inf outside the support.
	Surprise(e float64) float64
	// Rates are φ′(e) and φ″(e), inside the support and from any knee on.
	Rates(e float64) (slope, curvature float64)
	// ShareAt inverts φ′ for a slope above 0, and gives the derivative of that share by the slope.
	ShareAt(slope float64) (e, compliance float64)
	// Conjugate is the maximum over e of slope·e − φ(e), for a slope ≥ 0.
	Conjugate(slope float64) float64
	// Affordable is a share beyond which φ is over a budget.
	Affordable(budget float64) float64
	// Centre is a slack z whose product with the slope at the share e + z is about the given one.
	Centre(e, product float64) (z float64)
	// Outline says how it begins and ends.
	Outline() Outline
}

// Outline is the rough form of a Curve.
type Outline struct {
	Onset float64 // the share from which a dose is surprising
	Kneed bool    // φ is 0 up to there, and about quadratic beyond
	Ends  bool    // the support ends at a share of 1
}

// centreByBisection is Centre for any curve. A share that is far out is taken to be nearer, so that no multiplier starts huge.
func centreByBisection(c Curve, e, product float64) float64 {
	const orders, steps, steepest = 60, 30, 1e3
	low, high := math.Log(product)-orders, math.Log(max(steepest, steepest*product))
	for range steps {
		middle := (low + high) / 2
		if share, _ := c.ShareAt(math.Exp(middle)); (share-e)*math.Exp(middle) > product {
			high = middle
		} else {
			low = middle
		}
	}
	return product / math.Exp(high)
}

// PositiveRoot solves x·(x − aim) = product.
func PositiveRoot(aim, product float64) float64 {
	root := math.Sqrt(aim*aim + 4*product)
	if aim < 0 {
		return 2 * product / (root - aim)
	}
	return (aim + root) / 2
}
