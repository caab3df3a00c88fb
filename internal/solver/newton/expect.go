package newton

// SkipDiagonal says that the first system is already too hard for its diagonal alone, as after a warm start.
func (s *System) SkipDiagonal() { s.factor.level = max(s.factor.level, coarse) }

// Expect says about how many systems from the next on will be alike, so that one factor could serve them.
func (s *System) Expect(systems float64) { s.factor.lifetime = max(1, systems) }
