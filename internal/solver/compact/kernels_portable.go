package compact

import "unsafe"

var portableKernels = kernelSet{
	dots: dotsPortable, combine: combinePortable, combineSquares: combineSquaresPortable, both: bothPortable,
	plain: octetKernels{octetDotsPortable, octetAddPortable}, squares: octetKernels{octetDotsSquaresPortable, octetAddSquaresPortable},
	cross: octetCrossPortable,
}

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

// at is &v[rank], for a rank that New has kept within the vectors. It spares the bounds check.
func at[T float32 | partialSums](v *T, rank int32) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(v), unsafe.Sizeof(*v)*uintptr(uint32(rank))))
}

func octetDotsPortable(n int, ranks *int32, columns *column, x *float32, sums *vector) {
	var s0, s1, s2, s3, s4, s5, s6, s7 float32
	all := unsafe.Slice(columns, n)
	for k, rank := range unsafe.Slice(ranks, n) {
		c, v := &all[k], *at(x, rank)
		s0, s1, s2, s3 = s0+v*float32(c[0]), s1+v*float32(c[1]), s2+v*float32(c[2]), s3+v*float32(c[3])
		s4, s5, s6, s7 = s4+v*float32(c[4]), s5+v*float32(c[5]), s6+v*float32(c[6]), s7+v*float32(c[7])
	}
	*sums = vector{s0, s1, s2, s3, s4, s5, s6, s7}
}

func octetAddPortable(n int, ranks *int32, columns *column, weights *vector, out *partialSums) {
	w0, w1, w2, w3, w4, w5, w6, w7 := weights[0], weights[1], weights[2], weights[3], weights[4], weights[5], weights[6], weights[7]
	all := unsafe.Slice(columns, n)
	for k, rank := range unsafe.Slice(ranks, n) {
		c := &all[k]
		at(out, rank)[0] += w0*float32(c[0]) + w1*float32(c[1]) + (w2*float32(c[2]) + w3*float32(c[3])) +
			(w4*float32(c[4]) + w5*float32(c[5]) + (w6*float32(c[6]) + w7*float32(c[7])))
	}
}

func octetDotsSquaresPortable(n int, ranks *int32, columns *column, x *float32, sums *vector) {
	*sums = vector{}
	for k, c := range unsafe.Slice(columns, n) {
		v := *at(x, unsafe.Slice(ranks, n)[k])
		for lane, entry := range c {
			sums[lane] += v * float32(entry) * float32(entry)
		}
	}
}

func octetAddSquaresPortable(n int, ranks *int32, columns *column, weights *vector, out *partialSums) {
	for k, c := range unsafe.Slice(columns, n) {
		sums := at(out, unsafe.Slice(ranks, n)[k])
		for lane, entry := range c {
			sums[lane/2] += weights[lane] * float32(entry) * float32(entry)
		}
	}
}

func octetCrossPortable(n int, ranks *int32, columns *column, factor float32, out *partialSums) {
	all := unsafe.Slice(columns, n)
	last := &all[n-1]
	l0, l1, l2, l3, l4, l5, l6, l7 := int64(last[0]), int64(last[1]), int64(last[2]), int64(last[3]), int64(last[4]), int64(last[5]), int64(last[6]), int64(last[7])
	for k, rank := range unsafe.Slice(ranks, n) {
		c := &all[k]
		at(out, rank)[0] += factor * float32(l0*int64(c[0])+l1*int64(c[1])+l2*int64(c[2])+l3*int64(c[3])+
			l4*int64(c[4])+l5*int64(c[5])+l6*int64(c[6])+l7*int64(c[7]))
	}
}
