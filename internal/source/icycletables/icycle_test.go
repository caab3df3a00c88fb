package icycletables

import "testing"

func TestATimeIsFoundByNameAndThreads(t *testing.T) {
	for _, c := range []struct {
		name    string
		threads int
		want    Time
	}{
		{"Head-and-Neck_05", 2, Time{97, 2}}, {"head and neck alt 5", 1, Time{238, 1}}, {"Prostate_VMAT_211", 4, Time{51.5, 16}}, {"Protons_20", 64, Time{54.5, 16}},
		{name: "Prostate_VMAT_110"}, {name: "Protons_0"}, {name: "Prostate_BT_01"}, {name: "Liver"}, {name: "Liver_99999999999999999999"},
	} {
		if got := Find(c.name, c.threads); (got == nil) != (c.want == Time{}) || got != nil && *got != c.want {
			t.Errorf("%s on %d threads has %v, want %v", c.name, c.threads, got, c.want)
		}
	}
}
