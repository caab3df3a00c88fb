//go:build !noasm

package sparse

import "golang.org/x/sys/cpu"

var hasFMA = cpu.X86.HasAVX && cpu.X86.HasFMA

// spreadAndDotFMA takes n entries, a positive multiple of 8.
//
//go:noescape
func spreadAndDotFMA(n int, rows *int32, values *float64, x float64, pairs *pair) float64

func spreadAndDot(rows []int32, values []float64, x float64, pairs []pair) float64 {
	n := len(rows) &^ 7
	if !hasFMA || n == 0 {
		return spreadAndDotPortable(rows, values, x, pairs)
	}
	sum := spreadAndDotFMA(n, &rows[0], &values[:n][0], x, &pairs[0])
	if n < len(rows) {
		sum += spreadAndDotPortable(rows[n:], values[n:], x, pairs)
	}
	return sum
}
