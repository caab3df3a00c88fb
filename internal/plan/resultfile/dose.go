package resultfile

// Structure is what is known of a structure whatever the plan.
type Structure struct {
	Name       string `json:"name"`
	Voxels     int    `json:"voxels"`              // of the whole contour, on the dose grid
	CTVoxels   int    `json:"ct_voxels,omitempty"` // if its doses are measured on a CT grid
	GoalVoxels int    `json:"goal_voxels"`         // those that overlaps leave to its goals
	GoalCount  int    `json:"goals"`
	LeftOut    int    `json:"left_out"`
	NonZeros   int    `json:"non_zeros"`
	InProtocol bool   `json:"in_protocol"`
	Target     bool   `json:"target"`
	Prescribed Number `json:"prescribed"` // the dose that V95 refers to
}

// Overlapped reports whether the structure has goals that act on only a part of its contour.
func (s Structure) Overlapped() bool { return s.GoalCount > 0 && s.GoalVoxels != s.Voxels }

// Statistics is what a plan gives a structure. Doses are in Gy. What does not apply is unknown.
type Statistics struct {
	Min  Number `json:"min"`
	Mean Number `json:"mean"`
	Max  Number `json:"max"`
	D98  Number `json:"d98"`
	D95  Number `json:"d95"`
	D50  Number `json:"d50"`
	D2   Number `json:"d2"`

	V95         Number `json:"v95"` // percent
	Homogeneity Number `json:"homogeneity_index"`
	Conformity  Number `json:"conformity_index"` // Paddick's
	Gradient    Number `json:"gradient_index"`
	CoverageMet bool   `json:"coverage_met,omitempty"` // V95 is low, but the target's own criteria ask for no more

	Membership Number `json:"mean_membership"`
	Surprise   Number `json:"mean_surprise"`
	Outside    int    `json:"outside_support"` // voxels whose surprise is infinite
}

// leastCoverage is the V95, in percent, below which a target is underdosed.
const leastCoverage = 95

// Underdosed reports whether the structure is a target that gets too little of its prescribed dose.
func (s Statistics) Underdosed() bool { return s.V95 < leastCoverage && !s.CoverageMet }

// NoStatistics returns the statistics of a dose that is not known.
func NoStatistics() Statistics {
	u := Unknown()
	return Statistics{Min: u, Mean: u, Max: u, D98: u, D95: u, D50: u, D2: u, V95: u, Homogeneity: u, Conformity: u, Gradient: u, Membership: u, Surprise: u}
}

// Fluence describes a plan's beamlet weights.
type Fluence struct {
	Off       int    `json:"off"`
	AtBound   int    `json:"at_bound"`
	Max       Number `json:"max"`
	Roughness Number `json:"roughness"`

	Delivery *Delivery `json:"delivery,omitempty"` // nil unless leaves can deliver the case
}

// Assessment is what holds for a plan as a whole.
type Assessment struct {
	Objective Number  `json:"objective"`
	Fluence   Fluence `json:"fluence"`
}
