//go:build !amd64 || noasm

package sparse

func spreadAndDot(rows []int32, values []float64, x float64, pairs []pair) float64 {
	return spreadAndDotPortable(rows, values, x, pairs)
}
