package protocol

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"fuzzyrt/internal/goal/dvh"
)

const (
	signedNumeral = `([-+]?)` + numeral
	ownUnit       = `(?:\[` + anyUnit + `\])?$`
	exponentRange = "from 1 to 100, or from -100 to -0.1 for a target"
)

var (
	pooledStart = regexp.MustCompile(`^(?:g?eud|ltcp|mo[hc])(?:$|[-\[\d.])`)
	eudPattern  = regexp.MustCompile(`^g?eud\[(?:a=)?` + signedNumeral + `\]` + ownUnit)
	ltcpPattern = regexp.MustCompile(`^ltcp\[` + numeral + `(c?gy|%)?;` + signedNumeral + `(?:/gy)?\]$`)
	tailPattern = regexp.MustCompile(`^(mo[hc])` + numeral + `(%|cc)?` + ownUnit)
	ltcpComma   = regexp.MustCompile(`(ltcp\s*[(\[][^,;)\]]*),`)
)

// readPooled is readMetric for an EUD, an LTCP or the mean of a tail.
func readPooled(text string) (m TypedMetric, bracketed unit, err error) {
	signed := func(sign, digits string) float64 {
		size, sizeErr := magnitude(digits, "")
		if err = cmp.Or(err, sizeErr); sign == "-" {
			return -size
		}
		return size
	}
	if parts := eudPattern.FindStringSubmatch(text); parts != nil {
		if m.Metric = (dvh.Metric{Kind: dvh.EUD, Exponent: signed(parts[1], parts[2])}); !m.IsSound() {
			err = errors.New("has an exponent that cannot be planned for; give one " + exponentRange)
		}
		return m, unit(parts[3]), err
	}
	if parts := ltcpPattern.FindStringSubmatch(text); parts != nil {
		m.Kind, m.Relative = dvh.LTCP, unit(parts[2]) == percent
		m.At, err = magnitude(parts[1], unit(parts[2]))
		if m.Exponent = signed(parts[3], parts[4]); !m.IsSound() {
			err = errors.New("needs a dose above 0, and then an α per Gy of at least 0.001 in size, whose product is at most 500; write such as LTCP(70, 0.6)")
		}
		return m, "", err
	}
	parts := tailPattern.FindStringSubmatch(text)
	if parts == nil {
		return m, "", errors.New("lacks its metric's parameters; write such as EUD(8) with the exponent, LTCP(70, 0.6) with a dose and α, or MOH5% with a volume")
	}
	m.Kind, m.InCC = dvh.Kind(strings.ToUpper(parts[1])), unit(parts[3]) == cc
	switch m.At = signed("", parts[2]); {
	case m.At == 0 || !m.InCC && m.At > 100:
		err = errors.New("needs a volume above 0 and of at most 100 %; for a single voxel use Max or Min")
	case parts[3] == "" && m.At < 1:
		err = fmt.Errorf("leaves open whether %v is in cc or %%; write %s%[1]vcc or %[2]s%[1]v%%", m.At, m.Kind)
	}
	return m, unit(parts[4]), err
}

// checkPooled refuses the side of a pooled metric that is not convex.
func (r typedRequirement) checkPooled() error {
	switch stated := (dvh.Requirement{Metric: r.Metric, AtLeast: r.atLeast, Limit: r.limit}); {
	case r.Kind == dvh.LTCP && (r.atLeast || r.limit == 0):
		return fmt.Errorf("needs an upper limit above 0, since an LTCP falls toward 0 as a plan gets better; write such as %s <= 0.5", r.TypedMetric)
	case stated.IsConvex():
		return nil
	case r.Kind == dvh.EUD:
		return errors.New("has the wrong sign for its exponent; one above 1 follows the hot voxels and goes with <=, and a negative one goes with >=")
	}
	return errors.New("has the wrong sign for its tail; MOH goes with <=, and MOC with >=")
}
