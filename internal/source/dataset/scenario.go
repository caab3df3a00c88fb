package dataset

import "fuzzyrt/internal/goal/dvh"

// Scenario says what one of a Space's matrices stands for.
type Scenario struct {
	Phase int  // of the CT, counted from 0
	First bool // of its phase, and so its nominal one, if there is any
}

// Outline is a structure's voxels in one phase of the CT. All its lists rise.
type Outline struct {
	// Rows of the case's Space: the whole contour, and those that goals act on.
	Contour, Own []int32
	// Drawn is the whole contour on the Space's CT grid, if it has one.
	Drawn []int32
}

// Scenarios describes those of a structure. The first is the nominal one, if there is any.
func (c *Case) Scenarios(structure int) Scenarios {
	s := &c.Structures[structure]
	count := 1 + len(s.Scenarios)
	if s.InSpace() && c.Space != nil {
		if count = len(c.Space.Influence); c.Space.Scenarios != nil {
			return c.Space.Scenarios
		}
	}
	return OnePhase(count)
}

// OnePhase describes so many scenarios of a CT that does not move.
func OnePhase(count int) Scenarios {
	return append(Scenarios{{First: true}}, make(Scenarios, count-1)...)
}

// Scenarios are those of one structure.
type Scenarios []Scenario

// Select lists those that a goal or a criterion holds in.
func (s Scenarios) Select(all bool, phases dvh.Phases) (chosen []int) {
	for k, scenario := range s {
		if (all || scenario.First) && (phases.Has(scenario.Phase) || phases == 0 && (all || scenario.Phase == 0)) {
			chosen = append(chosen, k)
		}
	}
	return chosen
}

// InPhase returns a structure's voxels in a phase of the CT.
func (s *Structure) InPhase(phase int) Outline {
	if phase == 0 || s.LaterPhases == nil {
		return s.Outline
	}
	return s.LaterPhases[phase-1]
}

// OutlineOf returns the voxels of a part's structure in its scenario.
func (c *Case) OutlineOf(part Part) Outline {
	s := &c.Structures[part.Structure]
	if part.Scenario == 0 || s.LaterPhases == nil {
		return s.Outline
	}
	return s.InPhase(c.Space.Scenarios[part.Scenario].Phase)
}

// Voxels counts those of a part, on the grid on which it is measured.
func (c *Case) Voxels(part Part) int {
	switch s, o := &c.Structures[part.Structure], c.OutlineOf(part); {
	case !s.InSpace() || c.Space == nil:
		return s.Voxels
	case c.isDrawn(part):
		return len(o.Drawn)
	default:
		return len(o.rows(part.Whole))
	}
}

// isDrawn reports whether a part is measured on the CT grid.
func (c *Case) isDrawn(part Part) bool {
	return part.Whole && c.Structures[part.Structure].InSpace() && c.Space.CT != nil
}

func (o Outline) rows(whole bool) []int32 {
	if whole {
		return o.Contour
	}
	return o.Own
}
