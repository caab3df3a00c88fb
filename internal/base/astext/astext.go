// Package astext keeps names from a user's file from acting as anything but text.
package astext

import (
	"regexp"
	"strings"
	"unicode"
)

// Line replaces whatever would move a cursor, break a line, reverse the text after it or make XML
// invalid, bytes that are no UTF-8 included.
func Line(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control, unicode.Noncharacter_Code_Point) {
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// In many locales a spreadsheet also starts a cell at a semicolon.
var formula = regexp.MustCompile(`(^|;)([\s\p{Z}"]*[-+=@＋－＝＠])`)

// Cell puts an apostrophe before whatever a spreadsheet would run as a formula.
func Cell(s string) string { return formula.ReplaceAllString(Line(s), "$1'$2") }

const maxFileNameBytes = 100

var windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)`)

// FileName returns a name that is one visible element of a path on Linux, macOS and Windows, and
// that no command takes for a flag. Different names may give the same one.
func FileName(s string) string {
	var kept strings.Builder
	for _, r := range s {
		if !unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) && !strings.ContainsRune(" -_.+()", r) {
			r = '_'
		}
		if kept.Len() < maxFileNameBytes {
			kept.WriteRune(r)
		}
	}
	name := strings.TrimLeft(strings.TrimRight(kept.String(), ". "), ".- ")
	if name == "" || windowsDevice.MatchString(name) {
		return "_" + name
	}
	return name
}
