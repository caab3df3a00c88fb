package ipm

// conflict is the smallest set of structures yet proven to admit no plan.
type conflict struct {
	structures []int
	age        int // iterations since the first proof
}

// seekCertificate looks for a Farkas certificate in the multipliers, and reports whether the search is over.
func (m *method) seekCertificate(last lengths) bool {
	c := &m.conflict
	if c.structures != nil {
		c.age++
	}
	if m.certifiedAhead(last) || m.judge.Infeasible() {
		if c.structures == nil && m.judge.FreeConflict() {
			m.followBound()
			return false
		}
		structures, weakest := m.judge.Conflict()
		if c.structures == nil || len(structures) <= len(c.structures) {
			c.structures = structures
		}
		if weakest >= m.tuning.BystanderShare {
			return true
		}
	}
	return c.age >= m.tuning.NarrowingIterations
}

// certifiedAhead looks where the last direction was heading. A conflict shortens the
// steps, so the multipliers would take many to get there.
func (m *method) certifiedAhead(last lengths) bool {
	if last.dual == 0 || min(last.primal, last.dual) > m.tuning.ShortStep {
		return false
	}
	for r, dt := range m.direction.dual {
		m.trial.dual[r] = max(dt, 0)
	}
	return m.judge.InfeasibleBy(m.trial.dual)
}

// followBound lets the iteration go on from where it is, under a bound that has been raised.
func (m *method) followBound() {
	w, mu := m.point, m.mu()
	for j, x := range w.x {
		w.room[j] = m.model.Upper[j] - x
		w.s[j] = mu / w.room[j]
	}
	m.watchAnew()
	m.linearise()
}
