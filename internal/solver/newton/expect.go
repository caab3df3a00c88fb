package newton

// SkipDiagonal says that the first system is already too hard for its diagonal alone, as after a warm start.
func (s *System) SkipDiagonal() { s.factor.level = max(s.factor.level, coarse) }

// Expect says about how many systems from the next on will be alike, so that one factor could serve them.
func (s *System) Expect(systems float64) { s.factor.lifetime = max(1, systems) }

// Difficulty says how good a factor and how sharp products a system has needed.
type Difficulty struct {
	level     level
	variances []float64
}

// Difficulty is that of the last system.
func (s *System) Difficulty() Difficulty {
	return Difficulty{min(s.factor.level, reduced), s.findVariances(make([]float64, len(s.shift)))}
}

// Recall says how difficult the coming systems were in an earlier run, at first and in the end.
func (s *System) Recall(first, last Difficulty) {
	s.factor.level, s.factor.sufficed = max(s.factor.level, first.level), last.level
	s.focus.recalled = first.variances
}

// KnownToBeEasy reports that a coarse factor has served an earlier run to its end, and this one so far.
func (s *System) KnownToBeEasy() bool { return s.factor.sufficed == coarse && s.CanEase() }
