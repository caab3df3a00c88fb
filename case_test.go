package fuzzyrt

import (
	"errors"
	"math"
	"slices"
	"testing"
)

func TestAFolderOpensWithBeamsAndAProtocol(t *testing.T) {
	const folder = "internal/source/testdata/"
	c, err := OpenWith(t.Context(), folder+"portpy", OpenOptions{Beams: "0,120,240deg", PortPyProtocol: folder + "protocols/optimization_params_Chest.json"})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	if beams := slices.Compact(c.BeamNumbers()); !slices.Equal(beams, []int{4, 1, 3}) {
		t.Errorf("the beams are %v, and not in the planner's order", beams)
	}
	if plan, err := Solve(t.Context(), c, nil, Options{}); err != nil || plan.Status() != Optimal || math.Abs(plan.Objective()-1552.43) > 0.01 {
		t.Error(plan, err)
	}
	if _, err := OpenWith(t.Context(), folder+"cort", OpenOptions{Beams: "9"}); !errors.Is(err, ErrInput) {
		t.Error(err)
	}
}
