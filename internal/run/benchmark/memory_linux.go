package benchmark

import (
	"fmt"
	"os"
	"strings"
)

// peakMemory returns the most bytes that this process has had resident, or 0 if that is unknown.
// Linux's getrusage will not do: a child starts with its parent's peak.
func peakMemory() int64 {
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes int64
	_, _ = fmt.Sscan(rest, &kibibytes)
	return kibibytes << 10
}
