package protocol

import (
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"
)

// TOML writes the protocol in canonical form: equal protocols give equal text, defaults are left
// out, and Parse reads back exactly the same values.
func (p *Protocol) TOML() string {
	if p.WeightedSum {
		return keyWeightedSum + " = true\n"
	}
	parts := []string{p.Settings()}
	for _, derived := range p.Derived {
		parts = append(parts, derived.TOML())
	}
	for _, goal := range p.Goals {
		parts = append(parts, goal.TOML())
	}
	for _, criterion := range p.Criteria {
		parts = append(parts, criterion.TOML())
	}
	return strings.TrimPrefix(strings.Join(parts, "\n"), "\n")
}

// Settings writes the keys that come before the first table.
func (p *Protocol) Settings() string {
	var text keyWriter
	text.set(keyDraft, "true", p.Draft)
	text.set(keyPrescription, formatPrescriptions(p.Prescriptions), p.Prescriptions != nil)
	text.set(keySafeguards, "false", p.NoSafeguards)
	text.set(keyFractions, strconv.Itoa(p.Fractions), p.Fractions != 0)
	text.set(keyMaxFluence, formatNumber(p.MaxFluence), p.MaxFluence != 0)
	text.set(keyWeightLimits, "true", p.WeightLimits)
	text.set(keyPerStructure, "true", p.PerStructure)
	text.set(keySmoothing, formatNumber(p.Smoothing), p.Smoothing != 0)
	text.setPath(keySmoothingMatrix, p.SmoothingMatrix)
	text.setPath(keyBeamletPositions, p.BeamletPositions)
	return text.String()
}

// TOML writes the goal's table.
func (g Goal) TOML() string {
	var text keyWriter
	key, corners := shapeOf(g.Dose)
	shaped := corners != nil
	fmt.Fprintf(&text, "[[%s]]\n", keyStructure)
	text.set(keyName, quote(g.Structure), true)
	text.setPath(keyMatrix, g.Matrix)
	text.set(key, formatCorners(corners), shaped)
	text.set(keyOfMean, "true", shaped && g.OfMean && g.Exponent == 0)
	text.set(keyOfEUD, formatNumber(g.Exponent), g.Exponent != 0)
	text.set(keyWeight, formatNumber(g.Weight), shaped && g.Weight != 1)
	text.set(keyMeanWeight, formatNumber(g.MeanWeight), !shaped || g.MeanWeight != 0 || g.MeanFrom != 0)
	text.set(keyMeanFrom, formatNumber(g.MeanFrom), g.MeanFrom != 0)
	text.set(keyScenarios, quote(allScenarios), g.AllScenarios)
	text.set(keyPhases, g.Phases.String(), g.Phases != 0)
	text.set(keyOptional, "true", g.Optional)
	return text.String()
}

// TOML writes the criterion's table.
func (c Criterion) TOML() string {
	var text keyWriter
	fmt.Fprintf(&text, "[[%s]]\n", keyCriterion)
	text.set(keyStructure, quote(c.Structure), true)
	text.setPath(keyMatrix, c.Matrix)
	text.set(keyRequire, quote(c.String()), true)
	text.set(keyAim, formatNumber(c.Aimed().Limit), c.Aim != nil)
	text.set(keyPriority, strconv.Itoa(c.Priority), c.Priority > 1)
	text.set(keyScenarios, quote(allScenarios), c.AllScenarios)
	text.set(keyPhases, c.Phases.String(), c.Phases != 0)
	text.set(keyOptional, "true", c.Optional)
	return text.String()
}

// TOML writes the derived structure's table.
func (d Derived) TOML() string {
	var text keyWriter
	fmt.Fprintf(&text, "[[%s]]\n", keyDerived)
	text.set(keyName, quote(d.Name), true)
	text.set(keyPortPy, quote(d.PortPy), d.PortPy != "")
	text.setNames(keyFrom, d.From)
	text.set(keyMargin, formatNumber(d.Margin), d.Margin != 0)
	text.setNames(keyWithin, d.Within)
	text.setNames(keyLess, d.Less)
	text.set(keyLessMargin, formatNumber(d.LessMargin), d.LessMargin != 0)
	text.set(keyOptional, "true", d.Optional)
	return text.String()
}

type keyWriter struct{ strings.Builder }

func (w *keyWriter) set(key, value string, needed bool) {
	if needed {
		fmt.Fprintf(w, "%s = %s\n", key, value)
	}
}

func (w *keyWriter) setPath(key, path string) { w.set(key, quote(filepath.ToSlash(path)), path != "") }

func (w *keyWriter) setNames(key string, names []string) {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = quote(name)
	}
	w.set(key, "["+strings.Join(quoted, ", ")+"]", len(names) > 0)
}

func formatCorners(corners []float64) string {
	numbers := make([]string, len(corners))
	for i, corner := range corners {
		numbers[i] = formatNumber(corner)
	}
	return "[" + strings.Join(numbers, ", ") + "]"
}

func formatNumber(v float64) string {
	if math.IsInf(v, 0) {
		return strings.NewReplacer("+", "", "I", "i").Replace(fmt.Sprint(v))
	}
	if v == math.Trunc(v) && math.Abs(v) < 1e15 {
		return strconv.FormatInt(int64(v), 10)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// quote writes a TOML string. It escapes whatever does not print, which reading would tidy away.
func quote(s string) string {
	var text strings.Builder
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			text.WriteString(`\` + string(r))
		case !unicode.IsPrint(r):
			fmt.Fprintf(&text, `\U%08X`, r)
		default:
			text.WriteRune(r)
		}
	}
	return `"` + text.String() + `"`
}
