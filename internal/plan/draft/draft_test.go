package draft_test

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/outside"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/draft"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// checkDraft makes sure that a solve with no protocol is optimal, under the very protocol that is printed.
func checkDraft(t *testing.T, path string, wants ...string) {
	t.Helper()
	c := must(source.Open(t.Context(), path))
	t.Cleanup(func() { _ = c.Close() })
	text := must(planning.Draft(t.Context(), c))
	plan := must(planning.Job{}.Solve(t.Context(), c))
	if plan.Status != solution.Optimal || !strings.Contains(strings.Join(plan.Warnings, "\n"), "the goals are a draft") {
		t.Errorf("%s is %s, with the warnings %q", path, plan.Status, plan.Warnings)
	}
	if printed := must(protocol.Parse(path, text)).TOML(); printed != plan.Protocol.TOML() {
		t.Errorf("printed\n%s\nbut solved\n%s", printed, plan.Protocol.TOML())
	}
	for _, want := range wants {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestEveryTROTSSite(t *testing.T) {
	checkDraft(t, "testdata/protons.mat",
		"\"CTV High\"\ntrapezoid = [32.34, 64.68, 69.96, 76.956]",
		"\"CTV Low Shrunk 10 mm\"\ntriangle = [26.46, 52.92, 76.956]",
		"\"GTV\"\nat_most = [70.62, 77.682]",
		"\"CTV Combined Ring 0-10 mm\"\nat_most = [17.172, 57.24]",
		"\"Spinal Cord\"\nat_most = [6, 76.956]",
		"\"Parotid (L)\"\nmean_weight = 0.0124",
		"SMG (R) (mean)", "stacks 9 robust scenarios")
	checkDraft(t, "testdata/prostate.mat",
		"\"PTV\"\ntriangle = [19, 38, 62.5]",
		"\"PTV 7 mm\"\nat_most = [13.71, 45.7]",
		"\"Femoral Head (L)\"\nat_most = [10, 24]",
		"Not translated: gEUD 20 Gy", "Not translated: mean at most 40 Gy (constraint)", "has negative entries")
	checkDraft(t, "testdata/brachytherapy.mat", "triangle = [4.75, 9.5, 15.6]", "at_most = [3.42, 15.6]")
	checkDraft(t, "testdata/liver.mat", "max_fluence = 44000", "triangle = [0, 60, 66]", "\"Kidney (R)\"\nat_most = [4.5, 15]")
}

func TestOutsideWorkspacesOfMatRad(t *testing.T) {
	folder := outside.Path(t, "matrad")
	for _, path := range must(filepath.Glob(folder + "/*_testData.mat")) {
		checkDraft(t, path, "triangle = [22.5, 45, 49.5]\nweight = 800", "at_most = [0, 49.5]\nweight = 400")
	}
	checkDraft(t, folder+"/hn_resampled.mat", "triangle = [30, 60, 66]", "\"SPINAL_CORD\"\nat_most = [9, 30]", "\"LARYNX\"\nat_most = [9, 66]")
}

func TestATargetWithNoDoseGetsATemplate(t *testing.T) {
	c := source.Input{Case: &dataset.Case{Name: "old", Source: dataset.MatRad, Structures: []dataset.Structure{{Name: "PTV", Voxels: 1, Target: true}}}}
	text, err := planning.Draft(t.Context(), c)
	if !errors.Is(err, fault.ErrInput) || !strings.Contains(text, "# name = \"PTV\"\n# triangle = [30, 60, 66]") {
		t.Errorf("got %v and\n%s", err, text)
	}
}

func TestAnyPrescriptionReadsBack(t *testing.T) {
	doses := rapid.SampledFrom([]float64{0, 1e-9, 1, 20, 46, 48.3, 70, 1e9, 1e300, -1, math.NaN(), math.Inf(1)})
	kinds := rapid.SampledFrom([]dataset.Kind{dataset.Maximum, dataset.Minimum, dataset.MeanAtMost, dataset.MeanAtLeast, dataset.Prescribed, dataset.Other})
	names := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{"PTV", "ptv", "a\n[[structure]]"}))
	prescriptions := rapid.Custom(func(t *rapid.T) dataset.Prescription {
		return dataset.Prescription{
			Kind: kinds.Draw(t, ""), Dose: doses.Draw(t, ""), Sufficient: doses.Draw(t, ""), Penalty: doses.Draw(t, ""),
			Constraint: rapid.Bool().Draw(t, ""), Label: names.Draw(t, ""),
		}
	})
	rapid.Check(t, func(t *rapid.T) {
		c := &dataset.Case{Name: names.Draw(t, ""), Source: dataset.TROTS, Beamlets: 1, Reference: []float64{rapid.Float64Range(0, 80).Draw(t, "")}}
		for range 4 {
			c.Structures = append(c.Structures, dataset.Structure{
				Name: strings.TrimSpace(names.Draw(t, "")), Voxels: 2, Target: rapid.Bool().Draw(t, ""), TouchesTarget: rapid.Bool().Draw(t, ""),
				Prescriptions: rapid.SliceOfN(prescriptions, 0, 3).Draw(t, ""),
				Load: func(context.Context) (dataset.Dose, error) {
					return dataset.Dose{Matrix: sparse.FromRows([][]float64{{0.4}, {1.6}})}, nil
				},
			})
		}
		if !draft.New(c).HasTarget() {
			return
		}
		setup := must(planning.NewSetup(source.Input{Case: c}, nil))
		must(0, setup.Load(context.Background(), 1))
		if printed := must(protocol.Parse("draft", must(planning.Draft(context.Background(), source.Input{Case: c})))).TOML(); printed != setup.Protocol.TOML() {
			t.Fatalf("printed\n%s\nbut set up\n%s", printed, setup.Protocol.TOML())
		}
	})
}
