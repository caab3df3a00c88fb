package kernels

import "unsafe"

// flushBelow is added to and taken from what gemmSet stores. That rounds away values so small
// that their products would be subnormal, which some processors take a hundred times longer over.
const flushBelow = 1e-9

const portableRows, portableCols = 4, 2

func portableMicro[T Float]() *micro[T] {
	return &micro[T]{
		tileRows: portableRows, tileCols: portableCols,
		gemmSub: gemmSubPortable[T], gemmSet: gemmSetPortable[T],
		combine: combinePortable[T], combineSquares: combineSquaresPortable[T],
		dots: dotsPortable[T], dotsSquares: dotsSquaresPortable[T],
	}
}

// window views the first width entries of each of k lines.
func window[T Float](start *T, k, width int) []T { return unsafe.Slice(start, (k-1)*strip+width) }

func tileProduct[T Float](k int, a, b *T) [portableCols][portableRows]T {
	as, bs := window(a, k, portableRows), window(b, k, portableCols)
	var s00, s01, s02, s03, s10, s11, s12, s13 T
	for at := 0; at < len(as); at += strip {
		x, y := (*[portableRows]T)(as[at:]), (*[portableCols]T)(bs[at:])
		s00 += x[0] * y[0]
		s01 += x[1] * y[0]
		s02 += x[2] * y[0]
		s03 += x[3] * y[0]
		s10 += x[0] * y[1]
		s11 += x[1] * y[1]
		s12 += x[2] * y[1]
		s13 += x[3] * y[1]
	}
	return [portableCols][portableRows]T{{s00, s01, s02, s03}, {s10, s11, s12, s13}}
}

func gemmSubPortable[T Float](k int, a, b, c *T, _ uintptr) {
	out := window(c, portableCols, portableRows)
	for j, sums := range tileProduct(k, a, b) {
		for i, sum := range sums {
			out[j*strip+i] -= sum
		}
	}
}

func gemmSetPortable[T Float](k int, a, b, c *T, _ uintptr) {
	out := window(c, portableCols, portableRows)
	for j, sums := range tileProduct(k, a, b) {
		for i, sum := range sums {
			out[j*strip+i] = (sum + flushBelow) - flushBelow
		}
	}
}

func combinePortable[T Float](k int, a, b, c *T) {
	lines, weights, out := window(a, k, strip), unsafe.Slice(b, k), (*[strip]T)(unsafe.Slice(c, strip))
	for l := 0; l < k; l += quad {
		four := (*[quad * strip]T)(lines[l*strip:])
		w0, w1, w2, w3 := weights[l], weights[l+1], weights[l+2], weights[l+3]
		for i := range strip {
			out[i] += w0*four[i] + w1*four[strip+i] + w2*four[2*strip+i] + w3*four[3*strip+i]
		}
	}
}

func combineSquaresPortable[T Float](k int, a, b, c *T) {
	lines, out := window(a, k, strip), unsafe.Slice(c, strip)
	for l, weight := range unsafe.Slice(b, k) {
		for i, v := range lines[l*strip:][:strip] {
			out[i] += v * v * weight
		}
	}
}

func dotsPortable[T Float](k int, a, b, c *T) {
	lines, x, out := window(a, k, strip), (*[strip]T)(unsafe.Slice(b, strip)), unsafe.Slice(c, k)
	for l := 0; l < k; l += quad {
		four := (*[quad * strip]T)(lines[l*strip:])
		var s0, s1, s2, s3 T
		for i := range strip {
			s0 += four[i] * x[i]
			s1 += four[strip+i] * x[i]
			s2 += four[2*strip+i] * x[i]
			s3 += four[3*strip+i] * x[i]
		}
		out[l] += s0
		out[l+1] += s1
		out[l+2] += s2
		out[l+3] += s3
	}
}

func dotsSquaresPortable[T Float](k int, a, b, c *T) {
	lines, x, out := window(a, k, strip), unsafe.Slice(b, strip), unsafe.Slice(c, k)
	for l := range out {
		var sum T
		for i, v := range lines[l*strip:][:strip] {
			sum += v * v * x[i]
		}
		out[l] += sum
	}
}
