package resultfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
)

// Settings are those that a solve ran with.
type Settings struct {
	Backend       string  `json:"backend"`
	ISA           string  `json:"isa"`
	Threads       int     `json:"threads"`
	Method        string  `json:"method,omitempty"`
	Centering     string  `json:"centering,omitempty"`
	Start         string  `json:"start,omitempty"`
	StartFrom     string  `json:"start_from,omitempty"` // the path of an earlier plan
	Precision     string  `json:"precision,omitempty"`
	Tolerance     float64 `json:"tolerance,omitempty"`
	MaxIterations int     `json:"max_iterations,omitempty"`
	MaxMemory     int64   `json:"max_memory,omitempty"`
	TimeLimit     float64 `json:"time_limit,omitempty"` // seconds
	MaxSegments   int     `json:"max_segments,omitempty"`
}

// Flags gives the settings as the command takes them, but for those left open. Saved batches are
// compared with this text, so its order and spelling must stay.
func (s Settings) Flags() (flags []string) {
	for _, flag := range [][2]string{
		{"method", s.Method}, {"centering", s.Centering}, {"start", cmp.Or(s.StartFrom, s.Start)}, {"precision", s.Precision},
		{"tol", fmt.Sprint(s.Tolerance)}, {"backend", s.Backend}, {"isa", s.ISA}, {"threads", strconv.Itoa(s.Threads)},
		{"max-iterations", strconv.Itoa(s.MaxIterations)}, {"max-memory", strconv.FormatInt(s.MaxMemory, 10)},
		{"time-limit", strconv.FormatFloat(s.TimeLimit, 'f', -1, 64) + "s"}, {"segments", strconv.Itoa(s.MaxSegments)},
	} {
		if !slices.Contains([]string{"", "auto", "0", "0s"}, flag[1]) {
			flags = append(flags, "--"+flag[0]+" "+flag[1])
		}
	}
	return flags
}
