package protocol

import (
	"errors"
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/textfile"
	"fuzzyrt/internal/goal/fuzzy"
)

// The names of the built-in protocols.
const (
	HeadAndNeck = "head-and-neck"
	Thesis      = "thesis"
)

// TROTSMaxFluence bounds each beamlet of a TROTS case when the protocol does not.
const TROTSMaxFluence = 1000

// maxBytes is room for thousands of structures.
const maxBytes = 1 << 20

// BuiltinNames lists the protocols that need no file.
func BuiltinNames() []string { return []string{HeadAndNeck, Thesis} }

// Load returns the built-in protocol of that name, or else reads the file.
func Load(nameOrPath string) (*Protocol, error) {
	if p := Builtin(nameOrPath); p != nil {
		return p, nil
	}
	p, err := ReadFile(nameOrPath)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fault.Inputf("protocol %q: there is no such file or built-in protocol; give the path of a TOML file, or one of: %s",
			nameOrPath, strings.Join(BuiltinNames(), ", "))
	}
	return p, err
}

// ReadFile reads a protocol whose paths start from the file's own folder.
func ReadFile(path string) (*Protocol, error) {
	text, err := textfile.ReadFile(path, maxBytes)
	if err != nil {
		return nil, err
	}
	return parse(path, filepath.Dir(path), text)
}

// telltale matches a line that only a protocol has.
var telltale = regexp.MustCompile(`(?im)^[\s\pZ]*(\[[\[\s"']*structure|(structure|max.?fluence|matrix)[\s\pZ]*=)`)

// Recognises reports whether a regular file is meant as a protocol, be it a sound one or not.
func Recognises(path string) bool {
	text, err := textfile.ReadFile(path, maxBytes)
	return err == nil && telltale.Match(text)
}

// Parse reads a protocol from the contents of a file. Messages call it by the given name, and its
// paths start from the working folder.
func Parse(name, contents string) (*Protocol, error) {
	text, err := textfile.ReadAll(name, strings.NewReader(contents), maxBytes)
	if err != nil {
		return nil, err
	}
	return parse(name, ".", text)
}

// Builtin returns a built-in protocol, or nil if none has that name.
// The doses are those of Huaccha Neyra (2021), Table 4.
func Builtin(name string) *Protocol {
	var organ func(best, limit float64) fuzzy.Number
	switch fold(name) {
	case fold(HeadAndNeck):
		name, organ = HeadAndNeck, fuzzy.AtMost
	case fold(Thesis):
		name, organ = Thesis, func(best, limit float64) fuzzy.Number { return fuzzy.Triangle(0, best, limit) }
	default:
		return nil
	}
	return &Protocol{Name: name, MaxFluence: TROTSMaxFluence, Goals: []Goal{
		{Structure: "PTV 0-46 Gy", Dose: fuzzy.Triangle(24.15, 48.3, 53.13), Weight: 1},
		{Structure: "Spinal Cord", Dose: organ(11.4, 38), Weight: 1},
		{Structure: "Brainstem", Dose: organ(11.4, 38), Weight: 1},
		{Structure: "Larynx", Dose: organ(14.49, 48.3), Weight: 1},
	}}
}
