package resultfile

import "fuzzyrt/internal/solver/solution"

// Criterion is what a plan gives one criterion, over the whole contour.
type Criterion struct {
	Structure string   `json:"structure"`
	Require   string   `json:"require"`
	Metric    string   `json:"metric"` // such as D95% or Mean
	AtLeast   bool     `json:"at_least"`
	Limit     Number   `json:"limit"`
	Priority  int      `json:"priority"`
	Aim       *float64 `json:"aim,omitempty"`
	Wish      bool     `json:"wish,omitempty"` // every plan meets the requirement, so only the aim counts
	Value     Number   `json:"value"`
	Unit      string   `json:"unit"`
	Met       *bool    `json:"met"` // nil if the criterion is skipped, or the dose unknown

	// WorstScenario, counted from 1, gave the value of a criterion that must hold in all.
	WorstScenario int       `json:"worst_scenario,omitempty"`
	Obstacle      *Obstacle `json:"obstacle,omitempty"`
}

// Failed reports whether the criterion is known not to hold.
func (c Criterion) Failed() bool { return c.Met != nil && !*c.Met }

// Obstacle is what stands in the way of a criterion that a solve did not meet.
type Obstacle struct {
	Against []string `json:"against"` // such as "PTV70 D99% >= 66.5 Gy"
	Proven  bool     `json:"proven"`  // no plan meets it together with those; else none was found
}

// Pass is one of the fuzzy problems that a protocol with criteria was solved as.
type Pass struct {
	Purpose    string          `json:"purpose"`
	Status     solution.Status `json:"status"`
	Objective  Number          `json:"objective"`
	LowerBound Number          `json:"lower_bound"`
	Iterations int             `json:"iterations"`
	Seconds    float64         `json:"seconds"`
}
