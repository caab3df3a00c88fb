package protocol

import (
	"bytes"
	"encoding/gob"
	"math"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"fuzzyrt/internal/goal/dvh"
)

// criterionTable reads a [[criterion]].
type criterionTable struct {
	Criterion
	typed typedRequirement
	aim   string // tidy, and read once the limit's unit is known
}

func (t *criterionTable) set(e entry, folder string) (err error) {
	switch e.key {
	case keyStructure:
		t.Structure, err = e.name()
	case keyRequire:
		err = t.setRequirement(e)
	case keyAim:
		t.aim, err = e.quantity()
	case keyPriority:
		t.Priority, err = e.count(maxPriority)
	case keyScenarios:
		t.AllScenarios, err = e.allScenarios()
	case keyPhases:
		t.Phases, err = e.phases()
	case keyOptional:
		t.Optional, err = e.flag()
	case keyMatrix:
		t.Matrix, err = e.path(folder)
	}
	return err
}

func (t *criterionTable) setRequirement(e entry) (err error) {
	if e.value.Kind != unstable.String {
		return e.errorf(`require is not text; give one requirement in quotes: require = "D99%% >= 66.5 Gy"`)
	}
	t.Typed = string(e.value.Data)
	if t.typed, err = readRequirement(t.Typed); err != nil {
		return e.errorf("%.80q %w", t.Typed, err)
	}
	return nil
}

func (t *criterionTable) close(p *Protocol, given keyLines) error {
	switch at := (place{p.Name, t.Line}); {
	case t.Structure == "":
		return at.errorf(`this criterion names no structure; add one: structure = "Larynx"`)
	case given[keyRequire] == 0:
		return at.errorf(`the criterion for %q has no requirement; add one: require = "Mean <= 26 Gy"`, t.Structure)
	}
	var err error
	if t.Requirement, err = p.inGray(t.Structure, t.typed); err != nil {
		return place{p.Name, given[keyRequire]}.errorf("%.80q %w", t.Typed, err)
	}
	if given[keyAim] != 0 {
		if err := t.setAim(p, place{p.Name, given[keyAim]}); err != nil {
			return err
		}
	}
	if t.Aimed().AsksNothing() {
		return place{p.Name, given[keyRequire]}.errorf("every plan meets %s, so it asks nothing; check the sign and the limit, or add an aim beyond it to make it a wish", t.Requirement)
	}
	p.Criteria = append(p.Criteria, t.Criterion)
	return nil
}

func (t *criterionTable) setAim(p *Protocol, at place) error {
	aim, u, err := readQuantity(t.aim, t.typed.typedIn)
	if err == nil && t.Kind == dvh.LTCP && (u != "" || aim == 0) {
		return at.errorf("the aim of an LTCP is a number above 0, with no unit; write such as aim = 0.25")
	}
	if err == nil && u == percent && t.Kind != dvh.Volume {
		aim, err = p.percentOf(t.Structure, aim)
	}
	if err != nil {
		return at.errorf("aim %w", err)
	}
	t.Aim = &aim
	const centi = 100
	switch bare := !strings.HasSuffix(t.aim, string(u)); {
	case t.Kind == dvh.Volume && u != t.typed.typedIn, t.Kind != dvh.Volume && u == cc:
		return at.errorf("aim has another unit than the limit of %s; give it in %s", t.Requirement, t.Unit())
	case bare && u == centigray && aim > 0 && (aim*centi <= t.Limit || t.Limit == 0):
		return at.errorf(`the limit is in cGy, so aim = %s could be in Gy or cGy; write aim = "%[1]s Gy" or aim = "%[1]s cGy"`, t.aim)
	case !t.Holds(aim):
		return at.errorf("an aim of %s is less strict than %s; an aim lies beyond the limit, so swap the two or leave the aim out", strings.TrimSpace(formatNumber(aim)+" "+t.Unit()), t.Requirement)
	case math.IsInf(aim, 1) || t.Kind == dvh.Volume && !t.InCC && aim > 100:
		return at.errorf("an aim of %s %s is out of reach; give a finite one, and at most 100 if it is in %%", formatNumber(aim), t.Unit())
	}
	return nil
}

// sentCriterion carries a Criterion to another process. Gob alone would take an aim of 0 for none.
type sentCriterion struct {
	Fields criterionFields
	HasAim bool
}

type criterionFields Criterion

// GobEncode implements gob.GobEncoder.
func (c Criterion) GobEncode() ([]byte, error) {
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(sentCriterion{criterionFields(c), c.Aim != nil})
	return data.Bytes(), err
}

// GobDecode implements gob.GobDecoder.
func (c *Criterion) GobDecode(data []byte) error {
	var sent sentCriterion
	err := gob.NewDecoder(bytes.NewReader(data)).Decode(&sent)
	if *c = Criterion(sent.Fields); sent.HasAim && c.Aim == nil {
		c.Aim = new(float64)
	}
	return err
}
