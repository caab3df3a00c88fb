package survey_test

import (
	"testing"

	"fuzzyrt/internal/source"
	"fuzzyrt/internal/survey"
)

func TestMeasureMatchesTheEstimatesAndPassesOverWhatIsNoDose(t *testing.T) {
	c, err := source.Open(t.Context(), "../draft/testdata/prostate.mat")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	sizes, err := survey.Measure(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	for i, s := range c.Structures {
		if size := sizes[i]; size.NotDose != (s.Name == "Penis/Scrotum") || !size.NotDose && size.NonZeros != s.Entries {
			t.Errorf("%s was estimated at %d entries, and measured as %+v", s.Name, s.Entries, size)
		}
	}
}
