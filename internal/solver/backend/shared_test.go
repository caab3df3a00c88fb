package backend_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"fuzzyrt/internal/base/outside"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/backend"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source"
)

// TestOutsideProtocols solves hn-small.mat, in the outside data's patients/, under each of its protocols.
func TestOutsideProtocols(t *testing.T) {
	folder := outside.Path(t, "patients")
	var expected map[string]map[string]json.RawMessage
	if err := json.Unmarshal(must(os.ReadFile(outside.Path(t, "cases/expected.json"))), &expected); err != nil || len(expected["hn-small"]) == 0 {
		t.Fatalf("no results are expected for hn-small: %v", err)
	}
	c := must(source.Open(t.Context(), filepath.Join(folder, "hn-small.mat")))
	defer c.Close() //nolint:errcheck // it was only read
	for goals, answer := range expected["hn-small"] {
		t.Run(goals, func(t *testing.T) {
			p := loadProblem(t, c.Case, must(protocol.Load(outside.Path(t, "protocols/"+goals+".toml"))))
			backend.EachBackend(t, func(t *testing.T, name backend.Name, precision string) {
				if precision == "double" && goals != "thesis" {
					t.Skip("one protocol is enough in double, which is slow")
				}
				options := solver.Options{Backend: string(name), Precision: precision}
				var bounds [2]float64
				if json.Unmarshal(answer, &bounds) != nil {
					solve(t.Context(), t, p, options, solution.Infeasible)
					return
				}
				got := solve(t.Context(), t, p, options, solution.Optimal)
				if !(got.Gap <= 1e-6) || got.Objective < bounds[0] || got.LowerBound > bounds[1] {
					t.Errorf("the optimum is said to be in [%v, %v], but it is in %v", got.LowerBound, got.Objective, bounds)
				}
			})
		})
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
