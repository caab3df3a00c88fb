package newton

// SkipDiagonal says that the first system is already too hard for its diagonal alone, as after a warm start.
func (s *System) SkipDiagonal() { s.factor.level = max(s.factor.level, coarse) }
