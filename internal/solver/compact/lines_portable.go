package compact

import "unsafe"

var portableKernels = lineKernels{dots: dotsPortable, combine: combinePortable, combineSquares: combineSquaresPortable, both: bothPortable}

func (l *lines) slices(n int) (a, b, c, d []half) {
	return unsafe.Slice(l[0], n), unsafe.Slice(l[1], n), unsafe.Slice(l[2], n), unsafe.Slice(l[3], n)
}

func dotsPortable(n int, a *lines, x *float32, sums *[quad]float32) {
	a0, a1, a2, a3 := a.slices(n)
	var s0, s1, s2, s3 float32
	for i, v := range unsafe.Slice(x, n) {
		at := slot(i)
		s0 += fromHalf(a0[at]) * v
		s1 += fromHalf(a1[at]) * v
		s2 += fromHalf(a2[at]) * v
		s3 += fromHalf(a3[at]) * v
	}
	*sums = [quad]float32{s0, s1, s2, s3}
}

func combinePortable(n int, b *lines, weights *[quad]float32, out *float32) {
	b0, b1, b2, b3 := b.slices(n)
	w, sums := *weights, unsafe.Slice(out, n)
	for i := range sums {
		at := slot(i)
		sums[i] += w[0]*fromHalf(b0[at]) + w[1]*fromHalf(b1[at]) + w[2]*fromHalf(b2[at]) + w[3]*fromHalf(b3[at])
	}
}

func combineSquaresPortable(n int, b *lines, weights *[quad]float32, out *float32) {
	b0, b1, b2, b3 := b.slices(n)
	w, sums := *weights, unsafe.Slice(out, n)
	for i := range sums {
		at := slot(i)
		v0, v1, v2, v3 := fromHalf(b0[at]), fromHalf(b1[at]), fromHalf(b2[at]), fromHalf(b3[at])
		sums[i] += v0*v0*w[0] + v1*v1*w[1] + v2*v2*w[2] + v3*v3*w[3]
	}
}

func bothPortable(n int, a *lines, x *float32, sums *[quad]float32, b *lines, weights *[quad]float32, out *float32) {
	combinePortable(n, b, weights, out)
	dotsPortable(n, a, x, sums)
}
