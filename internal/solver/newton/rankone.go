package newton

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// RankOne is a term Weight·vvᵀ of a system. Its v is Line, or else the sum of some Rows of A times their Factors.
// The weight may be negative, if those rows have enough in the system's d to make up for it.
type RankOne struct {
	Weight  float64
	Line    []float64
	Rows    []int32
	Factors []float64
}

// Along returns v·x, given ax = A x.
func (t *RankOne) Along(x, ax []float64) (sum float64) {
	if t.Line != nil {
		return floats.Dot(t.Line, x)
	}
	for k, row := range t.Rows {
		sum += t.Factors[k] * ax[row]
	}
	return sum
}

func (t *RankOne) addTo(y []float64, times float64) {
	for k, row := range t.Rows {
		y[row] += times * t.Factors[k]
	}
}

// spellOutTerms finds each term's v. Those that add to the system join the border, and the others are deflated.
func (s *System) spellOutTerms() {
	b := &s.config.Border
	b.weigh(s.Weights)
	s.softened = nil
	for _, t := range s.Terms {
		if t.Line == nil {
			s.rowScratch, t.Line = slices.Grow(s.rowScratch[:0], len(s.Weights))[:len(s.Weights)], make([]float64, len(s.Shift))
			clear(s.rowScratch)
			t.addTo(s.rowScratch, 1)
			s.MulT(s.rowScratch, t.Line)
		}
		if t.Weight > 0 {
			b.lines, b.weights = append(b.lines, t.Line), append(b.weights, t.Weight)
		} else {
			s.softened = append(s.softened, t.Line)
		}
	}
}

// applyWithTerms takes two passes over A. A negative term all but cancels its rows' weights, and must do so in float64.
func (s *System) applyWithTerms(x, ax, out []float64) {
	s.Mul(x, ax)
	s.rowScratch = floats.MulTo(slices.Grow(s.rowScratch[:0], len(ax))[:len(ax)], s.Weights, ax)
	for _, t := range s.Terms {
		t.addTo(s.rowScratch, t.Weight*t.Along(x, ax))
	}
	s.MulT(s.rowScratch, out)
	for _, t := range s.Terms {
		if t.Line != nil {
			floats.AddScaled(out, t.Weight*t.Along(x, ax), t.Line)
		}
	}
}

// deflate makes a search direction of each negative term. The factor has its rows but not the term, so it takes that
// direction for far stiffer than it is, and conjugate gradients would neither find it nor miss it.
func (s *System) deflate(x, ax []float64) {
	k := &s.krylov
	for _, line := range s.softened {
		if k.kept >= len(x)-1 {
			return
		}
		s.gather(x, ax) // a direction that is in use may be overwritten
		d := k.next(len(ax))
		s.precondition(line, d.p)
		if k.orthogonalise(d); s.conjugate(d) { // twice, since the terms may be nearly alike
			k.advance(d)
		}
	}
}
