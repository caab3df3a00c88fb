package protocol

import (
	"strings"
	"testing"
)

func TestANearNameIsNeverOfTheOtherSideOrDose(t *testing.T) {
	structures := []string{"RightParotid", "LeftParotid", "PTV70", "PTV56", "SpinalCord", "BODY", "Esophagus", "Lung_L", "Lens_R"}
	for name, want := range map[string]string{
		"Parotid_L": "LeftParotid", "Lt Parotid": "LeftParotid", "PAROTID_RT": "RightParotid", "RParotid": "RightParotid", "PTV_7000": "PTV70",
		"Cord": "SpinalCord", "External": "BODY", "Esophagos": "Esophagus", "Spinal Crod": "SpinalCord",
		"Parotid": "", "PTV63": "", "CTV70": "", "Lung_R": "", "Lens_L": "", "Larynx": "", "123": "",
	} {
		if got := Near(name, structures); got != want {
			t.Errorf("%q is near %q, want %q", name, got, want)
		}
	}
	_, err := new(Protocol).Find("Parotis_L", false, 0, "case", structures)
	if text := err.Error(); !strings.Contains(text, `if its "LeftParotid" is meant`) || strings.Contains(text, "optional") {
		t.Error(text)
	}
}

func TestPhases(t *testing.T) {
	const table = "[[structure]]\nname = \"CTV\"\nmean_weight = 1\nphases = "
	for typed, want := range map[string]string{"[3, 1, 3]": "[1, 3]", "2": "[2]", "[]": "", "[0]": "", "[1.5]": "", `"all"`: "", "[65]": ""} {
		switch p, err := Parse("test", table+typed); {
		case want == "" && (err == nil || !strings.Contains(err.Error(), "phases = [1, 2, 3]")), want != "" && err != nil:
			t.Errorf("%s gave %v", typed, err)
		case want != "" && p.TOML() != table+want+"\n":
			t.Errorf("%s gave %s", typed, p.TOML())
		}
	}
}
