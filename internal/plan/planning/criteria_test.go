package planning

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"fuzzyrt/internal/base/checksum"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
)

// shifted has a target that beamlet 1 doses in the nominal scenario and beamlet 2 in the other, on a
// line of voxels of 0.5 cc. The organ's contour overlaps it, but only the second voxel is its own.
func shifted(reads *int) source.Input {
	influence := func(rows ...[]float64) func(context.Context) (*sparse.Matrix, error) {
		return func(context.Context) (*sparse.Matrix, error) {
			*reads++
			return sparse.FromRows(rows), nil
		}
	}
	space := &dataset.Space{Grid: dataset.Grid{Size: [3]int{3, 1, 1}, Axis: [3]int{0, 1, 2}, Step: [3]float64{10, 10, 5}}, Rows: 3, Entries: 4}
	space.Influence = append(space.Influence, influence([]float64{1, 0.5}, []float64{0.1, 0.4}, []float64{0, 0}), influence([]float64{0.5, 1}, []float64{0.1, 0.4}, []float64{0, 0}))
	return source.Input{Case: &dataset.Case{Name: "shifted", Source: dataset.MatRad, Beamlets: 2, Width: 2, Space: space, Structures: []dataset.Structure{
		{Name: "Target", Voxels: 1, Outline: dataset.Outline{Contour: []int32{0}, Own: []int32{0}}},
		{Name: "Organ", Voxels: 1, Outline: dataset.Outline{Contour: []int32{0, 1}, Own: []int32{1}}},
	}}}
}

func TestACriterionHoldsInEveryScenarioAndOverTheWholeContour(t *testing.T) {
	const covered = "[[criterion]]\nstructure = 'target'\nrequire = 'Min >= 60 Gy'\nscenarios = 'all'\n"
	const capped = "[[criterion]]\nstructure = 'organ'\nrequire = 'D0.5cc <= 70 Gy'\n"
	plan := must(Job{Goals: goals(covered + capped)}.Solve(t.Context(), shifted(new(0))))
	x, criteria := plan.Fluence, plan.Record().Criteria
	nominal, other := x[0]+x[1]/2, x[0]/2+x[1]
	if plan.Status != solution.Met || other < 60 || float64(criteria[0].Value) != other || criteria[0].WorstScenario != 2 || float64(criteria[1].Value) != nominal {
		t.Errorf("%s with %v Gy and %v Gy, scored as %+v", plan.Status, nominal, other, criteria)
	}
}

func TestSurpriseIsAveragedOverScenariosAndLimitsHoldInEach(t *testing.T) {
	// The organ is best spent on the first beamlet, whose 70 give 70 and 35 Gy.
	const organ = "[[structure]]\nname = 'organ'\nat_most = [7, 7]\n"
	plan := must(Job{Goals: goals("[[structure]]\nname = 'target'\nat_least = [-inf, 80]\nscenarios = 'all'\n" + organ)}.Solve(t.Context(), shifted(new(0))))
	if want := (10.0*10 + 45*45) / 2; plan.Status != solution.Optimal || math.Abs(plan.Objective-want) > 1e-2 {
		t.Errorf("%s with %v, want %v", plan.Status, plan.Objective, want)
	}
	plan = must(Job{Goals: goals("[[structure]]\nname = 'target'\nat_least = [60, 60]\nscenarios = 'all'\n" + organ)}.Solve(t.Context(), shifted(new(0))))
	if plan.Status != solution.Infeasible || !slices.Equal(plan.ConflictNames(), []string{"Target", "Organ"}) {
		t.Errorf("%s with %q", plan.Status, plan.ConflictNames())
	}
}

func TestACaseThatIsSolvedAgainIsReadOnce(t *testing.T) {
	var kept Kept
	defer kept.Release()
	reads := 0
	c := shifted(&reads)
	for _, dose := range []float64{60, 63} {
		plan := must(Job{Goals: goals(fmt.Sprintf("[[structure]]\nname = 'target'\ntriangle = [-inf, %v, inf]\n", dose))}.SolveAgain(t.Context(), c, &kept, nil))
		if got := float64(plan.Structures[0].Mean); math.Abs(got-dose) > 0.01 || reads != 1 {
			t.Errorf("got %v Gy for %v, after %d reads", got, dose, reads)
		}
	}
}

func TestAKeptChecksumIsTakenAgainOnceItsFileHasChanged(t *testing.T) {
	var kept Kept
	defer kept.Release()
	c, path := shifted(new(0)), filepath.Join(t.TempDir(), "case")
	c.Files = []string{path}
	var sums []checksum.File
	for _, contents := range []string{"first", "", "and second"} {
		if contents != "" {
			if err := os.WriteFile(path, []byte(contents), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		plan := must(Job{Goals: goals("[[structure]]\nname = 'target'\ntriangle = [-inf, 60, inf]\n")}.SolveAgain(t.Context(), c, &kept, nil))
		sums = append(sums, plan.origin.Inputs...)
	}
	if len(sums) != 3 || sums[0] != sums[1] || sums[1] == sums[2] {
		t.Errorf("the checksums are %+v", sums)
	}
}

func TestADraftsOpenRampsAreClosedForTheThesis(t *testing.T) {
	c := shifted(new(0))
	c.Structures[0].Target = true
	c.Structures[0].Prescriptions = []dataset.Prescription{{Kind: dataset.Prescribed, Dose: 60, Penalty: 2}}
	job := Job{}
	job.Options.Method, job.Options.MaxIterations = "thesis", 2
	goal := must(job.Solve(t.Context(), c)).Protocol.Goals[0]
	if goal.Dose.A != 0 || goal.Dose.D != 120 || goal.Weight != 2*60*60 {
		t.Errorf("the goal is %+v", goal)
	}
}
