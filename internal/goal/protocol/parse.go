package protocol

import (
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/fuzzy"
)

// builder collects a protocol as its file goes by.
type builder struct {
	*document
	protocol Protocol
	folder   string // that relative paths start from

	top   keyLines // of the keys before the first structure
	goal  keyLines // of the keys of the structure being read; nil between structures
	named map[string]int
}

// keyLines holds the line of each key that a table has had.
type keyLines map[string]int

// parse reads decoded text.
func parse(name, folder string, text []byte) (*Protocol, error) {
	b := builder{document: newDocument(name, text), protocol: Protocol{Name: name}, folder: folder, top: keyLines{}, named: map[string]int{}}
	for b.parser.NextExpression() {
		if err := b.add(b.parser.Expression()); err != nil {
			return nil, err
		}
	}
	if err := b.syntaxError(); err != nil {
		return nil, err
	}
	if err := b.closeGoal(); err != nil {
		return nil, err
	}
	if len(b.protocol.Goals) == 0 {
		return nil, fault.Inputf(`%s: the protocol is empty; add a [[structure]] table with a name and a shape, such as name = "Larynx" and at_most = [14.49, 48.3]`, name)
	}
	return &b.protocol, nil
}

func (b *builder) add(node *unstable.Node) error {
	e := b.entry(node)
	switch {
	case node.Kind == unstable.KeyValue && b.goal != nil:
		return b.setInGoal(e)
	case node.Kind == unstable.KeyValue:
		return b.setAtTop(e)
	case fold(e.key) != keyStructure:
		return e.errorf("unknown table %.80q; the only one is [[structure]]", e.key)
	case node.Kind == unstable.Table:
		return e.errorf("[structure] needs double brackets: [[structure]]")
	}
	return b.openGoal(e.line)
}

// admit gives an entry its key's proper spelling, and refuses a key that is unknown or repeated.
func (seen keyLines) admit(e *entry, known, misplaced []string, move string) error {
	key, edits := nearest(e.key, known)
	if edits > 0 {
		other, otherEdits := nearest(e.key, misplaced)
		switch {
		case otherEdits == 0:
			return e.errorf("%s is in the wrong place; move it %s", other, move)
		case otherEdits < edits:
			return e.errorf("unknown key %.80q; the nearest known key is %s, which goes %s", e.key, other, move)
		}
		return e.errorf("unknown key %.80q; the nearest known key is %s (all: %s)", e.key, key, strings.Join(known, ", "))
	}
	if line, repeated := seen[key]; repeated {
		return e.errorf("%s was already given on line %d; keep one, or start another [[structure]]", key, line)
	}
	e.key, seen[key] = key, e.line
	return nil
}

func (b *builder) setAtTop(e entry) error {
	err := b.top.admit(&e, topKeys, goalKeys, "below a [[structure]] line")
	if err != nil {
		return err
	}
	switch e.key {
	case keyMaxFluence:
		b.protocol.MaxFluence, err = e.bound()
	case keyPerStructure:
		b.protocol.PerStructure, err = e.flag()
	case keySmoothing:
		b.protocol.Smoothing, err = e.weight()
	case keySmoothingMatrix:
		b.protocol.SmoothingMatrix, err = e.path(b.folder)
	case keyBeamletPositions:
		b.protocol.BeamletPositions, err = e.path(b.folder)
	case keyStructure:
		err = b.addInlineGoals(e)
	}
	if err == nil && b.protocol.SmoothingMatrix != "" && b.protocol.BeamletPositions != "" {
		return e.errorf("smoothing_matrix and beamlet_positions both give the smoothing matrix; keep one")
	}
	return err
}

// addInlineGoals reads structure = [{...}, ...], which some TOML writers put for [[structure]].
func (b *builder) addInlineGoals(e entry) error {
	notTables := e.errorf("structure is not a list of tables; start each structure with a [[structure]] line")
	if e.value.Kind != unstable.Array {
		return notTables
	}
	for tables := e.value.Children(); tables.Next(); {
		table := tables.Node()
		if table.Kind != unstable.InlineTable {
			return notTables
		}
		if err := b.openGoal(b.lineAt(int(table.Raw.Offset))); err != nil {
			return err
		}
		for pairs := table.Children(); pairs.Next(); {
			if err := b.setInGoal(b.entry(pairs.Node())); err != nil {
				return err
			}
		}
	}
	return b.closeGoal()
}

func (b *builder) openGoal(line int) error {
	if err := b.closeGoal(); err != nil {
		return err
	}
	b.goal = keyLines{}
	b.protocol.Goals = append(b.protocol.Goals, Goal{Dose: fuzzy.Any(), Weight: 1, Line: line})
	return nil
}

func (b *builder) current() *Goal { return &b.protocol.Goals[len(b.protocol.Goals)-1] }

func (b *builder) setInGoal(e entry) error {
	err := b.goal.admit(&e, goalKeys, topKeys, "above the first [[structure]]")
	if err != nil {
		return err
	}
	switch goal := b.current(); e.key {
	case keyName:
		goal.Structure, err = e.name()
	case keyWeight:
		goal.Weight, err = e.weight()
	case keyMeanWeight:
		goal.MeanWeight, err = e.weight()
	case keyOptional:
		goal.Optional, err = e.flag()
	case keyMatrix:
		goal.Matrix, err = e.path(b.folder)
	default:
		if goal.Dose != fuzzy.Any() {
			return e.errorf("%s is this structure's second shape; keep one (a trapezoid has both a lower and an upper side)", e.key)
		}
		goal.Dose, err = e.dose(shapes[slices.Index(shapeKeys(), e.key)])
	}
	return err
}

// closeGoal checks the structure being read, now that all its keys are in.
func (b *builder) closeGoal() error {
	if b.goal == nil {
		return nil
	}
	goal, given := b.current(), b.goal
	b.goal = nil
	at, name := place{b.name, goal.Line}, fold(goal.Structure)
	switch shapeless := goal.Dose == fuzzy.Any(); {
	case name == "":
		return at.errorf(`this structure has no name; add one: name = "Larynx"`)
	case shapeless && given[keyMeanWeight] == 0:
		return at.errorf("%q has no goal; add one of %s or mean_weight", goal.Structure, strings.Join(shapeKeys(), ", "))
	case shapeless && given[keyWeight] != 0:
		return at.errorf("%q has a weight but no shape for it to weigh; add a shape, or keep only mean_weight", goal.Structure)
	case b.named[name] != 0:
		return at.errorf("%q already has a goal on line %d; merge the two (a trapezoid has both a lower and an upper side)", goal.Structure, b.named[name])
	}
	b.named[name] = goal.Line
	return nil
}
