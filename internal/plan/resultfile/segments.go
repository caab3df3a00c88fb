package resultfile

import "fuzzyrt/internal/solver/solution"

// Delivery is how long leaves take to deliver a plan.
type Delivery struct {
	Rises     Number `json:"rises"`      // the sum over the beams of the largest row sum of rises, in the unit of fluence
	OpenField Number `json:"open_field"` // the same for the even fluence that gives the highest target the same mean dose
	Time      Number `json:"time"`       // the first over the second
}

// Segments describes a plan that is made of them.
type Segments struct {
	Count  int            `json:"count"`
	Weight Number         `json:"weight"` // their sum, in the unit of fluence
	Time   Number         `json:"time"`   // that over the open field's
	Beams  []BeamSegments `json:"beams"`
	Ideal  Ideal          `json:"ideal"`
}

// BeamSegments is one beam's share of them.
type BeamSegments struct {
	Beam   int    `json:"beam"`
	Count  int    `json:"count"`
	Weight Number `json:"weight"`
}

// Ideal is the plan that the same solve gives without segments.
type Ideal struct {
	Status solution.Status `json:"status"`
	Assessment
	Criteria []Criterion `json:"criteria,omitempty"`
}

// DeliveryTime is that of the plan's segments, or else the least for its fluence, as far as either is known.
func (r *Result) DeliveryTime() Number {
	switch {
	case r.Segments != nil:
		return r.Segments.Time
	case r.Fluence != nil && r.Fluence.Delivery != nil:
		return r.Fluence.Delivery.Time
	}
	return Unknown()
}
