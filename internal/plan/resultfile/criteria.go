package resultfile

import (
	"fmt"
	"strings"

	"fuzzyrt/internal/solver/solution"
)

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

	// Interpolated is the value by the source's own tool, if the criterion is met but that would fail it.
	Interpolated *float64 `json:"interpolated,omitempty"`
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

	// Bound is a value that no plan is proven to beat. Nearest is the best that was found at any cost, if that
	// beats the plan's own, and Harm is what it did to the safeguards. Both are in the criterion's unit.
	Bound   *float64 `json:"bound,omitempty"`
	Nearest *float64 `json:"nearest,omitempty"`
	Harm    []string `json:"harm,omitempty"`
	// NextCost is the share by which one more of that unit would raise the objective, at the plan's own rate.
	NextCost float64 `json:"next_cost,omitempty"`
}

// Safeguard is a floor or a ceiling that the planner adds where the protocol is silent.
type Safeguard struct {
	Structure string   `json:"structure"`
	Require   string   `json:"require"`
	Limit     float64  `json:"limit"`
	Value     float64  `json:"value"`
	Kept      bool     `json:"kept"`
	GaveWayTo []string `json:"gave_way_to,omitempty"` // requirements that are met
}

// Outcome says in a word or two how the plan did.
func (s Safeguard) Outcome() string {
	if s.Kept {
		return "kept"
	}
	return "GAVE WAY"
}

// Breaches says how and why each safeguard was not kept.
func Breaches(safeguards []Safeguard) (breaches []string) {
	for _, s := range safeguards {
		why := "in order to meet " + strings.Join(s.GaveWayTo, " and ")
		if len(s.GaveWayTo) == 0 {
			why = "since no plan was found that keeps it"
		}
		if !s.Kept {
			breaches = append(breaches, fmt.Sprintf("the safeguard %s %s gave way to %.2f Gy, %s", s.Structure, s.Require, s.Value, why))
		}
	}
	return breaches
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
