package passes_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/passes"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source"
)

var (
	neck       = newSlice(4, 7, disc{"PTV70", 0, 0, 27}, disc{"Cord", 0, 42, 6}, disc{"Parotid", 27, 3, 16})
	threeBeams = newSlice(6, 3, disc{"PTV", 0, 0, 25}, disc{"Rectum", 4, 29, 18})
	prostate   = newSlice(5, 7, disc{"PTV", 0, 0, 24}, disc{"Rectum", 4, 31, 14})
)

const covered = "1 | PTV70 | D99% >= 66.5 Gy"

func banner(t *testing.T, p planned) string {
	dir := t.TempDir()
	if err := p.plan.Write(dir); err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile(filepath.Join(dir, "report.html"))
	if err != nil {
		t.Fatal(err)
	}
	_, rest, _ := strings.Cut(string(page), `class="verdict `)
	return rest[:strings.Index(rest, "<h2>Scorecard")]
}

func TestAMeanThatIsOutOfReachDoesNotRuinTheTarget(t *testing.T) {
	lines := []string{"1 | Cord | D0.1cc <= 45 Gy", "2 | PTV70 | D99% >= 66.5 Gy", "3 | Parotid | Mean <= 26 Gy"}
	p, unasked, atAnyCost := neck.plan(t, lines...), neck.plan(t, lines[:2]...), neck.plan(t, append([]string{"safeguards = false"}, lines...)...)
	if p.Status != solution.Unmet || slices.Max(p.doses("BODY")) > 77 || p.doses("PTV70")[0] < 59.5 || p.breaches() != nil {
		t.Error(p)
	}
	if without := float64(unasked.Structures[slices.Index(neck.StructureNames(), "Parotid")].Mean); p.value(2) > without-3 {
		t.Errorf("the parotid has %v Gy unasked, and hardly less in %s", without, p)
	}
	if atAnyCost.value(2) >= p.value(2) || slices.Max(atAnyCost.doses("BODY")) < 80 || atAnyCost.Safeguards != nil {
		t.Errorf("at any cost: %s", atAnyCost)
	}
	o := p.Criteria[2].Obstacle
	if !o.Proven || !slices.Equal(o.Against, []string{"PTV70 D99% >= 66.5 Gy"}) || *o.Bound <= 26 || *o.Bound > atAnyCost.value(2) || o.NextCost <= 0 || len(p.Passes) > 4 {
		t.Errorf("counting should have settled it: %s", p)
	}
	if text := p.Criteria[2].Shortfall(); !strings.Contains(text, "None comes nearer than") || !strings.Contains(text, "The next Gy would raise") {
		t.Error(text)
	}
}

func TestTheNextGyCostsWhatIsSaid(t *testing.T) {
	p := neck.plan(t, covered, "2 | Parotid | Mean <= 26 Gy")
	const step = 0.2
	further := neck.plan(t, covered, fmt.Sprintf("2 | Parotid | Mean <= %v Gy", p.value(1)-step))
	rate, said := float64(further.Objective/p.Objective-1)/step, p.Criteria[1].Obstacle.NextCost
	if further.Status != solution.Met || rate < 0.6*said || rate > 1.6*said {
		t.Errorf("it costs %v, and not %v: %s", rate, said, further)
	}
}

func TestAMissedCriterionSaysHowNearItCameAndAtWhatHarm(t *testing.T) {
	p := prostate.plan(t, "1 | BODY | Max <= 66 Gy", "1 | PTV | D95% >= 60 Gy", "2 | Rectum | Mean <= 3 Gy")
	o := p.Criteria[2].Obstacle
	if o == nil || o.Nearest == nil || *o.Nearest >= p.value(2) || !strings.Contains(fmt.Sprint(o.Harm), "PTV Min at") || p.breaches() != nil {
		t.Fatal(p)
	}
	if again := prostate.plan(t, "1 | BODY | Max <= 66 Gy", "1 | PTV | D95% >= 60 Gy", fmt.Sprintf("2 | Rectum | Mean <= %v Gy", 1.03**o.Nearest)); again.Status != solution.Met {
		t.Errorf("%v Gy was said to be within reach: %s", *o.Nearest, again)
	}
}

func TestAnAimTakesWhatIsCheapAndStops(t *testing.T) {
	p := neck.plan(t, covered, "2 | Cord | Max <= 45 Gy | 20", "3 | Parotid | Mean <= 60 Gy | 5")
	atAnyCost := neck.plan(t, "safeguards = false", covered, "2 | Cord | Max <= 45 Gy | 20", "3 | Parotid | Mean <= 60 Gy | 5")
	if p.Status != solution.Met || p.value(1) > 20 || p.breaches() != nil || p.value(2) < atAnyCost.value(2)+1 || p.value(2) > atAnyCost.value(2)+12 {
		t.Errorf("%s\nand at any cost, %s", p, atAnyCost)
	}
	if text := banner(t, p); !strings.HasPrefix(text, "optimal") {
		t.Errorf("the banner is not green: %s", text)
	}
}

func TestAMissedCoverageCoversAllThatItCan(t *testing.T) {
	s := newSlice(3, 7, disc{"PTV70", 0, 0, 27}, disc{"Cord", 2, 28, 6})
	p := s.plan(t, "1 | Cord | Max <= 45 Gy", "1 | BODY | Max <= 77 Gy", "2 | PTV70 | D99% >= 66.5 Gy")
	if share := p.receiving("PTV70", 66.5) / p.receiving("PTV70", 0); p.Status != solution.Unmet || p.value(2) < 44.9 || share < 0.94 {
		t.Errorf("%.3f of the target is covered: %s", share, p)
	}
	if breaches := p.breaches(); len(breaches) != 1 || !strings.HasSuffix(breaches[0], "in order to meet Cord Max <= 45 Gy") {
		t.Errorf("the floor gives way to the cord alone: %q", breaches)
	}
}

func TestAStereotacticPlanPeaksInsideItsTarget(t *testing.T) {
	s := newSlice(3, 9, disc{"PTV", 0, 0, 19})
	for _, lines := range [][]string{
		{"1 | PTV | D95% >= 50 Gy", "1 | PTV | Max >= 62.5 Gy", "1 | PTV | Max <= 75 Gy"},
		{"1 | PTV | D95% >= 50 Gy", "1 | PTV | Mean >= 60 Gy", "1 | PTV | Max <= 75 Gy"},
		{"prescription = 50", "1 | PTV | D95% >= 100 %", "1 | PTV | Max >= 125 %"},
	} {
		p := s.plan(t, lines...)
		target, isodose := p.Structures[0], p.receiving("BODY", 50)
		if p.Status != solution.Met || p.value(0) > 52 || isodose > 1.3*float64(target.Voxels) || len(p.Warnings) > 0 ||
			slices.Max(p.doses("BODY")) > slices.Max(p.doses("PTV")) {
			t.Errorf("%v voxels get 50 Gy, of a target of %d: %s", isodose, target.Voxels, p)
		}
		paddick := math.Pow(p.receiving("PTV", 50), 2) / float64(target.Voxels) / isodose
		if gradient := p.receiving("BODY", 25) / isodose; target.Prescribed != 50 || math.Abs(float64(target.Conformity)-paddick) > 1e-9 || math.Abs(float64(target.Gradient)-gradient) > 1e-9 {
			t.Errorf("got %+v, want the indices %v and %v", target, paddick, gradient)
		}
	}
}

func TestAVolumeInCCThatTheStructureLacks(t *testing.T) {
	s := newSlice(4, 7, disc{"PTV", 0, 0, 20}, disc{"Urethra", 2, 5, 5})
	p := s.plan(t, "1 | Urethra | D2cc <= 30 Gy", "1 | Urethra | V30Gy <= 2 cc", "2 | PTV | D99% >= 57 Gy")
	if p.Status != solution.Met || slices.Max(p.doses("BODY")) > 63 || strings.Count(fmt.Sprint(p.Warnings), "asks nothing") != 2 {
		t.Error(p)
	}
	p = s.plan(t, "1 | PTV | D30cc >= 57 Gy", "1 | PTV | V57Gy >= 30 cc")
	for _, c := range p.Criteria {
		if !c.Failed() || !strings.Contains(c.Shortfall(), "proven that no plan meets it together with the size of PTV") || len(p.Passes) > 2 || p.doses("PTV")[0] < 57 {
			t.Error(p)
		}
	}
}

// The limits are 3% above the optima of a mixed-integer programme, which the first choice of voxels misses by far.
func TestAHeldCoverageLetsGoTheVoxelsThatALaterCriterionNeeds(t *testing.T) {
	for spared, s := range map[string]slice{"Mean <= 8.26 Gy": prostate, "V20Gy <= 35.52 %": threeBeams} {
		p := s.plan(t, "1 | BODY | Max <= 66 Gy", "1 | PTV | D95% >= 60 Gy", "2 | Rectum | "+spared)
		searched := strings.Contains(fmt.Sprint(p.Passes), "choosing voxels anew for Rectum")
		if p.Status != solution.Met || !searched || len(p.breaches()) != 1 || !strings.Contains(p.breaches()[0], "Rectum "+spared) {
			t.Error(p)
		}
		if text := banner(t, p); !strings.HasPrefix(text, "stopped") || !strings.Contains(text, "The safeguard PTV Min") {
			t.Errorf("the banner does not say that the floor gave way: %s", text)
		}
	}
}

func TestALargeCaseSearchesOnlyForWhatIsNear(t *testing.T) {
	passes.TreatAsLarge(t)
	held := []string{"1 | BODY | Max <= 66 Gy", "1 | PTV | D95% >= 60 Gy"}
	p := prostate.plan(t, append(held, "2 | Rectum | Mean <= 8.6 Gy")...)
	if text := fmt.Sprint(p.Passes); p.Status != solution.Met || !strings.Contains(text, "anew for Rectum") || strings.Contains(text, "anew for PTV") || p.breaches() == nil {
		t.Errorf("%s in %s", p, text)
	}
	p = neck.plan(t, "1 | BODY | Max <= 77 Gy", covered, "2 | Parotid | D50% <= 5 Gy")
	if o := p.Criteria[2].Obstacle; o == nil || o.Proven || strings.Contains(fmt.Sprint(p.Passes), "anew") || p.breaches() != nil {
		t.Errorf("%s in %v", p, p.Passes)
	}
}

func TestAFarAimHasTheVoxelsRankedAnew(t *testing.T) {
	for aim, rankings := range map[string]int{"0": 2, "22": 1} {
		p := prostate.plan(t, "1 | PTV | D90% >= 60 Gy", "2 | Rectum | Mean <= 60 Gy | "+aim)
		if strings.Count(fmt.Sprint(p.Passes), "ranking") != rankings || p.Status != solution.Met || p.breaches() != nil {
			t.Errorf("%s in %v", p, p.Passes)
		}
	}
}

func TestTheProtocolsOwnLimitsReplaceTheSafeguards(t *testing.T) {
	for want, lines := range map[string][]string{
		"the patient Max <= 76.47 Gy; PTV70 D2% <= 74.9 Gy; PTV70 Min >= 59.85 Gy": {covered},
		"PTV70 D2% <= 74.9 Gy":                                                     {covered, "2 | BODY | Max <= 90 Gy", "3 | PTV70 | Min >= 40 Gy"},
		"the patient Max <= 76.47 Gy; PTV70 Min >= 59.85 Gy":                       {covered, "2 | PTV70 | Max <= 90 Gy"},
		"the patient Max <= 65.55 Gy; PTV70 D2% <= 64.2 Gy; PTV70 Min >= 51.3 Gy":  {"prescription = { PTV70 = 60 }", "1 | Cord | Max <= 30 Gy"},
		"the patient Max <= 54.62 Gy; PTV70 D2% <= 53.5 Gy; PTV70 Min >= 42.75 Gy": {"prescription = 50", "1 | Cord | Max <= 30 Gy"},
		"the patient Max <= 76.47 Gy; PTV70 D2% <= 74.9 Gy; PTV70 Min >= 45 Gy":    {"prescription = 70", "1 | PTV70 | D99% >= 50 Gy"},
	} {
		if p := neck.plan(t, lines...); strings.Join(p.guards(), "; ") != want || p.breaches() != nil || p.Status != solution.Met {
			t.Errorf("%q: %s", lines, p)
		}
	}
}

func TestTheFloorOfALaterTargetOutranksWhatAnEarlierTurnMissed(t *testing.T) {
	s := newSlice(4, 7, disc{"PTV70", -18, 0, 16}, disc{"PTV56", 20, 0, 14}, disc{"Gland", 0, 0, 16})
	p := s.plan(t, covered, "2 | Gland | Mean <= 5 Gy", "3 | PTV56 | D95% >= 53.2 Gy")
	if !p.Criteria[1].Failed() || p.Criteria[0].Failed() || p.breaches() != nil || p.doses("PTV56")[0] < 47.8 {
		t.Error(p)
	}
}

func TestSafeguardsKeepAnAimFromUndoingTheGoals(t *testing.T) {
	p := neck.plan(t, "[[structure]]\nname = 'PTV70'\ntriangle = [-inf, 70, inf]", "1 | Parotid | Max <= 80 Gy | 5")
	if p.Status != solution.Met || p.value(0) > 66 || p.doses("PTV70")[0] < 59.5 || p.breaches() != nil {
		t.Error(p)
	}
}

func TestAPrescriptionMustNameAStructureUnlessThatIsOptional(t *testing.T) {
	const stated, lower = "prescription = { PTV70 = 70, PTV63 = 63 }", "1 | PTV63 | V95% >= 98 %"
	if p := neck.plan(t, stated, "1 | PTV70 | V95% >= 98 %", lower, "optional = true"); p.Status != solution.Met || p.Structures[0].Prescribed != 70 {
		t.Error(p)
	}
	if _, err := (planning.Job{Goals: parse(t, stated, covered)}).Solve(t.Context(), neck.Input); err == nil || !strings.Contains(err.Error(), `line 1: the prescription names "PTV63"`) {
		t.Errorf("got %v", err)
	}
}

func TestAProofNamesTheBoundOnTheFluenceOnlyIfItRestsOnIt(t *testing.T) {
	for bound, named := range map[string]bool{"max_fluence = 14": true, "max_fluence = 1000": false} {
		cord := map[bool]string{true: "1 | Cord | Max <= 1 Gy", false: "1 | Parotid | Mean <= 5 Gy"}[named]
		p := neck.plan(t, bound, cord, "2 | PTV70 | Min >= 60 Gy")
		if o := p.Criteria[1].Obstacle; o == nil || !o.Proven || strings.Contains(fmt.Sprint(o.Against), "max_fluence") != named {
			t.Errorf("%s: %s", bound, p)
		}
	}
}

func TestEveryPlanOfATradeOffKeepsTheSafeguards(t *testing.T) {
	quantity := func(text string) planning.Quantity {
		structure, metric, err := protocol.SplitMetric(text)
		if err != nil {
			t.Fatal(err)
		}
		return planning.Quantity{Structure: structure, TypedMetric: metric}
	}
	for _, axes := range [][2]string{{"Parotid Mean", "PTV70 D99%"}, {"PTV70 V95%", "Parotid Mean"}} {
		job := planning.Job{Out: t.TempDir(), Goals: parse(t, "prescription = 70", "1 | PTV70 | V95% >= 98 %", "1 | Cord | Max <= 45 Gy")}
		if axes[1] == "PTV70 D99%" {
			job.Goals = parse(t, covered, "1 | Cord | Max <= 45 Gy")
		}
		job.Open = func(context.Context) (source.Input, error) { return neck.Input, nil }
		curve, err := planning.Tradeoff{Job: job, Vary: quantity(axes[0]), Against: quantity(axes[1]), Points: 4}.Run(t.Context())
		if err != nil || len(curve.Plans) < 3 {
			t.Fatalf("%q: %v, %v", axes, err, curve.Warnings)
		}
		for _, plan := range curve.Plans {
			if p := (planned{plan.Record(), plan, neck}); p.doses("PTV70")[0] < 59.5 || slices.Max(p.doses("BODY")) > 77 || p.value(1) > 45 {
				t.Errorf("%q: %s", axes, p)
			}
		}
	}
}
