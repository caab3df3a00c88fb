package fuzzyrt

// Segment is one shape of a multileaf collimator. A beamlet of its beam gets its Weight if the
// beamlet's centre is in the row of one of its Pairs, and between those leaves.
type Segment struct {
	Beam   int // as in Case.BeamNumbers
	Weight float64
	Pairs  []LeafPair // those that are open
}

// LeafPair is an opening, in mm in the beam's eye view. The leaves travel along x.
type LeafPair struct {
	Row         float64 // y
	Left, Right float64
}

// Segments returns those that Options.Segments asked for, beam by beam. They add up to Fluence.
func (p *Plan) Segments() (all []Segment) {
	for _, s := range p.plan.Segments() {
		segment := Segment{Beam: s.Beam.Number, Weight: s.Weight}
		for _, pair := range s.Pairs {
			segment.Pairs = append(segment.Pairs, LeafPair(pair))
		}
		all = append(all, segment)
	}
	return all
}

// DeliveryTime is the segments' summed weights, or else the least time that leaves need for the fluence. It is in multiples
// of the time of open fields that give the highest target the same mean dose, and NaN if leaves cannot deliver the case.
func (p *Plan) DeliveryTime() float64 { return float64(p.plan.Record().DeliveryTime()) }
