package batch

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"fuzzyrt/internal/base/astext"
	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/base/checksum"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/source"
)

// claims gives each input a folder of its own, the same on every run. Shards need no lock for it:
// each claims every input's folder in the same order, and making a folder is atomic.
type claims struct {
	out     string
	byInput map[string]folder
	byKey   map[string]folder
	wanted  []string // this run's inputs, which keep their folders even if they are missing
}

// key is equal for the names that macOS or Windows takes for one.
func key(name string) string { return strings.ToLower(norm.NFC.String(name)) }

func readClaims(out string, wanted []string) (*claims, error) {
	if err := os.MkdirAll(out, 0o777); err != nil {
		return nil, err
	}
	c := &claims{out, map[string]folder{}, map[string]folder{}, wanted}
	folders, err := listFolders(out)
	for _, f := range folders {
		c.byKey[key(f.name())] = f
		m, err := f.marker()
		if errors.Is(err, resultfile.ErrNewer) {
			return nil, err
		}
		if err == nil && c.byInput[string(m.Input)] == "" {
			c.byInput[string(m.Input)] = f
		}
	}
	return c, err
}

func (c *claims) claim(ctx context.Context, input string) (folder, error) {
	if f, ok := c.byInput[input]; ok {
		return f, nil
	}
	own := marker{FormatVersion: markerVersion, Input: checksum.Path(input)}
	base := astext.FileName(stem(input))
	for name, n := base, 2; ctx.Err() == nil; name, n = fmt.Sprintf("%s-%d", base, n), n+1 {
		if key(name) == report.IndexFile || key(name) == report.SummaryFile {
			continue
		}
		f, known := c.byKey[key(name)]
		if !known {
			f = folder(filepath.Join(c.out, name))
			c.byKey[key(name)] = f
			if err := atomicfile.CreateFolder(string(f), atomicfile.File{Name: markerFile, Content: own.write}); !errors.Is(err, fs.ErrExist) {
				return f, err
			}
		}
		switch m, err := f.marker(); {
		case err != nil: // it is not a batch's
		case m.Input == own.Input:
			return f, nil
		case !slices.Contains(c.wanted, string(m.Input)) && f.followsMove(ctx, string(m.Input), input):
			m.Input = own.Input
			return f, f.mark(*m)
		}
	}
	return "", ctx.Err()
}

// stem is a folder's name, or a file's less its ending.
func stem(input string) string {
	if source.IsCaseFolder(input) {
		return filepath.Base(input)
	}
	return strings.TrimSuffix(filepath.Base(input), filepath.Ext(input))
}

// followsMove reports whether a folder may pass to a new input: its old one is gone, and the folder
// holds either no result or one of the very same content.
func (f folder) followsMove(ctx context.Context, from, to string) bool {
	if !isAbsent(from) || isAbsent(to) {
		return false
	}
	result, err := resultfile.Read[resultfile.Result](f.path(planning.ResultFile), resultfile.FormatVersion)
	return errors.Is(err, fs.ErrNotExist) || err == nil && madeFrom(ctx, result, to)
}
