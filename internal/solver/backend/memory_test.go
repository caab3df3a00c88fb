//go:build linux && (amd64 || arm64)

package backend_test

import (
	"context"
	"os"
	"runtime"
	"slices"
	"testing"

	"github.com/ebitengine/purego"

	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/backend"
	"fuzzyrt/internal/solver/solution"
)

// mallinfo is glibc's struct mallinfo2.
type mallinfo struct{ Arena, Ordblks, Smblks, Hblks, Hblkhd, Usmblks, Fsmblks, Uordblks, Fordblks, Keepcost uint64 }

// heapMeter returns a count of the bytes in use in Go's heap and in C's.
func heapMeter(t *testing.T) func() int {
	address, err := purego.Dlsym(purego.RTLD_DEFAULT, "mallinfo2")
	if err != nil {
		t.Skip(err)
	}
	var readC func() mallinfo
	purego.RegisterFunc(&readC, address)
	return func() int {
		runtime.GC()
		runtime.GC() // empties the pools
		var inGo runtime.MemStats
		runtime.ReadMemStats(&inGo)
		inC := readC()
		return int(inGo.HeapAlloc + inC.Uordblks + inC.Hblkhd)
	}
}

func TestRepeatedSolvesDoNotGrowMemory(t *testing.T) {
	if os.Getenv("FUZZYRT_REQUIRE_BACKENDS") == "" || testing.Short() {
		t.Skip("it is slow, and runs with FUZZYRT_REQUIRE_BACKENDS set")
	}
	p, inUse := smallProblem(t), heapMeter(t)
	backend.EachBackend(t, func(t *testing.T, name backend.Name, precision string) {
		// A leak shows in every round; a cache that fills on a new thread, in a few.
		const rounds, allowed = 15, 2000 // bytes: less than one vector of the beamlets
		growth, before := make([]int, rounds), inUse()
		for round := range growth {
			options := solver.Options{Backend: string(name), Precision: precision}
			solve(t.Context(), t, p, options, solution.Optimal)
			ctx, stop := context.WithCancel(context.Background())
			options.Progress = func(solution.Iteration) { stop() }
			solve(ctx, t, p, options, solution.Stopped)
			stop()
			after := inUse()
			growth[round], before = after-before, after
		}
		if slices.Sorted(slices.Values(growth))[rounds/3] > allowed {
			t.Errorf("the heaps grew by %v bytes", growth)
		}
		t.Log("growth in bytes:", growth)
	})
}
