package machine

import (
	"fmt"
	"os"
	"runtime/metrics"
	"sync"
	"syscall"
)

// processMemory is found once, so that what a solve has mapped since is not taken off twice.
var processMemory = sync.OnceValue(func() int64 {
	addresses, data := mappedBesideHeap()
	return min(roomUnder(syscall.RLIMIT_AS, addresses), roomUnder(syscall.RLIMIT_DATA, data))
})

// roomUnder keeps a quarter in hand, since these limits also count freed memory, and the threads yet to start.
func roomUnder(resource int, taken int64) int64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(resource, &limit) != nil || limit.Cur >= Unlimited {
		return Unlimited
	}
	return max(0, int64(limit.Cur)-taken) / 4 * 3
}

// mappedBesideHeap gives what each limit counts but no solve can use. Go reserves over a gigabyte of addresses.
func mappedBesideHeap() (addresses, data int64) {
	pages, _ := os.ReadFile("/proc/self/statm")
	var other int64
	if _, err := fmt.Sscan(string(pages), &addresses, &other, &other, &other, &other, &data); err != nil {
		return 0, 0
	}
	heap := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
	metrics.Read(heap)
	beside := func(pages int64) int64 { return max(0, pages*int64(os.Getpagesize())-int64(heap[0].Value.Uint64())) }
	return beside(addresses), beside(data)
}
