package passes

import "testing"

// TreatAsLarge has every case planned as one of a patient's size is, until the test ends.
func TreatAsLarge(t *testing.T) {
	usual := searchedEntries
	searchedEntries = 0
	t.Cleanup(func() { searchedEntries = usual })
}
