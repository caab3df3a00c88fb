package protocol

import (
	"fmt"
	"strings"
	"testing"
)

func TestPooledMetricsAsPeopleTypeThem(t *testing.T) {
	for typed, want := range map[string]string{
		"gEUD (a = 8) < 5500 cGy": "EUD(8) <= 55 Gy", "EUD(−10)[Gy] ≥ 60": "EUD(-10) >= 60 Gy", "EUD(1) >= 95 %": "EUD(1) >= 57 Gy",
		"LTCP(70,0.6) <= 0.5": "LTCP(70, 0.6) <= 0.5", "ltcp (100%, 0.75/Gy) < 1": "LTCP(60, 0.75) <= 1", "LTCP(4600 cGy; .8) <= 1e-2": "LTCP(46, 0.8) <= 0.01",
		"MOH5%[Gy] <= 40": "MOH5% <= 40 Gy", "moc 10 >= 57 Gy": "MOC10% >= 57 Gy", "MOH2cc <= 40 Gy": "MOH2cc <= 40 Gy",

		"EUD(8) >= 55 Gy": "wrong sign", "EUD(-8) <= 55 Gy": "wrong sign", "MOH5% >= 40 Gy": "wrong sign", "MOC5% <= 40 Gy": "wrong sign",
		"EUD(0.5) >= 5 Gy": "cannot be planned", "EUD(3,5) <= 5 Gy": "has a comma", "LTCP(70, 0,6) <= 1": "has a comma", "LTCP(70) <= 1": "lacks its",
		"LTCP(70, 0.6) >= 1": "upper limit", "LTCP(70, 0.6) <= 0": "upper limit", "LTCP(70, 0.6) <= 1 Gy": "has a unit", "LTCP(7000, 0.6) <= 1": "at most 500",
		"EUD(8) <= 55": "limit in Gy", "MOH0% <= 4 Gy": "above 0", "MOH0.1 <= 4 Gy": "MOH0.1cc or MOH0.1%",
	} {
		p, err := Parse("p", fmt.Sprintf("prescription = 60\n[[criterion]]\nstructure = 'A'\nrequire = %q", typed))
		if err != nil && !strings.Contains(err.Error(), want) || err == nil && mustParse(t, p.TOML()).Criteria[0].String() != want {
			t.Errorf("%s gave %+v and %v, want %q", typed, p, err, want)
		}
	}
}

func TestAGoalForAnEUDHasOneConvexSide(t *testing.T) {
	for keys, valid := range map[string]bool{
		"at_most = [55, inf]\nof_eud = 8\n": true, "at_least = [60, 60]\nof_eud = -10\n": true,
		"at_least = [60, 60]\nof_eud = 8\n": false, "at_most = [50, 55]\nof_eud = 8\n": false, "at_most = [55, 55]\nof_eud = 0\n": false, "mean_weight = 1\nof_eud = 2\n": false,
	} {
		text := "[[structure]]\nname = \"A\"\n" + keys
		if p, err := Parse("p", text); (err == nil) != valid || valid && p.TOML() != text {
			t.Errorf("%s gave %+v and %v", keys, p, err)
		}
	}
}
