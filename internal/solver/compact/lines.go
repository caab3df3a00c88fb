package compact

const (
	quad = 4  // the kernels take lines in fours
	step = 16 // and their entries in sixteens
)

// lines are the starts of four dense lines of equal length, and of what will be read after them.
type lines [quad + 1]*half

// lineKernels work on n entries of each line, a positive multiple of step.
type lineKernels struct {
	// dots sets sums to the lines' products with x.
	dots func(n int, a *lines, x *float32, sums *[quad]float32)
	// combine adds the lines to out, each times its weight, and combineSquares adds their squares.
	combine, combineSquares func(n int, b *lines, weights *[quad]float32, out *float32)
	// both is dots and combine at once, so that a streams from memory while b is worked on in the cache.
	both func(n int, a *lines, x *float32, sums *[quad]float32, b *lines, weights *[quad]float32, out *float32)

	// pick copies to out the entries of x that n masks mark, and spoils eight more of out. Place is its
	// reverse, and adds. They are nil where going by the ranks, with gather and scatter, is as fast.
	pick, place func(n int, masks *uint8, in, out *float32)
}
