package protocol

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// TOML writes the protocol in canonical form: equal protocols give equal text, defaults are left
// out, and Parse reads back exactly the same values.
func (p *Protocol) TOML() string {
	var text strings.Builder
	set := func(key, value string, needed bool) {
		if needed {
			fmt.Fprintf(&text, "%s = %s\n", key, value)
		}
	}
	set(keyMaxFluence, formatNumber(p.MaxFluence), p.MaxFluence != 0)
	set(keyPerStructure, "true", p.PerStructure)
	set(keySmoothing, formatNumber(p.Smoothing), p.Smoothing != 0)
	for _, goal := range p.Goals {
		key, corners := shapeOf(goal.Dose)
		shaped := corners != nil
		fmt.Fprintf(&text, "\n[[%s]]\n", keyStructure)
		set(keyName, quote(goal.Structure), true)
		set(key, formatCorners(corners), shaped)
		set(keyWeight, formatNumber(goal.Weight), shaped && goal.Weight != 1)
		set(keyMeanWeight, formatNumber(goal.MeanWeight), !shaped || goal.MeanWeight != 0)
		set(keyOptional, "true", goal.Optional)
	}
	return strings.TrimPrefix(text.String(), "\n")
}

func formatCorners(corners []float64) string {
	numbers := make([]string, len(corners))
	for i, corner := range corners {
		numbers[i] = formatNumber(corner)
	}
	return "[" + strings.Join(numbers, ", ") + "]"
}

func formatNumber(v float64) string {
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
