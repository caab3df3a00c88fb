package protocol

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/fuzzy"
)

// table collects the keys of one table of a file.
type table interface {
	set(e entry, folder string) error
	// close checks the table, now that all its keys are in, and adds it to the protocol.
	close(p *Protocol, given keyLines) error
}

// section is a kind of table, or the keys before the first.
type section struct {
	name  string
	keys  []string
	where string // its keys go
	open  func(line int) table
}

var (
	top    = section{keys: topKeys, where: "above the first [[structure]], [[criterion]] or [[derived]]"}
	tables = []section{
		{keyStructure, goalKeys, "below a [[structure]] line", func(line int) table { return &goalTable{Goal{Dose: fuzzy.Any(), Weight: 1, Line: line}} }},
		{keyCriterion, criterionKeys, "below a [[criterion]] line", func(line int) table { return &criterionTable{Criterion: Criterion{Priority: 1, Line: line}} }},
		{keyDerived, derivedKeys, "below a [[derived]] line", func(line int) table { return &derivedTable{Derived{Line: line}} }},
	}
)

func tableNamed(name string) int {
	return slices.IndexFunc(tables, func(s section) bool { return s.name == fold(name) })
}

// builder collects a protocol as its file goes by.
type builder struct {
	*document
	protocol Protocol
	folder   string // that relative paths start from
	topLines keyLines

	// The table being read, which is nil between tables.
	table   table
	section section
	lines   keyLines

	inPrescription bool        // the lines are those of a [prescription] table
	read           []readTable // closed at the end, since a prescription may follow its percentages
}

type readTable struct {
	table
	lines keyLines
}

// keyLines holds the line of each key that a table has had.
type keyLines map[string]int

// parse reads decoded text.
func parse(name, folder string, text []byte) (*Protocol, error) {
	b := builder{document: newDocument(name, text), protocol: Protocol{Name: name}, folder: folder, topLines: keyLines{}}
	for b.parser.NextExpression() {
		if err := b.add(b.parser.Expression()); err != nil {
			return nil, err
		}
	}
	if err := b.syntaxError(); err != nil {
		return nil, err
	}
	b.endTable()
	for _, t := range b.read {
		if err := t.close(&b.protocol, t.lines); err != nil {
			return nil, err
		}
	}
	if err := b.checkWhole(); err != nil {
		return nil, err
	}
	return &b.protocol, nil
}

func (b *builder) checkWhole() error {
	p := &b.protocol
	switch asked := len(p.Goals) + len(p.Criteria); {
	case p.Draft && asked+len(p.Derived)+len(p.Prescriptions)+len(b.topLines) > 1:
		return place{b.name, b.topLines[keyDraft]}.errorf("draft = true stands for a whole protocol; to change a draft, save it with `fuzzyrt protocol CASE` and edit that")
	case p.WeightedSum && asked+len(p.Derived)+len(p.Prescriptions)+len(b.topLines) > 1:
		return place{b.name, b.topLines[keyWeightedSum]}.errorf("weighted_sum = true stands for a whole protocol, which is the case's own; give it nothing else")
	case !p.Draft && !p.WeightedSum && asked == 0:
		return fault.Inputf(`%s: the protocol is empty; add a [[criterion]] table, such as structure = "Larynx" and require = "Mean <= 45 Gy", or a [[structure]] table with a name and a shape`, b.name)
	}
	first := map[string]Mention{}
	for _, m := range p.Mentions() {
		switch other, seen := first[m.Structure]; {
		case m.Matrix == "":
		case !seen:
			first[m.Structure] = m
		case other.Matrix != m.Matrix:
			return place{b.name, m.Line}.errorf("%q has another matrix on line %d; keep one, or give the structures different names", m.Structure, other.Line)
		}
	}
	return nil
}

func (b *builder) add(node *unstable.Node) error {
	e := b.entry(node)
	if node.Kind == unstable.KeyValue {
		switch first, name, dotted := strings.Cut(e.key, "."); {
		case b.table != nil:
			return b.setInTable(e)
		case b.inPrescription:
			return b.prescribe(e.key, e)
		case dotted && fold(first) == keyPrescription:
			return b.prescribe(name, e)
		}
		return b.setAtTop(e)
	}
	b.endTable()
	switch kind := tableNamed(e.key); {
	case fold(e.key) == keyPrescription && node.Kind == unstable.Table:
		b.inPrescription = true
		return b.topLines.admit(&e, top)
	case kind < 0:
		return e.errorf("unknown table %.80q; the tables are [[criterion]], [[structure]] and [[derived]]", e.key)
	case node.Kind == unstable.Table:
		return e.errorf("[%s] needs double brackets: [[%[1]s]]", tables[kind].name)
	default:
		b.openTable(tables[kind], e.line)
		return nil
	}
}

// admit gives an entry its key's proper spelling, and refuses a key that is unknown or repeated.
func (seen keyLines) admit(e *entry, s section) error {
	key, edits := nearest(e.key, s.keys)
	if edits > 0 {
		return e.unknownIn(s, key, edits)
	}
	if line, repeated := seen[key]; repeated {
		return e.errorf("%s was already given on line %d; keep one, or start another [[%s]]", key, line, cmp.Or(s.name, keyStructure))
	}
	e.key, seen[key] = key, e.line
	return nil
}

// unknownIn explains a key that a section lacks, given the nearest that it has.
func (e entry) unknownIn(s section, key string, edits int) error {
	naming := []string{keyName, keyStructure}
	if s.name != "" && slices.Contains(naming, fold(e.key)) {
		return e.errorf("unknown key %.80q; a [[%s]] names its structure with %s = \"…\"", e.key, s.name, s.keys[0])
	}
	where := ""
	for _, other := range append([]section{top}, tables...) {
		if otherKey, otherEdits := nearest(e.key, other.keys); otherEdits < edits {
			key, edits, where = otherKey, otherEdits, other.where
		}
	}
	switch {
	case edits == 0:
		return e.errorf("%s is in the wrong place; move it %s", key, where)
	case where != "":
		return e.errorf("unknown key %.80q; the nearest known key is %s, which goes %s (here: %s)", e.key, key, where, strings.Join(s.keys, ", "))
	}
	return e.errorf("unknown key %.80q; the nearest known key is %s (all: %s)", e.key, key, strings.Join(s.keys, ", "))
}

func (b *builder) setAtTop(e entry) error {
	err := b.topLines.admit(&e, top)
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
	case keyFractions:
		b.protocol.Fractions, err = e.count(maxFractions)
	case keyDraft:
		b.protocol.Draft, err = e.flag()
	case keyWeightLimits:
		b.protocol.WeightLimits, err = e.flag()
	case keyWeightedSum:
		b.protocol.WeightedSum, err = e.flag()
	case keyPrescription:
		err = b.setPrescription(e)
	case keySafeguards:
		var wanted bool
		wanted, err = e.flag()
		b.protocol.NoSafeguards = !wanted
	default:
		err = b.addInlineTables(e, tables[tableNamed(e.key)])
	}
	if err == nil && b.protocol.SmoothingMatrix != "" && b.protocol.BeamletPositions != "" {
		return e.errorf("smoothing_matrix and beamlet_positions both give the smoothing matrix; keep one")
	}
	return err
}

// addInlineTables reads structure = [{...}, ...], which some TOML writers put for [[structure]].
func (b *builder) addInlineTables(e entry, s section) error {
	notTables := e.errorf("%s is not a list of tables; start each table with a line such as [[criterion]] or [[structure]]", s.name)
	if e.value.Kind != unstable.Array {
		return notTables
	}
	for items := e.value.Children(); items.Next(); {
		item := items.Node()
		if item.Kind != unstable.InlineTable {
			return notTables
		}
		b.openTable(s, b.lineAt(int(item.Raw.Offset)))
		for pairs := item.Children(); pairs.Next(); {
			if err := b.setInTable(b.entry(pairs.Node())); err != nil {
				return err
			}
		}
	}
	b.endTable()
	return nil
}

func (b *builder) openTable(s section, line int) {
	b.endTable()
	b.table, b.section, b.lines = s.open(line), s, keyLines{}
}

func (b *builder) setInTable(e entry) error {
	if err := b.lines.admit(&e, b.section); err != nil {
		return err
	}
	return b.table.set(e, b.folder)
}

func (b *builder) endTable() {
	if b.table != nil {
		b.read = append(b.read, readTable{b.table, b.lines})
	}
	b.table, b.inPrescription = nil, false
}
