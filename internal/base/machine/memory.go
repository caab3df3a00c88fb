// Package machine describes the computer that the program runs on.
package machine

import (
	"math"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// MemoryLimit returns the bytes that this process may use: nine tenths of the machine's memory
// or of its control group's, whichever is less.
func MemoryLimit() int64 {
	limit := uint64(math.MaxInt64)
	for _, source := range []memlimit.Provider{memlimit.FromSystem, memlimit.FromCgroup} {
		if bytes, err := source(); err == nil && bytes > 0 {
			limit = min(limit, bytes)
		}
	}
	return int64(limit / 10 * 9)
}
