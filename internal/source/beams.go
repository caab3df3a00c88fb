package source

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/source/dataset"
)

const (
	maxBeam = 1 << 16
	// angleTolerance lets an angle be typed in whole degrees.
	angleTolerance = 0.5

	beamsRemedy = "give numbers from 1, as in 1,3,5-7; or angles, as in 0,72,144deg or GANTRY/COUCHdeg; or all"
)

// Beams says which of a case's beams to use. The zero value leaves that to the case.
type Beams struct {
	All     bool
	Numbers []int // rising, from 1
	Angles  []Angle
}

// Angle is a direction in degrees. Couch is NaN if it is left open.
type Angle struct{ Gantry, Couch float64 }

var (
	degrees   = regexp.MustCompile(`\s*(°|º|deg(rees?)?)`)
	separator = regexp.MustCompile(`[,;\s\pZ]+`)
	joint     = regexp.MustCompile(`\s*(/|-)\s+|\s+(/)`)
)

// ParseBeams reads "all", or a list of numbers and ranges, or a list of angles that ends in its unit.
func ParseBeams(text string) (b Beams, err error) {
	text = strings.ToLower(strings.Trim(text, " \t,[]"))
	if text == "all" {
		return Beams{All: true}, nil
	}
	bare := degrees.ReplaceAllString(text, "")
	add := b.addNumbers
	if units := degrees.FindAllStringIndex(text, -1); units != nil {
		if add = b.addAngle; units[len(units)-1][1] < len(text) {
			return Beams{}, fault.Inputf("the beams %.40q mix angles and numbers; %s", text, beamsRemedy)
		}
	}
	for _, item := range separator.Split(joint.ReplaceAllString(bare, "$1$2"), -1) {
		if !add(item) {
			return Beams{}, fault.Inputf("%.40q is no beam; %s", item, beamsRemedy)
		}
	}
	slices.Sort(b.Numbers)
	for k := 1; k < len(b.Numbers); k++ {
		if b.Numbers[k] == b.Numbers[k-1] {
			return Beams{}, fault.Inputf("beam %d is given twice; give each once", b.Numbers[k])
		}
	}
	return b, nil
}

func (b *Beams) addNumbers(item string) bool {
	before, after, isRange := strings.Cut(item, "-")
	if !isRange {
		after = before
	}
	first, firstErr := strconv.Atoi(before)
	last, lastErr := strconv.Atoi(after)
	if errors.Join(firstErr, lastErr) != nil || first < 1 || last < first || last > maxBeam || len(b.Numbers) > maxBeam {
		return false
	}
	for n := first; n <= last; n++ {
		b.Numbers = append(b.Numbers, n)
	}
	return true
}

func (b *Beams) addAngle(item string) bool {
	angles := [2]float64{0, math.NaN()}
	for k, text := range strings.SplitN(item, "/", 2) {
		var err error
		if angles[k], err = strconv.ParseFloat(text, 64); err != nil || !(math.Abs(angles[k]) <= 360) {
			return false
		}
	}
	b.Angles = append(b.Angles, Angle{angles[0], angles[1]})
	return true
}

// String gives text that ParseBeams reads back, or none for the zero value.
func (b Beams) String() string {
	var items []string
	for _, n := range b.Numbers {
		items = append(items, strconv.Itoa(n))
	}
	for _, angle := range b.Angles {
		items = append(items, angle.String())
	}
	switch {
	case b.All:
		return "all"
	case b.Angles != nil:
		return strings.Join(items, ",") + "deg"
	}
	return strings.Join(items, ",")
}

func (a Angle) String() string {
	text := strconv.FormatFloat(a.Gantry, 'f', -1, 64)
	if math.IsNaN(a.Couch) {
		return text
	}
	return text + "/" + strconv.FormatFloat(a.Couch, 'f', -1, 64)
}

// IsZero reports whether the choice is left to the case.
func (b Beams) IsZero() bool { return !b.All && len(b.Numbers) == 0 && len(b.Angles) == 0 }

// among returns the rising indices of the beams that are meant. The zero value means all.
func (b Beams) among(beams []dataset.Beam, name string) (chosen []int, err error) {
	for _, n := range b.Numbers {
		if n > len(beams) {
			return nil, fault.Inputf("%s has no beam %d, only %d; 'fuzzyrt inspect' lists them, and angles are given as in 72,144deg", name, n, len(beams))
		}
		chosen = append(chosen, n-1)
	}
	for _, angle := range b.Angles {
		i, err := angle.among(beams)
		if err != nil {
			return nil, fault.Inputf("%s has %w; 'fuzzyrt inspect' lists the beams, and their numbers choose them too", name, err)
		}
		if slices.Contains(chosen, i) {
			return nil, fault.Inputf("the beam at %v° is given twice; give each once", angle)
		}
		chosen = append(chosen, i)
	}
	for i := range beams {
		if b.All || b.IsZero() {
			chosen = append(chosen, i)
		}
	}
	slices.Sort(chosen)
	return chosen, nil
}

// among finds the nearest beam. An open couch angle is 0 if there is such a beam, and else any.
func (a Angle) among(beams []dataset.Beam) (int, error) {
	apart := func(x, y float64) float64 { return math.Abs(math.Remainder(x-y, 360)) }
	found, least := []int(nil), math.Inf(1)
	for i, beam := range beams {
		gantry, couch := apart(beam.Gantry, a.Gantry), apart(beam.Couch, a.Couch)
		if !(gantry <= angleTolerance) || !math.IsNaN(a.Couch) && !(couch <= angleTolerance) {
			continue
		}
		if math.IsNaN(a.Couch) {
			if couch = 0; apart(beam.Couch, 0) > angleTolerance {
				couch = 360
			}
		}
		if distance := gantry + couch; distance < least {
			found, least = []int{i}, distance
		} else if distance == least {
			found = append(found, i)
		}
	}
	switch len(found) {
	case 0:
		return 0, fmt.Errorf("no beam that is known to be at %v°", a)
	case 1:
		return found[0], nil
	}
	return 0, fmt.Errorf("%d beams at %v°, such as %d and %d", len(found), a, found[0]+1, found[1]+1)
}

// NeedsChoice reports whether a case from List has no beams unless some are asked for.
func (in Input) NeedsChoice() bool {
	return in.shelf != nil && in.shelf.Lacking == nil && in.usual() == nil
}

// Candidates lists all the beams that the case has to choose from.
func (in Input) Candidates() []dataset.Beam {
	switch {
	case in.shelf != nil:
		return in.shelf.Candidates
	case in.Choice != nil:
		return in.Choice.Candidates
	}
	return in.Beams
}

// BeamsLieApart reports whether each beam has its own files, and a fluence only the chosen beams' weights.
func (in Input) BeamsLieApart() bool { return in.shelf != nil }

// UsualBeams gives the beams that a case whose beams lie apart has unasked. It may give none.
func (in Input) UsualBeams() (b Beams) {
	for _, i := range in.usual() {
		b.Numbers = append(b.Numbers, i+1)
	}
	slices.Sort(b.Numbers)
	return b
}

func (in Input) usual() []int {
	if in.shelf.Usual != nil || in.shelf.Lacking != nil || len(in.shelf.Candidates) > dataset.MostUnasked {
		return in.shelf.Usual
	}
	all, _ := Beams{}.among(in.shelf.Candidates, in.Name)
	return all
}

func (in *Input) choose(ctx context.Context, b Beams) error {
	if in.shelf == nil && (b.All || b.IsZero()) {
		return nil
	}
	if in.Candidates() == nil {
		return fault.Inputf("%s does not say which beam each beamlet belongs to, so no beams can be chosen; leave out --beams", in.Name)
	}
	chosen, err := b.among(in.Candidates(), in.Name)
	if err != nil {
		return err
	}
	if in.shelf != nil {
		return in.takeFromShelf(ctx, b, chosen)
	}
	if in.Case = in.WithBeams(chosen); in.Beamlets == 0 {
		return fault.Inputf("the beams %v of %s have no beamlets; choose others", b, in.Name)
	}
	return nil
}

func (in *Input) takeFromShelf(ctx context.Context, b Beams, chosen []int) error {
	all, usual := in.shelf.Candidates, in.usual()
	switch {
	case b.IsZero() && in.shelf.Lacking != nil:
		return in.shelf.Lacking
	case b.IsZero() && usual == nil:
		return fault.Inputf("%s has %d candidate beams, which are not all read unasked; choose some, as in --beams 1,3,5 or --beams 0,72,144deg, or give --beams all. 'fuzzyrt inspect' lists them",
			in.Name, len(all))
	case b.IsZero() && len(usual) < len(all):
		in.Notes = append(in.Notes, fmt.Sprintf("of the %d beams, %s are used: %v; --beams chooses others", len(all), in.shelf.UsualAre, in.UsualBeams()))
		fallthrough
	case b.IsZero() || slices.Equal(chosen, slices.Sorted(slices.Values(usual))):
		chosen = usual
	}
	if len(chosen) < len(all) {
		in.Choice = &dataset.Choice{Candidates: all}
	}
	for _, i := range chosen {
		in.Beams = append(in.Beams, all[i])
	}
	err := in.shelf.Read(ctx, chosen)
	in.Beamlets, in.Width = len(in.Places), len(in.Places)
	return err
}
