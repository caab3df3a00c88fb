package solver

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/backend"
	"fuzzyrt/internal/solver/ipm"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/solver/thesis"
	"fuzzyrt/internal/solver/tuning"
	"fuzzyrt/kernels"
)

const (
	auto         = "auto"
	thesisMethod = "thesis"
	mixed        = "mixed"
	double       = "double"
	uniform      = "uniform"
	leastSquares = "lsqr"

	defaultIterations = 300
	maxThreads        = 1024
)

// DefaultTolerance is the relative gap that is proven unless another is asked for.
const DefaultTolerance = 1e-6

// Options steer a solve. The zero value of each field is its default.
type Options struct {
	Tolerance     float64 // on the relative gap; 1e-6
	MaxIterations int
	Method        string // auto or thesis
	Centering     string // auto, mehrotra, fixed or none
	Backend       string // auto, go, openblas, netlib or cholmod
	ISA           string // auto, avx512, avx2 or portable
	Precision     string // auto, mixed or double
	Threads       int
	MaxMemory     int64  // bytes for the whole solve, the problem's matrices included
	Start         string // auto, uniform or lsqr
	NoWidening    bool   // end at the proof of a conflict
	Progress      func(solution.Iteration)
	// Enough, if not nil, is shown each better plan that is inside every support, with its doses by matrix, and may end the solve.
	Enough func(fluence []float64, doses map[*sparse.Matrix][]float64) bool

	tuning  *tuning.Parameters
	session *Session // keeps the analysis between solves; a solve on its own has one to itself
}

// Check refuses options that Solve would refuse, so that a caller can do so before reading a case.
func (o Options) Check() error {
	for _, choice := range []struct {
		what, given string
		known       []string
	}{
		{"method", o.Method, []string{auto, thesisMethod}},
		{"start", o.Start, []string{auto, uniform, leastSquares}},
		{"centering", o.Centering, []string{auto, string(ipm.Mehrotra), string(ipm.Fixed), string(ipm.None)}},
		{"backend", o.Backend, []string{auto, string(backend.Go), string(backend.OpenBLAS), string(backend.Netlib), string(backend.Cholmod)}},
		{"instruction set", o.ISA, []string{auto, string(kernels.AVX512), string(kernels.AVX2), string(kernels.Portable)}},
		{"precision", o.Precision, []string{auto, mixed, double}},
	} {
		if choice.given != "" && !slices.Contains(choice.known, choice.given) {
			return fault.Inputf("unknown %s %q: use one of %s", choice.what, choice.given, strings.Join(choice.known, ", "))
		}
	}
	switch {
	case !(o.Tolerance >= 0) || math.IsInf(o.Tolerance, 1):
		return fault.Inputf("the tolerance is %v: give a positive number, such as 1e-6", o.Tolerance)
	case o.Method == thesisMethod && o.Centering == string(ipm.Mehrotra):
		return fault.Inputf("the thesis's method has no corrector: use the centering fixed or none")
	case o.MaxIterations < 0:
		return fault.Inputf("the iteration limit is %d: give a positive number", o.MaxIterations)
	case o.Threads < 0 || o.Threads > maxThreads:
		return fault.Inputf("the number of threads is %d: give one from 1 to %d", o.Threads, maxThreads)
	case o.MaxMemory < 0:
		return fault.Inputf("the memory limit is %d bytes: give a positive size", o.MaxMemory)
	case !slices.Contains(kernels.Available(), o.kernels().ISA):
		return fmt.Errorf("this processor or build cannot run the %s kernels: use one of %v", o.ISA, kernels.Available())
	}
	return backend.Check(o.backend())
}

// NeedsStart reports whether Solve would use the problem's Start.
func (o Options) NeedsStart() bool {
	return o.withDefaults().Start == leastSquares
}

// NeedsClosedRamps reports whether the method takes only ramps that have an outer corner, and so no criteria.
func (o Options) NeedsClosedRamps() bool { return o.Method == thesisMethod }

// withDefaults fills in what is left to the method.
func (o Options) withDefaults() Options {
	defaults := Options{MaxIterations: defaultIterations, Centering: string(ipm.Mehrotra), Precision: mixed, Start: uniform}
	if o.Method == thesisMethod {
		defaults = Options{MaxIterations: thesis.MaxIterations, Centering: string(ipm.Fixed), Precision: double, Start: leastSquares}
	}
	o.Tolerance, o.MaxIterations = cmp.Or(o.Tolerance, DefaultTolerance), cmp.Or(o.MaxIterations, defaults.MaxIterations)
	o.tuning = cmp.Or(o.tuning, tuning.Default())
	o.Method, o.Centering = cmp.Or(o.Method, auto), chosen(o.Centering, defaults.Centering)
	o.Precision, o.Start = chosen(o.Precision, defaults.Precision), chosen(o.Start, defaults.Start)
	return o
}

// chosen returns what the user chose, or else the default.
func chosen(given, otherwise string) string {
	if given == "" || given == auto {
		return otherwise
	}
	return given
}

func (o Options) backend() backend.Name { return backend.Name(cmp.Or(o.Backend, auto)) }

func (o Options) kernels() kernels.Config {
	return kernels.Config{
		ISA: kernels.ISA(chosen(o.ISA, string(kernels.Available()[0]))), Threads: cmp.Or(o.Threads, runtime.GOMAXPROCS(0)),
	}
}
