package planning

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"
	"sync"

	"fuzzyrt/internal/base/checksum"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/source/dataset"
)

// Kept is what one solve of a case leaves to the next: its matrices, its files' checksums, and the
// solver's tiles and ordering. The zero value is ready. A solve that finds it in use goes without.
type Kept struct {
	inUse   sync.Mutex
	key     string
	table   *dataset.Table
	inputs  []checksum.File
	session solver.Session
}

// Release frees it all, once no solve is using it.
func (k *Kept) Release() {
	k.inUse.Lock()
	defer k.inUse.Unlock()
	k.forget()
}

func (k *Kept) forget() {
	k.session.Close()
	k.key, k.table, k.inputs, k.session = "", nil, nil, solver.Session{}
}

// read loads what the protocol needs from a form of the case, unless the last solve needed the same.
func (s *Setup) read(ctx context.Context, c *dataset.Case, threads int) (_ *dataset.Table, err error) {
	k := cmp.Or(s.kept, &Kept{})
	if key := s.readingKey(); k.key != key {
		k.forget()
		if k.table, err = c.Load(ctx, s.parts(), s.needsWholePatient(), threads); err != nil {
			return nil, err
		}
		k.key = key
	}
	return k.table, nil
}

// knownInputs returns the checksums of the files that the kept matrices are from, if those will serve again.
func (s *Setup) knownInputs() []checksum.File {
	if s.kept == nil || s.kept.key != s.readingKey() {
		return nil
	}
	return s.kept.inputs
}

// readingKey differs for two setups of a case unless they read the same matrices from unchanged files.
func (s *Setup) readingKey() string {
	var key strings.Builder
	fmt.Fprintln(&key, s.parts(), s.needsWholePatient(), s.draft != nil, s.Protocol.Fractions)
	for _, derived := range s.Protocol.Derived {
		key.WriteString(derived.TOML())
	}
	for _, mention := range s.Protocol.Mentions() {
		if mention.Matrix != "" {
			fmt.Fprintf(&key, "%q %q\n", mention.Structure, mention.Matrix)
		}
	}
	for _, path := range s.Case.Files {
		if info, err := os.Stat(path); err == nil {
			fmt.Fprintln(&key, path, info.Size(), info.ModTime().UnixNano())
		}
	}
	return key.String()
}
