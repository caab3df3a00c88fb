package bigalloc

import "golang.org/x/sys/unix"

func adviseHugePages(memory []byte) {
	_ = unix.Madvise(memory, unix.MADV_HUGEPAGE) // only a hint
}

// mapPages returns fresh memory, or nil if the heap should serve.
func mapPages(bytes int) []byte {
	if bytes < large {
		return nil
	}
	bytes = (bytes + hugePage - 1) / hugePage * hugePage
	memory, err := unix.Mmap(-1, 0, bytes, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	if err != nil {
		return nil
	}
	adviseHugePages(memory)
	return memory
}

func unmapPages(memory []byte) {
	_ = unix.Munmap(memory) // which refuses, harmlessly, what Mmap did not return
}
