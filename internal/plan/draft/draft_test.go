package draft_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/outside"
	_ "fuzzyrt/internal/base/seeded"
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

// checkDraft makes sure that a solve with no protocol succeeds, under the very protocol that is printed.
func checkDraft(t *testing.T, path string, wants ...string) {
	t.Helper()
	c := must(source.Open(t.Context(), path))
	t.Cleanup(func() { _ = c.Close() })
	text := must(planning.Draft(t.Context(), c))
	plan := must(planning.Job{}.Solve(t.Context(), c))
	if plan.Status != solution.Optimal && plan.Status != solution.Met || !strings.Contains(strings.Join(plan.Warnings, "\n"), "the goals are a draft") {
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
	criterion := func(structure, require, rest string) string {
		return fmt.Sprintf("structure = %q\nrequire = %q\n%s", structure, require, rest)
	}
	checkDraft(t, "testdata/protons.mat",
		criterion("CTV High", "Min >= 64.68 Gy", `scenarios = "all"`),
		criterion("GTV", "Max <= inf Gy", "aim = 70.62\npriority = 2\n\n"),
		criterion("Parotid (L)", "Mean <= inf Gy", "aim = 1"),
		criterion("SMG (R) (mean)", "Mean <= inf Gy", "aim = 1"))
	checkDraft(t, "testdata/prostate.mat",
		criterion("PTV", "LTCP(38, 0.6) <= inf", "aim = 0.5\npriority = 2"),
		criterion("Urethra", "Mean <= 40 Gy", "\n"),
		criterion("Rectum", "EUD(8) <= inf Gy", "aim = 20\npriority = 3"),
		"has negative entries")
	checkDraft(t, "testdata/brachytherapy.mat", criterion("PTV", "D95% >= 0 Gy", "aim = 9.5\n\n"))
	checkDraft(t, "testdata/liver.mat", "max_fluence = 44000", criterion("Liver minus CTV", "D40% <= inf Gy", "aim = 15"))
}

func TestOutsideWorkspacesOfMatRad(t *testing.T) {
	folder := outside.Path(t, "matrad")
	for _, path := range must(filepath.Glob(folder + "/*_testData.mat")) {
		checkDraft(t, path, "triangle = [-inf, 45, inf]\nweight = 800", "at_most = [0, inf]\nweight = 400")
	}
	checkDraft(t, folder+"/hn_resampled.mat", "triangle = [-inf, 60, inf]", "\"SPINAL_CORD\"\nat_most = [30, inf]")
}

func TestATargetWithNoDoseGetsATemplate(t *testing.T) {
	c := source.Input{Case: &dataset.Case{Name: "old", Source: dataset.MatRad, Structures: []dataset.Structure{{Name: "PTV", Voxels: 1, Target: true}}}}
	text, err := planning.Draft(t.Context(), c)
	if !errors.Is(err, fault.ErrInput) || !strings.Contains(text, "# structure = \"PTV\"\n# require = \"D95% >= 60 Gy\"") {
		t.Errorf("got %v and\n%s", err, text)
	}
}

func TestAnyPrescriptionReadsBack(t *testing.T) {
	doses := rapid.SampledFrom([]float64{0, 1e-9, 1, 20, 2, 46, 48.3, 100, 1e9, 1e300, -1, math.NaN(), math.Inf(1)})
	kinds := rapid.SampledFrom([]dataset.Kind{dataset.Maximum, dataset.Minimum, dataset.MeanAtMost, dataset.MeanAtLeast, dataset.Prescribed, dataset.Other,
		dataset.VolumeAtMost, dataset.VolumeAtLeast, dataset.EUDAtMost, dataset.EUDAtLeast})
	sources := rapid.SampledFrom([]dataset.Source{dataset.TROTS, dataset.MatRad})
	names := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{"PTV", "ptv", "a\n[[structure]]"}))
	prescriptions := rapid.Custom(func(t *rapid.T) dataset.Prescription {
		return dataset.Prescription{
			Kind: kinds.Draw(t, ""), Dose: doses.Draw(t, ""), Sufficient: doses.Draw(t, ""), Penalty: doses.Draw(t, ""),
			Volume: doses.Draw(t, ""), Exponent: doses.Draw(t, ""), Linear: rapid.Bool().Draw(t, ""), Rank: rapid.IntRange(0, 2).Draw(t, ""),
			Constraint: rapid.Bool().Draw(t, ""), Label: names.Draw(t, ""),
		}
	})
	rapid.Check(t, func(t *rapid.T) {
		c := &dataset.Case{Name: names.Draw(t, ""), Source: sources.Draw(t, ""), Beamlets: 1, Reference: []float64{rapid.Float64Range(0, 80).Draw(t, "")}}
		for range 4 {
			c.Structures = append(c.Structures, dataset.Structure{
				Name: strings.TrimSpace(names.Draw(t, "")), Voxels: 2, Target: rapid.Bool().Draw(t, ""),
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
