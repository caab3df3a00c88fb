package draft_test

import (
	"testing"

	"fuzzyrt/internal/source"
)

func TestMeasureMatchesTheEstimatesAndPassesOverWhatIsNoDose(t *testing.T) {
	c, err := source.Open(t.Context(), "testdata/prostate.mat")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	sizes, err := c.Measure(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for i, s := range c.Structures {
		if size := sizes[i]; size.NotDose != (s.Name == "Penis/Scrotum") || !size.NotDose && size.NonZeros != s.Entries {
			t.Errorf("%s was estimated at %d entries, and measured as %+v", s.Name, s.Entries, size)
		}
	}
}
