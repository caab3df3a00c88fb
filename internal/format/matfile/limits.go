package matfile

import (
	"errors"
	"fmt"
	"math"
)

// The limits lie well above real data. They are checked before anything is allocated.
const (
	maxRank      = 32
	maxDimension = math.MaxInt32
	maxNumbers   = 1 << 30 // stored in one array
	maxText      = 1 << 24 // characters in one array
	maxValues    = 1 << 20 // in one cell or struct array; before 7.3, in one variable
	maxVariables = 1 << 16
	maxFields    = 1 << 16
	maxNameSize  = 4096
	maxDepth     = 64

	// An array, or a compressed variable, may take freeBytes, or MaxExpansion times the size of
	// the file if that is more. Dose matrices compress by less than 20.
	freeBytes    = 512 << 20
	MaxExpansion = 200
)

var (
	errLimit   = errors.New("beyond the reader's limits")
	errTooDeep = beyondLimit("values are nested more than %d deep, or refer to themselves", maxDepth)
)

func beyondLimit(format string, args ...any) error {
	return fmt.Errorf("%w: %s", errLimit, fmt.Sprintf(format, args...))
}

// InflatedLimit is the most bytes that data from a file of the given size may take.
func InflatedLimit(fileSize int64) int64 { return max(freeBytes, MaxExpansion*fileSize) }

func checkExpansion(bytes, fileSize int64) error {
	if bytes > InflatedLimit(fileSize) {
		return beyondLimit("it would inflate to %d bytes, over %d times the size of the file", bytes, MaxExpansion)
	}
	return nil
}

// checkDims makes sure that the dimensions, and their product, are safe to compute with.
func checkDims(dims []int) error {
	if len(dims) < 2 || len(dims) > maxRank {
		return fmt.Errorf("an array has %d dimensions, not 2 to %d", len(dims), maxRank)
	}
	product := 1
	for _, n := range dims {
		if n < 0 || n > maxDimension || n > math.MaxInt64/2/product {
			return beyondLimit("an array has the dimensions %v", dims)
		}
		product *= max(n, 1)
	}
	return nil
}

func checkValueCount(elements, perElement int) error {
	if elements > maxValues/max(1, perElement) {
		return beyondLimit("more than %d values are held in cells and fields", maxValues)
	}
	return nil
}
