package dataset

import "testing"

func TestTheBodyIsNamedSoOrHoldsAllElse(t *testing.T) {
	tumour, cord := Structure{Name: "Tumour", Target: true, Outline: Outline{Contour: []int32{1}}}, Structure{Name: "Cord", Outline: Outline{Contour: []int32{3}}}
	around := func(name string, rows ...int32) Structure {
		return Structure{Name: name, Outline: Outline{Contour: rows}}
	}
	for name, test := range map[string]struct {
		structures []Structure
		want       int
	}{
		"named":                {[]Structure{tumour, around("External", 0, 1, 2), cord}, 1},
		"holding all":          {[]Structure{tumour, cord, around("Körper", 0, 1, 2, 3)}, 2},
		"a lung beside a cord": {[]Structure{tumour, cord, around("Lung", 0, 1, 2)}, -1},
		"a lung alone":         {[]Structure{tumour, around("Lung", 0, 1, 2)}, -1},
		"a shell of skin":      {[]Structure{tumour, around("Skin", 0, 4)}, -1},
		"nothing but a target": {[]Structure{tumour}, -1},
	} {
		if got := (&Case{Structures: test.structures, Space: &Space{Rows: 5}}).Body(); got != test.want {
			t.Errorf("%s: got %d, want %d", name, got, test.want)
		}
	}
}
