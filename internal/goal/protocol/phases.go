package protocol

import (
	"math"

	"github.com/pelletier/go-toml/v2/unstable"

	"fuzzyrt/internal/goal/dvh"
)

// phases reads a list of numbers, or one alone.
func (e entry) phases() (p dvh.Phases, _ error) {
	nodes := []*unstable.Node{e.value}
	if e.value.Kind == unstable.Array {
		nodes = nil
		for items := e.value.Children(); items.Next(); {
			nodes = append(nodes, items.Node())
		}
	}
	for _, node := range nodes {
		v, err := e.number(node)
		if err != nil || v < 1 || v > dvh.MostPhases || v != math.Trunc(v) {
			p = 0
			break
		}
		p |= 1 << int(v-1)
	}
	if p == 0 {
		return 0, e.errorf(`phases is not a list of whole numbers from 1 to %d; write phases = [1, 2, 3], or scenarios = "all" for every phase`, dvh.MostPhases)
	}
	return p, nil
}
