// Package machine describes the computer that the program runs on.
package machine

import (
	"math"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// MemoryLimit returns the bytes that this process may use.
func MemoryLimit() int64 { return min(SharedMemory(), ProcessMemory()) }

// SharedMemory returns the bytes that this process and its children may use together: nine tenths
// of the machine's memory or of its control group's, whichever is less.
func SharedMemory() int64 {
	limit := uint64(Unlimited)
	for _, source := range []memlimit.Provider{memlimit.FromSystem, memlimit.FromCgroup} {
		if bytes, err := source(); err == nil && bytes > 0 {
			limit = min(limit, bytes)
		}
	}
	return int64(limit / 10 * 9)
}

// Unlimited is the memory of a process that has no limit of its own.
const Unlimited = math.MaxInt64

// ProcessMemory returns the bytes that ulimit -v and ulimit -d leave to this process.
func ProcessMemory() int64 { return processMemory() }
