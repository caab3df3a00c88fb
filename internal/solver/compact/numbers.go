package compact

import "math"

// half is the upper half of a float32, a bfloat16. Widening it takes only a mask or a shift.
type half = uint16

// toHalf rounds a number that is not large. It flushes those whose squares would be near subnormal.
func toHalf(v float32) half { return rounded(v + negligible - negligible) }

// squareToHalf is toHalf for a sum of squares.
func squareToHalf(v float32) half { return rounded(v + negligible*negligible - negligible*negligible) }

const negligible = 0x1p-20

func rounded(v float32) half { return half((math.Float32bits(v) + 1<<15) >> 16) }

func fromHalf(h half) float32 { return math.Float32frombits(uint32(h) << 16) }

// slot is where a line keeps entry k. Each step's first eight entries are interleaved with its last
// eight, so that both come out of one vector of pairs in their order.
func slot(k int) int { return k&^(step-1) | k&7<<1 | k>>3&1 }

// fixed counts units of fixedUnit. It suits the cores, which lie between a column's peak and a 25th of that.
type fixed = int16

const fixedUnit = 0x1p-14

// toFixed rounds a number of at most 1 in magnitude.
func toFixed(v float64) fixed { return fixed(int32(v/fixedUnit+(1<<15+0.5)) - 1<<15) }
