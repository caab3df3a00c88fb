package backend

import (
	"fmt"

	"fuzzyrt/blas"
	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/kernels"
)

// Name identifies a backend.
type Name string

// The backends.
const (
	Auto     Name = "auto"
	Go       Name = "go"
	OpenBLAS Name = "openblas"
	Netlib   Name = "netlib"
	Cholmod  Name = "cholmod"
)

// Names lists the backends, whether or not they can be used here.
func Names() []Name { return []Name{Go, OpenBLAS, Netlib, Cholmod} }

// Check reports why a backend cannot be used here, and what to install.
func Check(name Name) error {
	_, err := libraryOf(name)
	return err
}

// libraryOf returns the dense routines that a backend calls, or nil for our own.
func libraryOf(name Name) (library *blas.Library, err error) {
	switch name {
	case Auto, Go:
	case OpenBLAS:
		library, err = blas.OpenBLAS()
	case Netlib:
		library, err = blas.Netlib()
	case Cholmod:
		library, err = cholmodLibrary()
	default:
		return nil, fmt.Errorf("there is no backend %q", name)
	}
	if err != nil {
		return nil, fmt.Errorf("the backend %s is not available: %w", name, err)
	}
	return library, nil
}

const (
	// minLibraryColumns is the size below which a solve is too short to load a library for.
	minLibraryColumns = 200

	// CHOLMOD wins in float64 on a large, sparse matrix, but much of its work is on one thread,
	// so it needs these many columns for each.
	minCholmodColumns, maxCholmodDensity, maxCholmodThreads = 10_000, 0.01, 2
)

// Choose returns the backend that a name stands for, which for Auto depends on the matrix.
// docs/backends.md has the rule and its measurements.
func (m *Matrix) Choose(name Name, double bool) Name {
	if name != Auto {
		return name
	}
	if a := m.Whole; double && a.Cols() >= minCholmodColumns*m.workers() && m.workers() <= maxCholmodThreads &&
		float64(a.NonZeros()) < maxCholmodDensity*float64(a.Rows)*float64(a.Cols()) && Check(Cholmod) == nil {
		return Cholmod
	}
	if m.Config.ISA == kernels.Portable && m.Whole.Cols() >= minLibraryColumns {
		for _, name := range []Name{Netlib, OpenBLAS} {
			if Check(name) == nil {
				return name
			}
		}
	}
	return Go
}

// Bytes is the memory that a backend needs beside its factor.
func (m *Matrix) Bytes(name Name, precision Precision) (bytes float64) {
	const indices = 1 // per entry of a tile, for its columns, masks and layout
	perEntry := precision.factorEntryBytes()
	if precision == Double {
		bytes = (perEntry+indices)*float64(kernels.TileEntries(m.tiling())) + 2*perEntry*float64(kernels.GramEntries(m.tiling()))
	} else {
		bytes = m.compacted().Bytes(precision == Promoted) + m.compacted().GramBytes(perEntry)
	}
	if name == Go {
		return bytes
	}
	// The part of OpenBLAS that is read from its file, and the part of a thread's work area that is touched.
	const libraryBytes, workAreaBytes = 16 << 20, 4 << 20
	bytes += libraryBytes + float64(m.workers())*(workAreaBytes+perEntry*productRows*stripWidth)
	if name == Cholmod {
		bytes += m.supernodalBytes(perEntry)
	}
	return bytes
}

// Open binds the matrix to a backend that Choose returned.
func (m *Matrix) Open(name Name, precision Precision) (newton.Backend, error) {
	if name != Cholmod { // no other reads it again
		defer func() { m.core = nil }()
	}
	if precision == Single {
		return open[float32](m, name, precision)
	}
	return open[float64](m, name, precision)
}

func open[T kernels.Float](m *Matrix, name Name, precision Precision) (newton.Backend, error) {
	library, err := libraryOf(name)
	switch {
	case err != nil:
		return nil, err
	case library == nil:
		return newBuiltin[T](m, precision), nil
	case name == Cholmod:
		return newSupernodal[T](m, precision, library)
	}
	return newDense[T](m, precision, library), nil
}

func (m *Matrix) workers() int { return max(1, m.Config.Threads) }
