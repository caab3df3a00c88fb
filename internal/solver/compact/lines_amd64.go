//go:build !noasm

package compact

// vectorKernels need AVX2 and FMA. They serve AVX-512 too, since they wait for memory.
var vectorKernels = lineKernels{dotsAVX2, combineAVX2, combineSquaresAVX2, bothAVX2}

//go:noescape
func dotsAVX2(n int, a *lines, x *float32, sums *[quad]float32)

//go:noescape
func combineAVX2(n int, b *lines, weights *[quad]float32, out *float32)

//go:noescape
func combineSquaresAVX2(n int, b *lines, weights *[quad]float32, out *float32)

//go:noescape
func bothAVX2(n int, a *lines, x *float32, sums *[quad]float32, b *lines, weights *[quad]float32, out *float32)
