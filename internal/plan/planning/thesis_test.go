package planning

import (
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/source/dataset"
)

func TestTheThesisMethodRunsOnEveryDraft(t *testing.T) {
	type prescriptions = []dataset.Prescription
	for word, asked := range map[string]prescriptions{
		"in Organ are merged":  {{Kind: dataset.Maximum, Dose: 10, Penalty: 1}, {Kind: dataset.Maximum, Dose: 40, Penalty: 100}},
		"criteria is replaced": {{Kind: dataset.VolumeAtMost, Dose: 10, Volume: 30, Penalty: 1}},
		"are squared":          {{Kind: dataset.MeanAtMost, Dose: 10, Penalty: 1, Linear: true}},
	} {
		c := paperCase()
		c.Source, c.Structures = dataset.MatRad, c.Structures[1:3]
		c.Structures[0].Target, c.Structures[0].Prescriptions = true, prescriptions{{Kind: dataset.Prescribed, Dose: 50, Penalty: 100}}
		c.Structures[1].Prescriptions = asked
		plan, err := Job{Options: solver.Options{Method: "thesis"}}.Solve(t.Context(), c)
		if err != nil {
			t.Fatalf("%s: %v", word, err)
		}
		said := slices.ContainsFunc(plan.Warnings, func(warning string) bool { return strings.Contains(warning, word) })
		if mean := plan.Structures[0].Mean; !said || mean < 49.5 || mean > 50.5 {
			t.Errorf("%s: the target has %v Gy, with the warnings %q", word, mean, plan.Warnings)
		}
	}
}

func TestTheThesisMethodPassesOverWhatIsNoDose(t *testing.T) {
	job := Job{Open: Opener("../draft/testdata/prostate.mat"), Out: t.TempDir(), Options: solver.Options{Method: "thesis", MaxIterations: 2}}
	plan, err := job.Run(t.Context())
	if err != nil || plan.Thesis == nil || strings.Contains(plan.Protocol.TOML(), "Penis/Scrotum") {
		t.Fatal(err, plan)
	}
}
