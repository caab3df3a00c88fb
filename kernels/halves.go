package kernels

import "fuzzyrt/internal/base/parallel"

// Shrink rounds a factor to 16 bits, but for its diagonal blocks, so that Solve streams half as much.
// That leaves it good enough to precondition. It does nothing in float64 and in portable Go, and
// holds until Reset.
func (e *Envelope[T]) Shrink() {
	if e.shrunk || e.micro.halves == nil {
		return
	}
	e.shrunk = true
	parallel.Each(e.workers, len(e.first), func(_, i int) {
		if lines := e.blocks(i, e.first[i], i); len(lines) > 0 {
			e.micro.halves.halve(len(lines)/strip, &lines[0], nil, &lines[0])
		}
	})
}

// halvesOf is blocks, left of the diagonal of a factor that is shrunk.
func (e *Envelope[T]) halvesOf(i, from, to int) []T {
	return e.blocks(i, e.first[i], i)[(from-e.first[i])*block/2:][:(to-from)*block/2]
}

// addCombination adds to the line out the lines of some blocks left of the diagonal, each times its weight.
func (e *Envelope[T]) addCombination(i, from, to int, weights, out []T) {
	if k := (to - from) * strip; e.shrunk {
		e.micro.halves.combine(k, &e.halvesOf(i, from, to)[0], &weights[:k][0], &out[:strip][0])
	} else {
		e.micro.addCombination(e.blocks(i, from, to), weights, out)
	}
}

// addDots adds to each entry of out the product of such a line with the line x.
func (e *Envelope[T]) addDots(i, from, to int, x, out []T) {
	if k := (to - from) * strip; e.shrunk {
		e.micro.halves.dots(k, &e.halvesOf(i, from, to)[0], &x[:strip][0], &out[:k][0])
	} else {
		e.micro.addDots(e.blocks(i, from, to), x, out)
	}
}
