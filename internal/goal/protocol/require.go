package protocol

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/dvh"
)

// unit is one of a requirement's units, as tidy spells it. It is empty if none was typed.
type unit string

const (
	gray      unit = "gy"
	centigray unit = "cgy"
	percent   unit = "%"
	cc        unit = "cc"
)

func (u unit) ofDose() bool { return u == gray || u == centigray }

const (
	numeral     = `((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,3})?)`
	anyUnit     = `(c?gy|%|cc)`
	metricForms = "Min, Mean, Max, D95%, D0.1cc, V20Gy, EUD(8), LTCP(70, 0.6), MOH5% or MOC5%"

	// From here up, a bare V95 is more often a share of the prescription than a dose.
	lowestRelativeDose = 80
)

var (
	metricPattern   = regexp.MustCompile(`^(?:d?(min|mean|max|median)(?:dose)?|([dv])` + numeral + anyUnit + `?)(?:\[` + anyUnit + `\])?$`)
	quantityPattern = regexp.MustCompile(`^(?:\+?` + numeral + `|inf)` + anyUnit + `?$`)
	signPattern     = regexp.MustCompile(`[<>]=?|=[<>]`)
	splitNumber     = regexp.MustCompile(`\d[\s_]+[\d.]|\.[\s_]+\d`)
	coldVolume      = regexp.MustCompile(`^(cv|dc)[\d.]`)

	synonyms = strings.NewReplacer("≥", ">=", "⩾", ">=", "≧", ">=", "≤", "<=", "⩽", "<=", "≦", "<=", "−", "-", "(", "[", ")", "]",
		"cm3", "cc", "cm^3", "cc", "ccm", "cc", "ml", "cc", "gray", "gy", "percent", "%", "infinity", "inf", "∞", "inf",
		"minimum", "min", "maximum", "max", "average", "mean", "avg", "mean")
)

// TypedMetric is a metric as it was typed, in which the dose of a Volume or an LTCP may be a percentage.
type TypedMetric struct {
	dvh.Metric
	Relative bool // At is in percent of a prescription
}

// typedRequirement is a requirement whose doses may still be percentages of a prescription.
type typedRequirement struct {
	TypedMetric
	atLeast bool
	limit   float64
	typedIn unit // of the limit
}

func (m TypedMetric) String() string {
	switch {
	case m.Relative && m.Kind == dvh.LTCP:
		return strings.Replace(m.Metric.String(), ",", "%,", 1)
	case m.Relative:
		return "V" + formatNumber(m.At) + "%"
	}
	return m.Metric.String()
}

// tidy reduces a text to one spelling, in lower case and without spaces.
func tidy(text string) (string, error) {
	text = ltcpComma.ReplaceAllString(strings.ToLower(norm.NFKC.String(text)), "$1;")
	switch {
	case strings.Contains(text, ","):
		return "", errors.New("has a comma; write decimals with a point, not a decimal comma, and thousands without a mark: 66.5 Gy or 6650 cGy")
	case splitNumber.MatchString(text):
		return "", errors.New("has a gap between digits; write each number in one piece, and a sign between them: D99% >= 66.5 Gy")
	}
	return synonyms.Replace(strings.Join(strings.Fields(strings.ReplaceAll(text, "_", " ")), "")), nil
}

// magnitude reads a numeral. It turns cGy into Gy in decimal, so that 5985 cGy is exactly 59.85 Gy.
func magnitude(text string, u unit) (float64, error) {
	digits, power, _ := strings.Cut(text, "e")
	exponent, _ := strconv.Atoi(power) // 0 if there is none
	if u == centigray {
		exponent -= 2
	}
	v, err := strconv.ParseFloat(fmt.Sprintf("%se%d", digits, exponent), 64)
	if err != nil || v > maxMagnitude {
		return 0, fmt.Errorf("has too large a number; give one of at most %g", maxMagnitude)
	}
	return v, nil
}

// readMetric reads tidy text. It also returns the unit in brackets that TG-263 puts after a metric.
func readMetric(text string) (m TypedMetric, bracketed unit, err error) {
	parts := metricPattern.FindStringSubmatch(text)
	switch {
	case coldVolume.MatchString(text):
		return m, "", errors.New("is about a cold volume, which is not supported; state it for the rest of the structure: CV15Gy >= 700 cc of 1500 cc is V15Gy <= 800 cc")
	case pooledStart.MatchString(text):
		return readPooled(text)
	case parts == nil:
		return m, "", errors.New("does not start with a known metric; use " + metricForms)
	}
	word, letter, own, bracketed := parts[1], parts[2], unit(parts[4]), unit(parts[5])
	if word != "" {
		m.Metric = map[string]dvh.Metric{"min": {Kind: dvh.Min}, "mean": {Kind: dvh.Mean}, "max": {Kind: dvh.Max}, "median": {Kind: dvh.Dose, At: 50}}[word]
		return m, bracketed, nil
	}
	at, err := magnitude(parts[3], own)
	switch {
	case err != nil:
	case letter == "v":
		m, err = TypedMetric{dvh.Metric{Kind: dvh.Volume, At: at}, own == percent}, checkDoseOfV(at, own)
	default:
		m.Metric, err = dvh.Metric{Kind: dvh.Dose, At: at, InCC: own == cc}, checkVolumeOfD(at, own)
	}
	return m, bracketed, err
}

func checkDoseOfV(dose float64, u unit) error {
	switch {
	case u == cc:
		return errors.New("has a volume after V, where a dose belongs; write V20Gy for a volume, or D2cc for a dose")
	case u == "" && dose >= lowestRelativeDose:
		return fmt.Errorf("leaves open whether %v is in Gy, cGy or %% of a prescription; give the dose with its unit, as in V66.5Gy or V95%%", dose)
	case dose == 0:
		return errors.New("is about 0 Gy or more, which every voxel gets; give a dose above 0, or use Max")
	}
	return nil
}

func checkVolumeOfD(volume float64, u unit) error {
	switch {
	case u.ofDose():
		return errors.New("has a dose after D, where a volume belongs; write D95% for a dose, or V20Gy for a volume")
	case u == "" && volume > 0 && volume < 1:
		return fmt.Errorf("leaves open whether %v is in cc or %%; write D%[1]vcc or D%[1]v%%", volume)
	case u != cc && volume > 100:
		return fmt.Errorf("has a volume above 100 %%; give at most 100, or write D%vcc", volume)
	}
	return nil
}

// measureIn checks that a metric's values can have a unit, and gives a volume that unit.
func measureIn(m *TypedMetric, u unit) error {
	switch {
	case m.Kind == dvh.Volume && u != percent && u != cc:
		return fmt.Errorf("needs a limit in %% or cc; write %s <= 30 %% or %[1]s <= 30 cc", m)
	case m.Kind == dvh.Volume:
		m.InCC = u == cc
	case m.Kind == dvh.LTCP && u != "":
		return fmt.Errorf("has a unit, which an LTCP has not; write such as %s <= 0.5", m)
	case m.Kind != dvh.LTCP && !u.ofDose() && u != percent:
		return fmt.Errorf("needs a limit in Gy or cGy; write the unit, as in %s <= 45 Gy", m)
	}
	return nil
}

// readQuantity reads a tidy number and its unit, which is the given one if the text has none.
func readQuantity(text string, implied unit) (float64, unit, error) {
	parts := quantityPattern.FindStringSubmatch(text)
	switch {
	case strings.HasPrefix(text, "-"):
		return 0, "", errors.New("has a negative number; give 0 or more")
	case parts == nil:
		return 0, "", errors.New("does not end in one number and its unit; write such as 66.5 Gy, 6650 cGy, 30 % or 2 cc")
	}
	u := cmp.Or(unit(parts[2]), implied)
	if parts[1] == "" {
		return math.Inf(1), u, nil
	}
	v, err := magnitude(parts[1], u)
	return v, u, err
}

// readRequirement reads a requirement as people type it. Its errors continue a sentence that starts with the text.
func readRequirement(text string) (r typedRequirement, err error) {
	if text, err = tidy(text); err != nil {
		return r, err
	}
	sides := signPattern.Split(text, 3)
	switch len(sides) {
	case 1:
		return r, errors.New("has neither >= nor <=; write such as D99% >= 66.5 Gy, and save a file with ≥ or ≤ as UTF-8")
	case 3:
		return r, errors.New("has more than one sign; give each limit a [[criterion]] of its own")
	}
	r.atLeast = strings.Contains(text, ">")
	var bracketed unit
	if r.TypedMetric, bracketed, err = readMetric(sides[0]); err != nil {
		return r, err
	}
	if r.limit, r.typedIn, err = readQuantity(sides[1], bracketed); err != nil {
		return r, err
	}
	if bracketed != "" && bracketed != r.typedIn {
		return r, errors.New("has one unit in brackets and another after the limit; keep one")
	}
	if err = measureIn(&r.TypedMetric, r.typedIn); err != nil {
		return r, err
	}
	return r, r.checkLimit()
}

func (r typedRequirement) checkLimit() error {
	switch {
	case r.Kind == dvh.Volume && !r.InCC && r.limit > 100:
		return errors.New("has a volume above 100 %; give at most 100, or write cc")
	case r.atLeast && math.IsInf(r.limit, 1):
		return errors.New("asks for at least infinity; give a finite limit")
	}
	return r.checkPooled()
}

// ParseMetric reads a metric alone, such as D99%, Mean or V20Gy. A volume is in percent, unless it
// is written as V20Gy[cc].
func ParseMetric(text string) (TypedMetric, error) {
	m, err := readLoneMetric(text)
	if err != nil {
		return TypedMetric{}, fault.Inputf("%.80q %w", text, err)
	}
	return m, nil
}

func readLoneMetric(text string) (TypedMetric, error) {
	text, err := tidy(text)
	if err != nil {
		return TypedMetric{}, err
	}
	m, bracketed, err := readMetric(text)
	switch {
	case err != nil || bracketed == "":
		return m, err
	case bracketed == percent && m.Kind != dvh.Volume:
		return m, errors.New("asks for a dose in %, which is shown in Gy; leave the brackets out")
	}
	return m, measureIn(&m, bracketed)
}

var wordStart = regexp.MustCompile(`[\s\pZ]+`)

// SplitMetric reads a structure's name and then a metric, such as "Spinal Cord D0.1cc".
func SplitMetric(text string) (structure string, m TypedMetric, err error) {
	text = strings.TrimSpace(text)
	for _, gap := range wordStart.FindAllStringIndex(text, -1) {
		rest, _ := tidy(text[gap[1]:])
		if metricPattern.MatchString(rest) || pooledStart.MatchString(rest) || coldVolume.MatchString(rest) {
			m, err = ParseMetric(text[gap[1]:])
			return text[:gap[0]], m, err
		}
	}
	return "", m, fault.Inputf(`%.80q is not a structure and a metric; write such as "Spinal Cord D0.1cc", with one of %s`, text, metricForms)
}
