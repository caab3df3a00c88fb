package protocol

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2/unstable"

	"fuzzyrt/internal/base/fault"
)

// document walks the syntax tree of a file. Decoding into structs would lose each value's line.
type document struct {
	name   string
	parser unstable.Parser

	offset, line int // the last place asked for, so that lines are counted once
}

func newDocument(name string, text []byte) *document {
	d := &document{name: name, line: 1}
	d.parser.Reset(bytes.Map(plainSpace, text))
	return d
}

// plainSpace undoes the no-break and zero-width spaces of text pasted from a page.
func plainSpace(r rune) rune {
	switch {
	case r == '\u200B':
		return -1
	case unicode.Is(unicode.Zs, r):
		return ' '
	}
	return r
}

// lineAt returns the line of an offset that is not before the last one asked for.
func (d *document) lineAt(offset int) int {
	if offset > d.offset {
		d.line += bytes.Count(d.parser.Data()[d.offset:offset], []byte("\n"))
		d.offset = offset
	}
	return d.line
}

// place is a line of a file.
type place struct {
	file string
	line int
}

func (p place) errorf(format string, args ...any) error {
	return fault.Inputf("%s, line %d: %w", p.file, p.line, fmt.Errorf(format, args...))
}

// entry returns the key, and any value, of a table header or a key-value pair.
func (d *document) entry(node *unstable.Node) entry {
	e := entry{place: place{file: d.name}}
	var parts []string
	for keys := node.Key(); keys.Next(); {
		parts = append(parts, string(keys.Node().Data))
		e.line = d.lineAt(int(keys.Node().Raw.Offset))
	}
	e.key = strings.Join(parts, ".")
	if node.Kind == unstable.KeyValue {
		e.value, e.text = node.Value(), d.parser.Raw(node.Raw)
	}
	return e
}

// syntaxError explains why the parser stopped, and is nil at the end of a sound file.
func (d *document) syntaxError() error {
	failure, ok := errors.AsType[*unstable.ParserError](d.parser.Error())
	if !ok {
		return d.parser.Error()
	}
	text := d.parser.Data()
	// The highlight is a slice of the text, or empty at its end.
	offset := min(cap(text)-cap(failure.Highlight), len(bytes.TrimRight(text, "\n")))
	line, _, _ := bytes.Cut(text[bytes.LastIndexByte(text[:offset], '\n')+1:], []byte("\n"))
	return place{d.name, d.lineAt(offset)}.errorf("cannot read %#.80q (%s); %s", bytes.TrimSpace(line), failure.Message, remedy(line))
}

const decimalCommaRemedy = "write decimals with a point, not a decimal comma, and put commas between numbers: [11.4, 38]"

const backslashRemedy = "write a path with forward slashes, since a backslash in double quotes starts an escape"

// decimalComma finds a comma between digits in a lone number, or in a list that is otherwise spaced.
var decimalComma = regexp.MustCompile(`=\s*["']?[-+]?[\d.]+,\d|\d,\d.*(,\s|;)|(,\s|;).*\d,\d`)

// commonSlips are tried in order on a line that is not TOML.
var commonSlips = []struct {
	pattern *regexp.Regexp
	remedy  string
}{
	{otherCodePage, otherCodePageRemedy},
	{regexp.MustCompile(`[“”„‘’]`), `use straight quotes (")`},
	{regexp.MustCompile(`(?i)^\s*\w*(matrix|positions)\s*=\s*".*\\`), backslashRemedy},
	{regexp.MustCompile(`(?i)^\s*\w*(matrix|positions)\s*=\s*[^\s"']`), `put the path in quotes: matrix = "ptv.mtx"`},
	{regexp.MustCompile(`(?i)^\s*require\s*=\s*[^\s"']`), `put the requirement in quotes: require = "D99% >= 66.5 Gy"`},
	{regexp.MustCompile(`(?i)^\s*(structure|from|less|within|scenarios)\s*=[\s\[]*\pL`), `put each name or word in quotes: structure = "Spinal Cord"`},
	{decimalComma, decimalCommaRemedy},
	{regexp.MustCompile(`(?i)^\s*aim\s*=\s*[\d.]+\s*[%\pL]`), `give the aim as a number in the limit's unit, or with its unit in quotes: aim = "70 Gy"`},
	{regexp.MustCompile(`(?i)margin\s*=.*\d\s*[cm]m\b`), "give a margin in mm, without the unit"},
	{regexp.MustCompile(`(?i)^\s*name\s*=\s*[^\s"']`), `put the name in quotes: name = "Spinal Cord"`},
	{regexp.MustCompile(`(?i)=.*\b(nan|inf|infinity)\b`), "give a finite number, or inf in lower case for an outer corner"},
	{regexp.MustCompile(`(?i)=\s*(true|false|yes|no)\b`), "write true or false, in lower case"},
	{regexp.MustCompile(`^\s*\w+\s+\w+\s*=`), "join the words of a key with an underscore: at_most"},
	{regexp.MustCompile(`(?i)\d\s*c?gy\b[^"']*$`), "give doses in Gy, without the unit"},
	{regexp.MustCompile(`[=\[,]\s*-?\.\d|\d\.\s*([,\]]|$)`), "put a digit on each side of the point: 0.5"},
}

func remedy(line []byte) string {
	line, _, _ = bytes.Cut(line, []byte("#"))
	for _, slip := range commonSlips {
		if slip.pattern.Match(line) {
			return slip.remedy
		}
	}
	return `a protocol is TOML, with lines such as [[criterion]], structure = "Larynx", require = "Mean <= 45 Gy" and at_most = [14.49, 48.3]`
}
