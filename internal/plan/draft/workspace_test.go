package draft_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/plan/draft"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
)

type asks = []dataset.Prescription

// pair has two beamlets. Each gives 1 Gy to one of the target's two voxels. The organ has a voxel
// that gets half of the first, and a second voxel that the target's priority takes.
func pair(target, organ asks) source.Input {
	influence := func(context.Context) (*sparse.Matrix, error) {
		return sparse.FromRows([][]float64{{1, 0}, {0, 1}, {0.5, 0}}), nil
	}
	space := &dataset.Space{Grid: dataset.Grid{Size: [3]int{3, 1, 1}}, Rows: 3, Entries: 3}
	space.Influence = append(space.Influence, influence)
	return source.Input{Case: &dataset.Case{Name: "pair", Source: dataset.MatRad, Beamlets: 2, Width: 2, Space: space, Structures: []dataset.Structure{
		{Name: "PTV", Target: true, Voxels: 2, Outline: dataset.Outline{Contour: []int32{0, 1}, Own: []int32{0, 1}}, Prescriptions: target},
		{Name: "Cord", Voxels: 1, Outline: dataset.Outline{Contour: []int32{1, 2}, Own: []int32{2}}, Prescriptions: organ},
	}}}
}

var sixty = dataset.Prescription{Kind: dataset.Prescribed, Dose: 60, Penalty: 2}

// With sixty, the target costs (x − 60)² + (y − 60)².
func TestWeightedObjectivesReachTheirOwnOptimum(t *testing.T) {
	for name, test := range map[string]struct {
		target, organ asks
		x, objective  float64
	}{
		"overdosing":      {asks{sixty}, asks{{Kind: dataset.Maximum, Dose: 20, Penalty: 4}}, 50, 200},
		"two on an organ": {asks{sixty}, asks{{Kind: dataset.Maximum, Dose: 20, Penalty: 4}, {Kind: dataset.Maximum, Dose: 29, Penalty: 1000}}, 50, 200},
		"linear mean":     {asks{sixty}, asks{{Kind: dataset.MeanAtMost, Penalty: 8, Linear: true}}, 58, 236},
		"squared mean":    {asks{sixty}, asks{{Kind: dataset.MeanAtMost, Dose: 20, Penalty: 4}}, 50, 200},
		"EUD of 1":        {asks{sixty}, asks{{Kind: dataset.EUDAtMost, Exponent: 1, Dose: 20, Penalty: 4}}, 50, 200},
		"EUD":             {asks{sixty}, asks{{Kind: dataset.EUDAtMost, Exponent: 8, Dose: 20, Penalty: 4}}, 50, 200},
		"EUD from 0":      {asks{sixty}, asks{{Kind: dataset.EUDAtMost, Exponent: 3.5, Penalty: 4}}, 30, 1800},
		"a heavy EUD":     {asks{sixty}, asks{{Kind: dataset.EUDAtMost, Exponent: 8, Dose: 29, Penalty: 3996}}, 58.002, 3.996},
		"a target's EUD":  {asks{sixty, {Kind: dataset.EUDAtLeast, Exponent: -10, Dose: 66, Penalty: 2}}, nil, 63, 36},
		"limit on an EUD": {asks{sixty, {Kind: dataset.EUDAtMost, Exponent: 5, Dose: 57, Constraint: true}}, nil, 57, 18},
		"maximum":         {asks{sixty}, asks{{Kind: dataset.Maximum, Dose: 25, Constraint: true}}, 50, 100},
		"limit on a mean": {asks{sixty, {Kind: dataset.MeanAtLeast, Dose: 63, Constraint: true}}, nil, 63, 18},
		"minimum":         {asks{sixty, {Kind: dataset.Minimum, Dose: 55, Constraint: true}}, asks{{Kind: dataset.Maximum, Dose: 20, Penalty: 4}}, 55, 250},
		"underdosing":     {asks{{Kind: dataset.Minimum, Dose: 60, Penalty: 2}}, asks{{Kind: dataset.Maximum, Dose: 20, Penalty: 4}}, 50, 200},
	} {
		plan := must(planning.Job{}.Solve(t.Context(), pair(test.target, test.organ)))
		if plan.Status != solution.Optimal || math.Abs(plan.Objective/test.objective-1) > 1e-5 || math.Abs(plan.Fluence[0]-test.x) > 0.02 {
			t.Errorf("%s is %s at %v with %v, under\n%s", name, plan.Status, plan.Fluence, plan.Objective, plan.Protocol.TOML())
		}
	}
}

func TestDoseVolumeGoals(t *testing.T) {
	covered := dataset.Prescription{Kind: dataset.VolumeAtLeast, Dose: 70, Volume: 95, Penalty: 1}
	for name, test := range map[string]struct {
		target, organ asks
		low, high     float64 // of the first beamlet
	}{
		"coverage alone":                       {asks{covered}, nil, 70, 75},
		"an impossible wish leaves the target": {asks{sixty}, asks{{Kind: dataset.VolumeAtMost, Dose: 1, Volume: 5, Penalty: 1}}, 57, 60},
		"a constraint on the organ's own part": {asks{sixty}, asks{{Kind: dataset.VolumeAtMost, Dose: 25, Volume: 10, Constraint: true}, {Kind: dataset.Maximum, Penalty: 0.1}}, 49, 50},
		"a wish yields to a constraint":        {asks{covered}, asks{{Kind: dataset.Maximum, Dose: 25, Constraint: true}}, 49, 50},
	} {
		plan := must(planning.Job{}.Solve(t.Context(), pair(test.target, test.organ)))
		if x := plan.Fluence; plan.Status != solution.Met || x[0] < test.low || x[0] > test.high || x[1] < test.low {
			t.Errorf("%s is %s at %v, under\n%s", name, plan.Status, x, plan.Protocol.TOML())
		}
	}
}

func TestWhatIsNotExactIsSaid(t *testing.T) {
	for want, organ := range map[string]dataset.Prescription{
		"only approximates what the file asks of Cord (EUD)":                {Kind: dataset.EUDAtMost, Exponent: 0.5, Dose: 20, Penalty: 1},
		"Cord has an EUD(8) of 30.0 Gy, which is better than the file's 40": {Kind: dataset.EUDAtMost, Exponent: 8, Dose: 40, Penalty: 1},
		`could not translate all that the file asks of ["Cord"]`:            {Kind: dataset.Other, Label: "LETdVariance", Dose: math.NaN()},
		"file's own constraints: Cord a maximum of 60.0 Gy against 45":      {Kind: dataset.Maximum, Dose: 45, Constraint: true},
		"file's own constraints: Cord an EUD of 47.4 Gy against 45":         {Kind: dataset.EUDAtMost, Exponent: 2, Dose: 45, Constraint: true},
	} {
		plan := must(planning.Job{}.Solve(t.Context(), pair(asks{sixty}, asks{organ})))
		if !slices.ContainsFunc(plan.Warnings, func(warning string) bool { return strings.Contains(warning, want) }) {
			t.Errorf("got %q, want %q", plan.Warnings, want)
		}
	}
}

func TestASwallowedTargetNamesItsTaker(t *testing.T) {
	in := pair(asks{sixty}, nil)
	target, organ := &in.Structures[0], &in.Structures[1]
	target.Own, target.Voxels, organ.Contour, organ.Own, organ.Voxels = nil, 0, []int32{0, 1, 2}, []int32{0, 1, 2}, 3
	if _, err := planning.NewSetup(in, nil); !strings.Contains(fmt.Sprint(err), "all its 2 voxels are taken by the priority of Cord") {
		t.Errorf("got %v", err)
	}
}

func TestACriterionCountsTakenVoxelsOnlyIfItHasRoomForThem(t *testing.T) {
	for volume, want := range map[float64]string{10: "Cord (own part)", 99: "Cord"} {
		in := pair(asks{sixty}, asks{{Kind: dataset.VolumeAtMost, Dose: 25, Volume: volume, Constraint: true}})
		cord := &in.Structures[1]
		cord.Contour, cord.Own, cord.Voxels = []int32{1, 2, 3}, []int32{2, 3}, 2
		if got := draft.New(in.Case).Protocol().Criteria[0].Structure; got != want {
			t.Errorf("a limit of %v%% is on %q, want %q", volume, got, want)
		}
	}
}

func TestABoostWithOnlyACriterionIsKeptEven(t *testing.T) {
	in := pair(asks{{Kind: dataset.VolumeAtLeast, Dose: 70, Volume: 50, Penalty: 1}}, asks{{Kind: dataset.Prescribed, Dose: 50, Penalty: 0.01}})
	if plan := must(planning.Job{}.Solve(t.Context(), in)); plan.Fluence[0] < 70 || plan.Fluence[0] > 75 { // 100 would suit the other goal
		t.Errorf("got %v, under\n%s", plan.Fluence, plan.Protocol.TOML())
	}
}
