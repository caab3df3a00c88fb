// Package bigalloc makes the large arrays that hot loops stream through. They start on a cache
// line, and lie on huge pages where the system grants them, which can double the rate of reading.
package bigalloc

import "unsafe"

const (
	cacheLine = 64
	hugePage  = 2 << 20
	large     = 2 * hugePage
)

// An element has no pointers, and a size that divides a cache line.
type element interface{ comparable }

func bytesOf[T element](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), cap(s)*int(unsafe.Sizeof(*new(T))))
}

// Make returns n zeros that the garbage collector looks after. They get huge pages only if the
// heap has to grow for them.
func Make[T element](n int) []T {
	size := int(unsafe.Sizeof(*new(T)))
	raw := make([]T, n+cacheLine/size)
	address := int(uintptr(unsafe.Pointer(&raw[0])) % hugePage)
	if memory := bytesOf(raw); len(memory) >= large {
		memory = memory[(hugePage-address)%hugePage:]
		adviseHugePages(memory[:len(memory)/hugePage*hugePage])
	}
	return raw[(cacheLine-address%cacheLine)%cacheLine/size:][:n:n]
}

// Resize makes *s, which is nil or from an earlier Resize, n long. If it must grow it becomes all
// zeros, with an eighth to spare, or as much again if it is small. A large array is outside the heap, and must be given to Free.
func Resize[T element](s *[]T, n int) {
	if n > cap(*s) {
		Free(s)
		size, room := int(unsafe.Sizeof(*new(T))), n+n/8
		if 2*n*size < large {
			room = 2 * n
		}
		if memory := mapPages(room * size); memory != nil {
			*s = unsafe.Slice((*T)(unsafe.Pointer(&memory[0])), len(memory)/size)
		} else {
			*s = Make[T](room)
		}
	}
	*s = (*s)[:n]
}

// Free releases an array from Resize, and makes it nil.
func Free[T element](s *[]T) {
	unmapPages(bytesOf(*s))
	*s = nil
}
