package protocol

import (
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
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

// phases reads a list of numbers, or one alone.
func (e entry) phases() (p Phases, _ error) {
	nodes := []*unstable.Node{e.value}
	if e.value.Kind == unstable.Array {
		nodes = nil
		for items := e.value.Children(); items.Next(); {
			nodes = append(nodes, items.Node())
		}
	}
	for _, node := range nodes {
		v, err := e.number(node)
		if err != nil || v < 1 || v > MostPhases || v != math.Trunc(v) {
			p = 0
			break
		}
		p |= 1 << int(v-1)
	}
	if p == 0 {
		return 0, e.errorf(`phases is not a list of whole numbers from 1 to %d; write phases = [1, 2, 3], or scenarios = "all" for every phase`, MostPhases)
	}
	return p, nil
}
