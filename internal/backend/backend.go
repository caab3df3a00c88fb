// Package backend binds a matrix to one of the linear-algebra stacks.
package backend

import (
	"fuzzyrt/internal/layout"
	"fuzzyrt/internal/newton"
	"fuzzyrt/internal/sparse"
	"fuzzyrt/kernels"
)

// coreShare is the share of its row's and its column's peak that puts an entry in the core.
var coreShare = 0.02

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

// Matrix is a matrix and its core, with what is known of their patterns.
type Matrix struct {
	Config             kernels.Config
	Whole, Core        *sparse.Stack
	Layout, CoreLayout *layout.Layout
}

// Analyse prepares a matrix for any backend.
func Analyse(a *sparse.Stack, config kernels.Config) *Matrix {
	m := &Matrix{Config: config, Whole: a, Core: a.Core(coreShare, config.Threads)}
	m.Layout = layout.New(a, m.Core, config.Threads)
	m.CoreLayout = m.Layout.For(m.Core, config.Threads)
	return m
}

// Bytes is the memory that a backend needs beside its factor.
func (m *Matrix) Bytes(double bool) float64 {
	perEntry := 4.0
	if double {
		perEntry = 8
	}
	const indices = 1 // bytes per tile entry, for its columns, masks and layout
	entries := float64(kernels.TileEntries(m.Layout) + kernels.TileEntries(m.CoreLayout))
	return entries*(perEntry+indices) + 12*float64(m.Core.NonZeros()) + 2*perEntry*float64(kernels.GramEntries(m.Layout))
}

// Open binds the matrix to a backend that is available.
func (m *Matrix) Open(_ Name, double bool) (newton.Backend, error) {
	if double {
		return newBuiltin[float64](m), nil
	}
	return newBuiltin[float32](m), nil
}
