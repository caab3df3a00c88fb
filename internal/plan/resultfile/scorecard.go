package resultfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// IsWish reports whether only the criterion's aim counts.
func (c Criterion) IsWish() bool { return c.Wish && c.Aim != nil }

// Asked words what the criterion asks for.
func (c Criterion) Asked() string {
	if !c.IsWish() {
		return c.Require
	}
	sign := "<="
	if c.AtLeast {
		sign = ">="
	}
	return fmt.Sprintf("wish: %s %s %s", c.Metric, sign, c.aim())
}

func (c Criterion) aim() string { return c.inUnit(strconv.FormatFloat(*c.Aim, 'g', 6, 64)) }

// inUnit adds the criterion's unit to a number. An LTCP has none.
func (c Criterion) inUnit(number string) string { return strings.TrimSpace(number + " " + c.Unit) }

// Aimed words the aim beyond a requirement, and is empty if there is none.
func (c Criterion) Aimed() string {
	if c.Aim == nil || c.Wish {
		return ""
	}
	return c.aim()
}

// shortOf is how far a value falls short of a bound; 0 if it does not, or is unknown.
func (c Criterion) shortOf(bound, value float64) float64 {
	if c.AtLeast && value < bound || !c.AtLeast && value > bound {
		return math.Abs(value - bound)
	}
	return 0
}

// Reached reports whether the value is known to be at the aim or better.
func (c Criterion) Reached() bool {
	return c.Aim != nil && c.Met != nil && c.shortOf(*c.Aim, float64(c.Value)) == 0
}

// Measured gives the value with its unit. It has two decimals, or as many as it takes to show on
// which side of the limit and the aim it lies.
func (c Criterion) Measured() string {
	value, bounds := float64(c.Value), []float64{float64(c.Limit)}
	if !c.Value.Finite() {
		return "-"
	}
	if c.Aim != nil {
		bounds = append(bounds, *c.Aim)
	}
	for decimals := 2; ; decimals++ {
		text := strconv.FormatFloat(value, 'f', decimals, 64)
		if c.Unit == "" { // an LTCP spans many orders
			text = strconv.FormatFloat(value, 'g', decimals+1, 64)
		}
		shown, _ := strconv.ParseFloat(text, 64)
		if !slices.ContainsFunc(bounds, func(b float64) bool { return (c.shortOf(b, shown) > 0) != (c.shortOf(b, value) > 0) }) {
			return c.inUnit(text)
		}
	}
}

// Outcome says in a word or two how the plan did.
func (c Criterion) Outcome() string {
	switch {
	case c.Met == nil:
		return "skipped"
	case c.Failed():
		return "NOT MET"
	case c.IsWish() && c.Reached():
		return "reached"
	case c.IsWish():
		return "not reached"
	case c.Interpolated != nil:
		c.Value, c.Aim = Number(*c.Interpolated), nil
		return "met, but " + c.Measured() + " if interpolated"
	case c.Reached():
		return "met, aim reached"
	}
	return "met"
}

// Shortfall says by how much a failed criterion is missed, and what stands in its way if that is known.
func (c Criterion) Shortfall() string {
	miss := strings.Replace(c.inUnit(fmt.Sprintf("%.3g", c.shortOf(float64(c.Limit), float64(c.Value)))), "%", "percentage points", 1)
	text := fmt.Sprintf("%s %s is missed by %s.", c.Structure, c.Require, miss)
	if c.Obstacle == nil {
		return text
	}
	together := ""
	if len(c.Obstacle.Against) > 0 {
		together = " together with " + strings.Join(c.Obstacle.Against, " and ")
	}
	if c.Obstacle.Proven {
		return fmt.Sprintf("%s It is proven that no plan meets it%s.%s", text, together, c.prospects())
	}
	return fmt.Sprintf("%s No plan was found that meets it%s; one may still exist.%s", text, together, c.prospects())
}

// prospects says how near a failed criterion can come, and at what cost.
func (c Criterion) prospects() (text string) {
	o := c.Obstacle
	if o.Bound != nil {
		text += " None comes nearer than " + c.inUnit(fmt.Sprintf("%.4g", *o.Bound)) + "."
	}
	if o.Nearest != nil {
		if text += " The nearest found at any cost has " + c.inUnit(fmt.Sprintf("%.4g", *o.Nearest)); o.Harm != nil {
			text += ", with " + strings.Join(o.Harm, ", ")
		}
		text += "."
	}
	if o.NextCost > 0 {
		text += fmt.Sprintf(" The next %s would raise the plan's objective by about %.0f%% or more.", strings.Replace(c.Unit, "%", "percentage point", 1), max(1, 100*o.NextCost))
	}
	return text
}

// Scorecard is what one plan gives each criterion of a protocol.
type Scorecard []Criterion

// Tally counts a scorecard's criteria. A wish is neither met nor failed.
type Tally struct{ Met, Failed, Reached, Unreached, Skipped int }

// Tally counts the criteria by their outcome.
func (s Scorecard) Tally() (t Tally) {
	for _, c := range s {
		switch {
		case c.Met == nil:
			t.Skipped++
		case c.Failed():
			t.Failed++
		case !c.IsWish():
			t.Met++
		case c.Reached():
			t.Reached++
		default:
			t.Unreached++
		}
	}
	return t
}

func (t Tally) String() string {
	var parts []string
	if t.Met+t.Failed > 0 {
		parts = append(parts, fmt.Sprintf("%d of %d criteria met", t.Met, t.Met+t.Failed))
	}
	if t.Reached+t.Unreached > 0 {
		parts = append(parts, fmt.Sprintf("%d of %d wishes reached", t.Reached, t.Reached+t.Unreached))
	}
	if t.Skipped > 0 {
		parts = append(parts, fmt.Sprintf("%d skipped", t.Skipped))
	}
	return strings.Join(parts, ", ")
}

// Failures returns the criteria that are known not to hold, the most important first.
func (s Scorecard) Failures() Scorecard {
	failed := slices.DeleteFunc(slices.Clone(s), func(c Criterion) bool { return !c.Failed() })
	slices.SortStableFunc(failed, func(a, b Criterion) int { return cmp.Compare(a.Priority, b.Priority) })
	return failed
}

// Compare is negative if s is the better of two scorecards of one protocol. The fewer failures win,
// priority by priority; then the smaller misses of the limits, and then those of the aims.
func (s Scorecard) Compare(other Scorecard) int {
	return slices.Compare(s.demerits(), other.demerits())
}

func (s Scorecard) demerits() []float64 {
	var priorities []int
	for _, c := range s {
		priorities = append(priorities, c.Priority)
	}
	slices.Sort(priorities)
	failures, limits, aims := make([]float64, len(s)), make([]float64, len(s)), make([]float64, len(s))
	for _, c := range s {
		rank := slices.Index(priorities, c.Priority)
		relative := func(bound float64) float64 { return c.shortOf(bound, float64(c.Value)) / max(math.Abs(bound), 1) }
		if c.Met == nil || c.Failed() {
			failures[rank]++
		}
		if c.Failed() {
			limits[rank] += relative(float64(c.Limit))
		}
		if c.Aim != nil {
			aims[rank] += relative(*c.Aim)
		}
	}
	return slices.Concat(failures, limits, aims)
}
