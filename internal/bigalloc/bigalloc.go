// Package bigalloc makes the large arrays that hot loops stream through.
package bigalloc

import (
	"runtime/debug"
	"unsafe"
)

const (
	cacheLine = 64
	hugePage  = 2 << 20
)

// Make returns n zeros that start on a cache line, on huge pages where the system grants them:
// those are quicker to touch for the first time and spare the TLB.
func Make[T float32 | float64 | int32](n int) []T {
	size := int(unsafe.Sizeof(T(0)))
	raw := make([]T, n+cacheLine/size)
	address := int(uintptr(unsafe.Pointer(&raw[0])) % hugePage)
	if bytes := len(raw) * size; bytes >= 2*hugePage {
		skip := (hugePage - address) % hugePage
		adviseHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&raw[0])), bytes)[skip:][:(bytes-skip)/hugePage*hugePage])
	}
	return raw[(cacheLine-address%cacheLine)%cacheLine/size:][:n:n]
}

// Resize makes *s n long, with any contents. If it must grow, it does so with room to spare, and
// returns the old memory to the system first so that the two never add up.
func Resize[T float32 | float64 | int32](s *[]T, n int) {
	if n > cap(*s) {
		large := cap(*s) > 4*hugePage
		if *s = nil; large {
			debug.FreeOSMemory()
		}
		*s = Make[T](n + n/8)
	}
	*s = (*s)[:n]
}
