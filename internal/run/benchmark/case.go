package benchmark

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/icycletables"
	"fuzzyrt/internal/source/phantom/recipe"
	"fuzzyrt/internal/source/thesistables"
)

// Case is a file or a phantom.
type Case struct {
	Name    string
	Path    string         // empty for a phantom
	Phantom *recipe.Recipe // nil for a file

	Group, Protocol string // of a case of the standard suite
}

// Cases lists files and then phantoms, each once. A file whose name another case has too is
// called by its path.
func Cases(paths []string, phantoms []recipe.Recipe) []Case {
	var cases []Case
	named := map[string]int{}
	add := func(c Case) {
		if !slices.ContainsFunc(cases, func(other Case) bool { return other.Name == c.Name && other.Path == c.Path }) {
			cases = append(cases, c)
			named[c.Name]++
		}
	}
	for _, path := range paths {
		add(Case{Name: stem(path), Path: filepath.Clean(path)})
	}
	for _, r := range phantoms {
		add(Case{Name: r.Name(), Phantom: &r})
	}
	for i, c := range cases {
		if c.Phantom == nil && named[c.Name] > 1 {
			cases[i].Name = c.Path
		}
	}
	return cases
}

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

func (c Case) check(ctx context.Context) error {
	if c.Phantom != nil {
		_, err := c.Phantom.Size(ctx)
		return err
	}
	info, err := os.Stat(c.Path)
	if err != nil {
		return fault.Inputf("cannot read %s: %w; give the paths of cases, or none for the phantoms", c.Path, errors.Unwrap(err))
	}
	if info.IsDir() {
		return fault.Inputf("%s is a folder; give its files, as in %s", c.Path, filepath.Join(c.Path, "*.mat"))
	}
	return nil
}

// generate makes a phantom with all its matrices, so that a solve only has to take them.
func generate(ctx context.Context, r recipe.Recipe, o solver.Options) (*dataset.Case, error) {
	size, err := r.Size(ctx)
	if err != nil {
		return nil, err
	}
	if err := o.CheckMemory(solver.Size{Beamlets: size.Beamlets, Voxels: size.Voxels, Entries: int(size.NonZeros)}); err != nil {
		return nil, err
	}
	c, err := r.Make(ctx)
	if err != nil {
		return nil, err
	}
	defer debug.FreeOSMemory()
	if c.Space != nil {
		return c, computeAhead(ctx, c.Space)
	}
	for i := range c.Structures {
		s := &c.Structures[i]
		loaders := append([]dataset.Loader{s.Load}, s.Scenarios...)
		for k, load := range slices.Backward(loaders) {
			dose, err := load(ctx)
			if err != nil {
				return nil, err
			}
			s.Entries, loaders[k] = dose.Matrix.NonZeros(), func(context.Context) (dataset.Dose, error) { return dose, nil }
		}
		s.Load = loaders[0]
		copy(s.Scenarios, loaders[1:])
	}
	return c, nil
}

// computeAhead makes a space's matrix for its first caller, who owns it. A later one gets a new matrix.
func computeAhead(ctx context.Context, s *dataset.Space) error {
	compute := s.Influence[0]
	m, err := compute(ctx)
	if err != nil {
		return err
	}
	var ready atomic.Pointer[sparse.Matrix]
	ready.Store(m)
	s.Entries, s.Influence[0] = m.NonZeros(), func(ctx context.Context) (*sparse.Matrix, error) {
		if m := ready.Swap(nil); m != nil {
			return m, nil
		}
		return compute(ctx)
	}
	return nil
}

// ThesisTime is a patient's row of the thesis's Table 6.
type ThesisTime struct {
	Patient             int     `json:"patient"`
	Seconds             float64 `json:"seconds"`
	SecondsPerIteration float64 `json:"seconds_per_iteration"`
	Caveat              string  `json:"caveat"`
}

var trotsName = regexp.MustCompile(`(?i)^head[-_ ]?and[-_ ]?neck[-_ ]?(\d+)$`)

// thesisTime returns nil unless the case is one of the thesis's patients, or a phantom of its size.
func (c Case) thesisTime() *ThesisTime {
	number, caveat := 0, "another machine, an unconverged run"
	if c.Phantom != nil && !c.Phantom.Scaled() {
		number, caveat = c.Phantom.Patient, caveat+", other data"
	} else if match := trotsName.FindStringSubmatch(stem(c.Path)); match != nil {
		number, _ = strconv.Atoi(match[1]) // too many digits are no patient either
	}
	patient, err := thesistables.PatientNumber(number)
	if err != nil {
		return nil
	}
	return &ThesisTime{number, patient.Run.Seconds, patient.Run.SecondsPerIteration(), caveat}
}

var iCycleNote = fmt.Sprintf(`Erasmus-iCycle's times (Breedveld, van den Berg and Heijmen 2017; CC BY 4.0) are for the same problem, on
another machine: %s. They were published for 1, 2 and 16 threads. A file is matched by name alone.
`, icycletables.Machine)

var thesisNote = fmt.Sprintf(`The thesis's times (Huaccha Neyra 2021, Table 6) are not like for like. They are from another machine,
%s, and from unconverged runs, ended after %d
iterations. A file is matched to its patient by name alone. Those marked ** are also for other data:
a phantom has only its patient's size and density.
`, thesistables.Machine, thesistables.Iterations)
