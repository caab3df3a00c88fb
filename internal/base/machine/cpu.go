package machine

import (
	"cmp"
	"runtime"
	"strings"

	"golang.org/x/sys/cpu"
)

// CPUName returns the processor's model, or its architecture where the system names no model.
func CPUName() string {
	return cmp.Or(strings.Join(strings.Fields(cpuModel()), " "), runtime.GOARCH)
}

// CPUFeatures lists the usable instruction sets that matter to linear algebra, oldest first.
func CPUFeatures() []string {
	names := []string{}
	for _, feature := range []struct {
		name    string
		present bool
	}{
		{"sse2", cpu.X86.HasSSE2}, {"sse4.2", cpu.X86.HasSSE42}, {"avx", cpu.X86.HasAVX},
		{"fma", cpu.X86.HasFMA}, {"avx2", cpu.X86.HasAVX2}, {"avx512f", cpu.X86.HasAVX512F},
		{"avx512dq", cpu.X86.HasAVX512DQ}, {"avx512bw", cpu.X86.HasAVX512BW}, {"avx512vl", cpu.X86.HasAVX512VL},
		{"neon", cpu.ARM64.HasASIMD}, {"sve", cpu.ARM64.HasSVE}, {"sve2", cpu.ARM64.HasSVE2},
	} {
		if feature.present {
			names = append(names, feature.name)
		}
	}
	return names
}
