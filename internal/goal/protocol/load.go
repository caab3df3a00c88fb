package protocol

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/sheet"
	"fuzzyrt/internal/format/textfile"
)

// TROTSMaxFluence bounds each beamlet of a TROTS case when the protocol does not.
const TROTSMaxFluence = 1000

// maxBytes is room for thousands of structures.
const maxBytes = 1 << 20

// tablePath matches the path of a table, which for a workbook may end in :sheet.
var tablePath = regexp.MustCompile(`(?is)^(?:.*\.[ct]sv|(.*\.(?:xls[xmb]?|ods))(?::([^/\\]+))?)$`)

// IsTable reports whether a path is that of a spreadsheet's file.
func IsTable(path string) bool { return tablePath.MatchString(path) }

// NamesFile reports whether Load takes a name for a file's. A file hides the built-in protocol of
// its name, except the two that have always come first.
func NamesFile(nameOrPath string) bool {
	p := Builtin(nameOrPath)
	if p == nil || p.Name == HeadAndNeck || p.Name == Thesis {
		return p == nil
	}
	info, err := os.Stat(nameOrPath)
	return err == nil && !info.IsDir()
}

// Load returns the built-in protocol of that name, or else reads the file.
func Load(nameOrPath string) (*Protocol, error) {
	if !NamesFile(nameOrPath) {
		return Builtin(nameOrPath), nil
	}
	p, err := ReadFile(nameOrPath)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fault.Inputf("protocol %q: there is no such file or built-in protocol; give the path of a TOML file or a table, or one of: %s",
			nameOrPath, strings.Join(BuiltinNames(), ", "))
	}
	return p, err
}

// ReadFile reads a protocol whose paths start from the file's own folder.
func ReadFile(path string) (*Protocol, error) {
	if IsTable(path) {
		return readTableFile(path)
	}
	text, err := textfile.ReadFile(path, maxBytes)
	if err != nil {
		return nil, err
	}
	return parseText(path, filepath.Dir(path), text)
}

func readTableFile(path string) (*Protocol, error) {
	t, err := tableIn(path)
	if errors.Is(err, sheet.ErrNoHeader) {
		return nil, fault.Inputf(`%s: %w; above the criteria, put a row with the headings structure and criterion, or structure, metric and limit`, path, err)
	} else if err != nil {
		return nil, err
	}
	return fromTable(path, filepath.Dir(path), t)
}

func tableIn(path string) (sheet.Table, error) {
	parts := tablePath.FindStringSubmatch(path)
	return sheet.Read(cmp.Or(parts[1], path), parts[2], isHeader)
}

// parseText reads TOML, or else a table that came by another name, as from a pipe.
func parseText(name, folder string, text []byte) (*Protocol, error) {
	p, notTOML := parse(name, folder, text)
	if notTOML == nil || telltale.Match(text) {
		return p, notTOML
	}
	switch t, err := sheet.FromText(name, text, isHeader); {
	case errors.Is(err, sheet.ErrNoHeader):
		return nil, notTOML
	case err != nil:
		return nil, err
	default:
		return fromTable(name, folder, t)
	}
}

// telltale matches a line that only a protocol has.
var telltale = regexp.MustCompile(`(?im)^[\s\pZ]*(\[[\[\s"']*(structure|criteri|derived)|(structure|criterion|max.?fluence|matrix)[\s\pZ]*=)`)

// Recognises reports whether a regular file is meant as a protocol, be it a sound one or not.
func Recognises(path string) bool {
	if IsTable(path) {
		_, err := tableIn(path)
		return err == nil
	}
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
	return parseText(name, ".", text)
}
