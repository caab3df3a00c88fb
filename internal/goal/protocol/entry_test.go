package protocol

import (
	"strings"
	"testing"
)

func TestACountIsNeverAdvisedAFraction(t *testing.T) {
	const criterion = "[[criterion]]\nstructure = 'Cord'\nrequire = 'Max <= 45 Gy'\n"
	for _, text := range []string{criterion + `priority = "high"`, criterion + "priority = inf", criterion + "priority = [1]", "fractions = '30'\n" + criterion} {
		if _, err := Parse("p.toml", text); err == nil || !strings.Contains(err.Error(), "needs a whole number; write one from 1 to") {
			t.Errorf("%q gave %v", text, err)
		}
	}
}
