package dataset

// Give replaces what a plan gives the Space in the nominal scenario by a dose for each of its rows.
// It is for a plan whose fluence is unknown.
func (e *Exposure) Give(plan int, doses []float64) {
	if nominal, ok := e.shared[0]; ok {
		nominal.Doses[plan] = doses
	}
}
