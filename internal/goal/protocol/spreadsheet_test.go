package protocol

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fuzzyrt/internal/base/fault"
)

func loadTable(t *testing.T, text string) (*Protocol, error) {
	path := filepath.Join(t.TempDir(), "criteria.CSV")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	want, err := Parse("toml", `prescription = { PTV70 = 70, PTV56 = 56 }
criterion = [
  { structure = "PTV70", require = "D99% >= 66.5 Gy" },
  { structure = "PTV56", require = "V53.2Gy >= 98 %" },
  { structure = "PTV56", require = "LTCP(56, 0.6) <= 0.5" },
  { structure = "Cord", require = "Max <= 45.5 Gy", priority = 2, aim = 20.5, optional = true },
]`)
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"plain": `structure,criterion,priority,aim,prescription,optional
PTV70,D99% >= 66.5 Gy,1,,70
PTV56,V95% >= 98 %,,,56
PTV56,LTCP(56, 0.6) <= 0.5,1,,56
Cord,Max <= 45.5 Gy,2,20.5,,yes`,
		"German": "\ufeff" + `Kopf, Hals;;
;;
Prio;STRUCTURE ;Metric;Limit;Notes;Aim (cGy);Prescription [cGy];Optional?
Targets
1,0;PTV70;D99%;≥ 66,5 Gy;"a; b";-;7000;
1;PTV56;V95%;≥98,0%;;;5600;no
1;;LTCP(56, 0,6);≤ 0,5

# from here on, organs
2;Cord;Dmax;45,5 Gy;;≤ 2050;;x`,
		"in parts": `ROI	DVH metric	Operator	Value	Unit	Rx
PTV70					70 Gy
PTV70	D99%	>	95	%
PTV56	V95%	>	98%	%	56
Organ	Constraint	Goal notes
PTV56
	LTCP(56,0.6) < 0.5
Structure	Goal	Criterion		Limit (Gy)	Rank	Ideal	Optional	Prescription
Cord	spare it	D max	<	45.5	2	20.5 Gy	TRUE	70`,
	} {
		if got, err := loadTable(t, text); err != nil || got.TOML() != want.TOML() {
			t.Errorf("%s: got %+v and %v", name, got, err)
		} else if piped, err := Parse("pipe", text); err != nil || piped.TOML() != want.TOML() {
			t.Errorf("%s, by another name: got %+v and %v", name, piped, err)
		}
	}
}

func TestAPercentageIsOfTheTargetsOwnPrescriptionInAnySpelling(t *testing.T) {
	p, err := loadTable(t, "structure,criterion,prescription\nPTV_7000,,70\nPTV_5600,,56\nPTV56,Min >= 50 %")
	if err != nil || p.Criteria[0].Limit != 28 {
		t.Errorf("got %+v and %v", p, err)
	}
}

func TestWhatATableHasInVainIsTold(t *testing.T) {
	p, err := loadTable(t, "structure,criterion,weight,comments\nOrgans\nCord,Max < 45 Gy,10,spare it")
	if err != nil {
		t.Fatal(err)
	}
	if got := strings.Join(p.Warnings(), "\n"); !strings.Contains(got, `notes: ["weight"]`) || !strings.HasSuffix(got, "notes: 2 (Organs)") {
		t.Error(got)
	}
}

func TestATablesMistakesNameTheRowAndTheRemedy(t *testing.T) {
	const header = "Title\n\nstructure;criterion;priority;aim;prescription;optional\n"
	for text, want := range map[string][2]string{
		"Cord,Max < 45 Gy":                               {"no row is a header", "structure and criterion"},
		header:                                           {"no criterion is below the header in row 3", "add a row"},
		"structure,goal,constraint":                      {"row 1", "could both give the criterion; rename"},
		"structure,criterion,priorty":                    {"row 1", "write priority"},
		"structure,metric,limit\nPTV,D95%,60 Gy":         {"row 2", "put >= or <="},
		"structure,metric,limit\nCord,Max,\xb245 Gy":     {"row 2", "CSV UTF-8"},
		"structure,metric,limit\nCord,Max,< 45":          {"row 2", "write the unit"},
		"structure,goal,limit\nCord,Max < 45 Gy,50 Gy":   {"row 2", "give a limit; rename"},
		header + "Cord;Max < 45 Gy\n;Mean ? 20 Gy":       {"row 5", "CSV UTF-8"},
		header + "Cord;Max < 4,500 cGy":                  {"row 4", "write thousands with no mark"},
		header + "Cord;Max < 4.500 cGy":                  {"row 4", "write thousands with no mark"},
		header + "Cord;10 Gy < Max < 45 Gy":              {"row 4", "a row of its own"},
		header + "Cord;Max < 45 Gy;high":                 {"row 4", "1 for the most important"},
		header + "Cord;Max < 45 Gy;1;> 20":               {"row 4", "another sign"},
		header + "Cord;Max < 45 Gy;;;;perhaps":           {"row 4", "yes or no"},
		header + "Cord;;2":                               {"row 4", "no criterion; add one"},
		header + "Cord,Max < 45 Gy,2":                    {"row 4", "part it into cells"},
		header + ";;;;;;Max < 45 Gy":                     {"row 4", "move it there"},
		header + "Cord;Max < 45 Gy\n\n;Mean < 20 Gy":     {"row 6", "names no structure"},
		header + "Cord;Max < 45 Gy;2\n;Mean < 20 Gy":     {"row 5", "empty priority"},
		header + "PTV;V95% > 98 %":                       {"row 4", `a column "prescription"`},
		header + "PTV;Min > 60 Gy;;;7000":                {"row 4", "may be in cGy"},
		header + "PTV70;Min > 60 Gy;;;70\nPTV_7000;;;;7": {"row 5", "70 Gy in row 4; keep one"},
	} {
		if _, err := loadTable(t, text); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want[0]) || !strings.Contains(err.Error(), want[1]) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}
