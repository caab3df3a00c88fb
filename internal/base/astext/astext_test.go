package astext

import (
	"strings"
	"testing"
)

func expect(t *testing.T, convert func(string) string, table map[string]string) {
	t.Helper()
	for given, want := range table {
		if got := convert(given); got != want {
			t.Errorf("%q gave %q, want %q", given, got, want)
		}
	}
}

func TestLine(t *testing.T) {
	expect(t, Line, map[string]string{"Œsophage (L)": "Œsophage (L)", "a\nb\x1b[2J": "a�b�[2J", "a\u202eb\uffff\xff": "a�b��"})
}

func TestCell(t *testing.T) {
	expect(t, Cell, map[string]string{
		"PTV 0-46 Gy": "PTV 0-46 Gy", "=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)",
		"  =1": "'  =1", "\t=1": "�=1", "a;=1": "a;'=1",
	})
}

func TestFileName(t *testing.T) {
	expect(t, FileName, map[string]string{
		"Head-and-Neck_01": "Head-and-Neck_01", "Müller (2)": "Müller (2)", "../up": "_up", `a\b:c`: "a_b_c", "..": "_", "": "_",
		"-rf": "rf", ".hidden. ": "hidden", "NUL.x": "_NUL.x", "console": "console", strings.Repeat("é", 200): strings.Repeat("é", 50),
	})
}
