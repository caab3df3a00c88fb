package portpy

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

const (
	body = "BODY"

	infiniteMargin = 500 // mm
	maxTokens      = 100 // of a definition
	maxDefined     = 200
	maxRemembered  = 64
	maxRecipe      = 1 << 12
)

var (
	// A - belongs to the word that it touches from behind.
	token  = regexp.MustCompile(`[\pL\pN][\pL\pN_.$^-]*|\S`)
	number = regexp.MustCompile(`^\d{1,4}(\.\d+)?$`)

	errLacking = errors.New("the patient has no structure")
)

// memo keeps masks by their recipes, since rings share their margins and a protocol is applied more than once.
type memo struct {
	sync.Mutex
	masks map[string]*mask
}

func (m *memo) get(recipe string, size [3]int, build func() []uint64) (*mask, error) {
	if len(recipe) > maxRecipe {
		return nil, errors.New("it builds on too many others")
	}
	m.Lock()
	defer m.Unlock()
	if m.masks == nil || len(m.masks) > maxRemembered {
		m.masks = map[string]*mask{}
	}
	if m.masks[recipe] == nil {
		m.masks[recipe] = &mask{recipe, size, build()}
	}
	return m.masks[recipe], nil
}

// scope is a patient's structures, with those that a protocol has defined so far.
type scope struct {
	patient  *Patient
	contours map[string]*contour
	tokens   []string // what is left of the definition in hand
}

func (p *Patient) newScope() *scope { return &scope{patient: p, contours: maps.Clone(p.contours)} }

// find matches a name as a TOML protocol does, and gives nil unless one structure has it.
func (s *scope) find(name string) *contour {
	names := slices.Sorted(maps.Keys(s.contours))
	if index, err := new(protocol.Protocol).Find(name, true, 0, "", names); err == nil && index != protocol.Absent {
		return s.contours[names[index]]
	}
	return nil
}

// define adds a structure by PortPy's structure_def: unions, intersections, differences and margins
// from left to right, cut to the body.
func (s *scope) define(name, definition string) (*contour, error) {
	if s.tokens = token.FindAllString(definition, maxTokens+1); len(s.tokens) > maxTokens || len(s.contours) >= len(s.patient.contours)+maxDefined {
		return nil, fmt.Errorf("it is beyond the limits of %d words in a definition and %d definitions", maxTokens, maxDefined)
	}
	s.tokens = append(s.tokens, "&", body)
	m, err := s.expression()
	if err == nil && len(s.tokens) > 0 {
		err = errors.New("a bracket is closed that was never opened")
	}
	if err != nil {
		return nil, err
	}
	c := s.patient.contourOf(name, m, nil)
	c.Target, s.contours[name] = false, c
	return c, nil
}

func (s *scope) next() (word string) {
	if len(s.tokens) > 0 {
		word, s.tokens = s.tokens[0], s.tokens[1:]
	}
	return word
}

func (s *scope) expression() (*mask, error) {
	left, err := s.operand()
	for err == nil && len(s.tokens) > 0 && s.tokens[0] != ")" {
		operator := s.next()
		if len(operator) != 1 || !strings.Contains("+-|&", operator) {
			return nil, fmt.Errorf("%.40q stands where one of + - | & is needed", operator)
		}
		left, err = s.apply(left, operator[0])
	}
	return left, err
}

func (s *scope) apply(left *mask, operator byte) (*mask, error) {
	p := s.patient
	if word := s.tokens[0]; (operator == '+' || operator == '-') && (word == "inf" || number.MatchString(word)) {
		margin, _ := strconv.ParseFloat(s.next(), 64)
		if word == "inf" {
			margin = infiniteMargin
		}
		return p.made.get(fmt.Sprintf("(%s%c%v)", left.recipe, operator, margin), left.size, func() []uint64 {
			return left.resized(margin, p.Case.Space.Grid.Step, operator == '-')
		})
	}
	right, err := s.operand()
	if err != nil {
		return nil, err
	}
	return p.made.get(fmt.Sprintf("(%s%c%s)", left.recipe, operator, right.recipe), left.size, func() []uint64 {
		return combine(left.words, right.words, operator)
	})
}

func (s *scope) operand() (*mask, error) {
	switch word := s.next(); {
	case word == "(":
		m, err := s.expression()
		if err == nil && s.next() != ")" {
			err = errors.New("a bracket is never closed")
		}
		return m, err
	case s.find(word) != nil:
		return s.find(word).mask, nil
	case len(word) <= 1 && strings.Contains("+-|&)", word):
		return nil, errors.New("a structure is missing beside an operator")
	default:
		return nil, fmt.Errorf("%w %.40q", errLacking, word)
	}
}

// Under returns the case with a protocol's own PortPy structures, and with the dose of all its fractions.
func (p *Patient) Under(goals *protocol.Protocol) (*dataset.Case, error) {
	c, space, s := *p.Case, *p.Case.Space, p.newScope()
	c.Space, c.Structures = &space, slices.Clone(c.Structures)
	for _, d := range goals.Derived {
		if d.PortPy == "" {
			continue
		}
		if s.contours[d.Name] != nil {
			return nil, fault.Inputf("%s: %s already has a structure %q; give the derived one another name", goals.Place(d.Line), c.Name, d.Name)
		}
		switch made, err := s.define(d.Name, d.PortPy); {
		case err == nil:
			c.Structures = append(c.Structures, made.Structure)
		case !d.Optional || !errors.Is(err, errLacking):
			return nil, fault.Inputf("%s: %q cannot be derived: %v; write it as in \"(PTV + 5) - PTV\", from %q", goals.Place(d.Line), d.Name, err, c.StructureNames())
		}
	}
	c.ShareEntries(space.Entries)
	if goals.Fractions == 0 {
		c.Notes = append(slices.Clip(c.Notes), "the protocol gives no fractions, so the fluence is that of the whole course, where PortPy's own is that of one fraction")
		return &c, nil
	}
	perFraction := space.Influence[0]
	space.Influence = []func(context.Context) (*sparse.Matrix, error){func(ctx context.Context) (*sparse.Matrix, error) {
		m, err := perFraction(ctx)
		if err != nil {
			return nil, err
		}
		for k := range m.Values {
			m.Values[k] *= float64(goals.Fractions)
		}
		return m, nil
	}}
	return &c, nil
}
