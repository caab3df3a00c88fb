package protocol

import "slices"

// Derived is a structure made of others: From and its Margin, kept Within some, Less others and their margin.
type Derived struct {
	Name               string
	From, Within, Less []string // each a union; no Within keeps all
	Margin, LessMargin float64  // in mm; a negative one shrinks
	PortPy             string   // in place of all those, an expression that PortPy's reader evaluates
	Optional           bool     // names that the case lacks are passed over
	Line               int
}

// derivedTable reads a [[derived]].
type derivedTable struct{ Derived }

func (t *derivedTable) set(e entry, _ string) (err error) {
	switch e.key {
	case keyName:
		t.Name, err = e.name()
	case keyFrom:
		t.From, err = e.names()
	case keyWithin:
		t.Within, err = e.names()
	case keyLess:
		t.Less, err = e.names()
	case keyMargin:
		t.Margin, err = e.number(e.value)
	case keyLessMargin:
		t.LessMargin, err = e.number(e.value)
	case keyPortPy:
		t.PortPy, err = e.name()
	case keyOptional:
		t.Optional, err = e.flag()
	}
	return err
}

func (t *derivedTable) close(p *Protocol, given keyLines) error {
	namesake := slices.IndexFunc(p.Derived, func(other Derived) bool { return fold(other.Name) == fold(t.Name) })
	switch at := (place{p.Name, t.Line}); {
	case t.Name == "":
		return at.errorf(`this derived structure has no name; add one: name = "Ring"`)
	case t.PortPy != "" && given[keyFrom]+given[keyWithin]+given[keyLess]+given[keyMargin]+given[keyLessMargin] != 0:
		return at.errorf("%q is given both by portpy and by other keys; keep either portpy or from and the rest", t.Name)
	case t.From == nil && t.PortPy == "":
		return at.errorf(`%q is made from nothing; add from = ["PTV"]`, t.Name)
	case given[keyLessMargin] != 0 && t.Less == nil:
		return at.errorf(`%q has less_margin but takes nothing away; add less = ["PTV"]`, t.Name)
	case namesake >= 0:
		return at.errorf("%q was already derived on line %d; give it another name", t.Name, p.Derived[namesake].Line)
	}
	p.Derived = append(p.Derived, t.Derived)
	return nil
}
