package backend

import (
	"fmt"

	"fuzzyrt/internal/newton"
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

// Check reports why a backend cannot be used here, and what to install.
func Check(name Name) error {
	if name != Auto && name != Go {
		return fmt.Errorf("the backend %s is not in this build", name)
	}
	return nil
}

// Choose returns the backend that a name stands for, which for Auto depends on the matrix.
func (m *Matrix) Choose(name Name, _ bool) Name {
	if name == Auto {
		return Go
	}
	return name
}

// Bytes is the memory that a backend needs beside its factor.
func (m *Matrix) Bytes(_ Name, double bool) float64 {
	perEntry := 4.0
	if double {
		perEntry = 8
	}
	const indices = 1 // bytes per tile entry, for its columns, masks and layout
	entries := float64(kernels.TileEntries(m.Layout) + kernels.TileEntries(m.CoreLayout))
	return entries*(perEntry+indices) + 12*float64(m.Core.NonZeros()) + 2*perEntry*float64(kernels.GramEntries(m.Layout))
}

// Open binds the matrix to a backend that Choose returned.
func (m *Matrix) Open(_ Name, double bool) (newton.Backend, error) {
	if double {
		return newBuiltin[float64](m), nil
	}
	return newBuiltin[float32](m), nil
}
