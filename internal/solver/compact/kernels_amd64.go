//go:build !noasm

package compact

// vectorKernels need AVX2 and FMA. They serve AVX-512 too, since they wait for memory.
var vectorKernels = kernelSet{
	dotsAVX2, combineAVX2, combineSquaresAVX2, bothAVX2, pickAVX2, placeAVX2,
	octetKernels{octetDotsAVX2, octetAddAVX2}, octetKernels{octetDotsSquaresAVX2, octetAddSquaresAVX2}, octetCrossAVX2,
}

// By mask, the lane that each lane takes from. In placeLanes, those that take nothing are negative.
var pickLanes, placeLanes = func() (pick, place [256][8]int8) {
	for mask := range pick {
		count := int8(0)
		for lane := range int8(8) {
			if place[mask][lane] = -1; mask>>lane&1 != 0 {
				pick[mask][count], place[mask][lane] = lane, count
				count++
			}
		}
	}
	return pick, place
}()

var _, _ = pickLanes, placeLanes // the assembly reads them

//go:noescape
func dotsAVX2(n int, a *lines, x *float32, sums *[quad]float32)

//go:noescape
func combineAVX2(n int, b *lines, weights *[quad]float32, out *float32)

//go:noescape
func combineSquaresAVX2(n int, b *lines, weights *[quad]float32, out *float32)

//go:noescape
func bothAVX2(n int, a *lines, x *float32, sums *[quad]float32, b *lines, weights *[quad]float32, out *float32)

//go:noescape
func pickAVX2(n int, masks *uint8, in, out *float32)

//go:noescape
func placeAVX2(n int, masks *uint8, in, out *float32)

//go:noescape
func octetDotsAVX2(n int, ranks *int32, columns *column, x *float32, sums *vector)

//go:noescape
func octetDotsSquaresAVX2(n int, ranks *int32, columns *column, x *float32, sums *vector)

//go:noescape
func octetAddAVX2(n int, ranks *int32, columns *column, weights *vector, out *partialSums)

//go:noescape
func octetAddSquaresAVX2(n int, ranks *int32, columns *column, weights *vector, out *partialSums)

//go:noescape
func octetCrossAVX2(n int, ranks *int32, columns *column, factor float32, out *partialSums)
