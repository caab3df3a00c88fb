package fuzzyrt_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"fuzzyrt"
)

func TestAPlanOfSegments(t *testing.T) {
	positions := filepath.Join(t.TempDir(), "positions.mtx")
	if err := os.WriteFile(positions, []byte("%%MatrixMarket matrix array real general\n2 3\n1\n1\n0\n5\n10\n10\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	const goal = "[[structure]]\nname = 'PTV'\ntriangle = [-inf, 60, inf]\n"
	solve := func(text string, segments int) (*fuzzyrt.Plan, error) {
		c, caseErr := fuzzyrt.NewCase("paper", map[string]fuzzyrt.Matrix{"PTV": {Rows: 2, Cols: 2, Values: []float64{2, 0, 0, 2}}})
		p, err := fuzzyrt.ParseProtocol(text)
		if err = errors.Join(caseErr, err); err != nil {
			t.Fatal(err)
		}
		return fuzzyrt.Solve(t.Context(), c, p, fuzzyrt.Options{Segments: segments})
	}
	placed := fmt.Sprintf("beamlet_positions = '%s'\n%s", positions, goal)
	plan, err := solve(placed, 1)
	if err != nil {
		t.Fatal(err)
	}
	want := []fuzzyrt.Segment{{Beam: 1, Weight: plan.Fluence()[0], Pairs: []fuzzyrt.LeafPair{{Row: 10, Left: -2.5, Right: 7.5}}}}
	if plan.Status() != fuzzyrt.Met || !reflect.DeepEqual(plan.Segments(), want) || math.Abs(want[0].Weight-30) > 0.01 || math.Abs(plan.DeliveryTime()-1) > 1e-9 {
		t.Errorf("%s, with %+v in the time %v", plan.Status(), plan.Segments(), plan.DeliveryTime())
	}
	for text, segments := range map[string]int{placed: -1, goal: 1} {
		if _, err := solve(text, segments); !errors.Is(err, fuzzyrt.ErrInput) {
			t.Errorf("%d segments: got %v", segments, err)
		}
	}
}
