package bigalloc

import (
	"slices"
	"testing"
	"unsafe"
)

func TestArraysAreAlignedAndGrowToZeros(t *testing.T) {
	var s []float32
	for _, n := range []int{1, 1000, large, 3 * large} {
		Resize(&s, n)
		for _, array := range [][]float32{s, Make[float32](n)} {
			if len(array) != n || uintptr(unsafe.Pointer(&array[0]))%cacheLine != 0 || slices.Max(array) != 0 {
				t.Fatalf("an array of %d is not whole, aligned and zero", n)
			}
			array[0], array[n-1] = 1, 1
		}
	}
	if Resize(&s, 5); s[0] != 1 {
		t.Error("shrinking made a new array")
	}
	Free(&s)
	if Free(&s); s != nil {
		t.Error("a freed array is not nil")
	}
}
