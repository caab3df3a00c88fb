package benchmark

import (
	"fmt"
	"strings"
	"unicode"

	"fuzzyrt/internal/solver/solution"
)

// benchstat gives a line per run in Go's benchmark format.
func (r *Report) benchstat() string {
	var text strings.Builder
	fmt.Fprintf(&text, "goos: %s\ngoarch: %s\ncpu: %s\nprotocol: %s\ntolerance: %g\n",
		r.Machine.OS, r.Machine.Arch, r.Machine.CPU, word(stem(r.Protocol)), r.Tolerance)
	for _, result := range r.Results {
		for _, run := range result.Runs {
			// A run that was cut short must not be compared with one that finished.
			name := "Solve"
			if run.Status == solution.Stopped {
				name = "Stopped"
			}
			fmt.Fprintf(&text, "Benchmark%s/%s 1 %.6g sec/op %d peak-B/op %d iterations/op",
				name, result.label(), run.Seconds, run.PeakBytes, run.Iterations)
			for _, phase := range run.Phases {
				switch {
				case phase.Bytes > 0:
					fmt.Fprintf(&text, " %.4g %s-GB/s", phase.Bytes, phase.Name)
				case phase.Flops > 0:
					fmt.Fprintf(&text, " %.4g %s-GFLOP/s", phase.Flops, phase.Name)
				}
			}
			text.WriteByte('\n')
		}
	}
	return text.String()
}

// word keeps a name from breaking a line, a field or a key of the format.
func word(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '/' || r == '=' || unicode.IsSpace(r) || !unicode.IsGraphic(r) {
			return '_'
		}
		return r
	}, name)
}
