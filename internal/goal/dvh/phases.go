package dvh

import (
	"math/bits"
	"strconv"
	"strings"
)

// MostPhases is how many phases of a CT can be named.
const MostPhases = 64

// Phases is a set of a CT's phases, with bit 0 for the first. With none, a goal or a criterion is of the first
// alone, unless it is for all scenarios.
type Phases uint64

// Has takes a phase counted from 0.
func (p Phases) Has(phase int) bool { return phase < MostPhases && p>>phase&1 != 0 }

// Count is how many there are.
func (p Phases) Count() int { return bits.OnesCount64(uint64(p)) }

// String lists them from 1, as a protocol does.
func (p Phases) String() string {
	var numbers []string
	for phase := range MostPhases {
		if p.Has(phase) {
			numbers = append(numbers, strconv.Itoa(phase+1))
		}
	}
	return "[" + strings.Join(numbers, ", ") + "]"
}
