package meter

// Plus returns the work of two solves together.
func (t Totals) Plus(other Totals) Totals {
	for p, o := range other {
		t[p] = Work{t[p].Time + o.Time, t[p].Flops + o.Flops, t[p].Bytes + o.Bytes}
	}
	return t
}
