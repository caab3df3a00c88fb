package benchmark

import (
	"runtime"
	"runtime/debug"
	"slices"

	"fuzzyrt/internal/base/machine"
	"fuzzyrt/kernels"
)

// Machine is the computer that a report was measured on.
type Machine struct {
	CPU         string   `json:"cpu"`
	Features    []string `json:"features"`
	Cores       int      `json:"cores"`
	MemoryBytes int64    `json:"usable_memory_bytes"`
	OS          string   `json:"os"`
	Arch        string   `json:"arch"`
	Go          string   `json:"go"`
	Peaks       []Peak   `json:"peaks"`
}

// Peak is the most that the machine gives some threads.
type Peak struct {
	ISA       string  `json:"isa"`
	Numbers   string  `json:"numbers"` // float32 or float64
	Threads   int     `json:"threads"`
	Gemm      float64 `json:"gemm_gflop_per_second"`
	Bandwidth float64 `json:"memory_gb_per_second"`
}

const (
	giga = 1e9

	// bandwidthBytes is well beyond the caches of a workstation.
	bandwidthBytes = 512 << 20
)

func thisMachine() Machine {
	return Machine{
		CPU: machine.CPUName(), Features: machine.CPUFeatures(), Cores: runtime.GOMAXPROCS(0), MemoryBytes: machine.MemoryLimit(),
		OS: runtime.GOOS, Arch: runtime.GOARCH, Go: runtime.Version(), Peaks: []Peak{},
	}
}

// peakFor returns the peak for a setting that a run used, and measures it if that is the first.
// It is zero for a run that never reached the solver.
func (m *Machine) peakFor(used Setting) Peak {
	config := kernels.Config{ISA: kernels.ISA(used.ISA), Threads: used.Threads}
	if !slices.Contains(kernels.Available(), config.ISA) {
		return Peak{}
	}
	peak, gemmRate := Peak{ISA: used.ISA, Numbers: "float32", Threads: used.Threads}, kernels.GemmRate[float32]
	if used.Precision == "double" {
		peak.Numbers, gemmRate = "float64", kernels.GemmRate[float64]
	}
	for _, known := range m.Peaks {
		if known.Threads != peak.Threads {
			continue
		}
		if known.ISA == peak.ISA && known.Numbers == peak.Numbers {
			return known
		}
		peak.Bandwidth = known.Bandwidth
	}
	peak.Gemm = gemmRate(config) / giga
	if peak.Bandwidth == 0 {
		config.ISA = kernels.Available()[0]
		peak.Bandwidth = kernels.ReadRate(config, int(min(bandwidthBytes, m.MemoryBytes/2))) / giga
		debug.FreeOSMemory() // the next run may need it
	}
	m.Peaks = append(m.Peaks, peak)
	return peak
}
