package portpy

import (
	"strings"
	"testing"
)

func TestCVaRBoundsTheMeanOfATail(t *testing.T) {
	p := patient()
	const cvar = `, "dvh_method": "cvar"`
	for text, want := range map[string]string{
		criterion(volumeAt, cvar+`, "dose_gy": 20`, `"limit_volume_perc": 35`):                        `"MOH35% <= 20 Gy"`,
		criterion(doseAt, cvar+`, "volume_perc": 95`, `"limit_dose_perc": 90, "bound_type": "lower"`): `"MOC5% >= 45 Gy"`,
		criterion(doseAt, cvar+`, "volume_perc": 100`, `"limit_dose_gy": 9`):                          "",
	} {
		from := criteria(text)
		from.Parameters = Document{"p.json", `{"objective_functions": [{"type": "quadratic", "structure_name": "PTV", "weight": 1}]}`}
		if goals := must(p.Translate(from)); !strings.Contains(goals.TOML(), want) || (goals.Criteria == nil) != (want == "") || p.Case.Omitted != nil {
			t.Errorf("%s gave\n%s", text, goals.TOML())
		}
	}
}
