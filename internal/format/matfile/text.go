package matfile

import (
	"context"
	"fmt"
	"strings"
	"unicode/utf16"
)

// Text reads a char array, with a newline between its rows. Any empty array is the empty text.
func (v *Value) Text(ctx context.Context) (string, error) {
	switch {
	case v.Kind != Other && v.Len() == 0:
		return "", nil
	case v.Kind != Char:
		return "", v.Expected("text in single quotes (a char array)")
	case v.Len() > maxText:
		return "", v.file.explain(v.Path, beyondLimit("it has more than %d characters", maxText))
	}
	// Writers disagree on what the dimensions count, so a single row may have any length.
	const maxUnits = 4
	units, err := read[rune](ctx, v, v.real, 0, maxUnits*v.Len(), nil)
	if err != nil {
		return "", err
	}
	if v.utf8 {
		encoded := make([]byte, len(units))
		for i, unit := range units {
			encoded[i] = byte(unit)
		}
		units = []rune(string(encoded))
	}
	rows := v.Dims[0]
	if rows > 1 && len(units) != v.Len() {
		return "", v.file.explain(v.Path, fmt.Errorf("the %s stores %d characters", v, len(units)))
	}
	var text strings.Builder
	for row := range rows {
		if row > 0 {
			text.WriteByte('\n')
		}
		for i := row; i < len(units); i += rows {
			r := units[i]
			if next := i + rows; next < len(units) && utf16.IsSurrogate(r) {
				r, i = utf16.DecodeRune(r, units[next]), next
			}
			text.WriteRune(r)
		}
	}
	return text.String(), nil
}
