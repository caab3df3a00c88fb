// Package backend binds a matrix to one of the linear-algebra stacks.
package backend

import (
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/compact"
	"fuzzyrt/internal/solver/layout"
	"fuzzyrt/kernels"
)

// coreShare is the share of its row's and its column's peak that puts an entry in the core.
const coreShare = 0.04

// Matrix is a matrix and its core, with an order of their rows and columns. It serves one backend at a time.
type Matrix struct {
	Config kernels.Config
	Whole  *sparse.Stack
	Core   *sparse.Core

	layout  *layout.Layout
	compact *compact.Matrix
}

// Analyse prepares a matrix for any backend.
func Analyse(a *sparse.Stack, config kernels.Config) *Matrix {
	m := &Matrix{Config: config, Whole: a}
	m.Core = a.Core(coreShare, m.workers())
	m.layout = layout.Arrange(a, m.Core.Stack, m.workers())
	return m
}

// tiling returns the layout with the pattern of its tiles, which float64 needs.
func (m *Matrix) tiling() *layout.Layout {
	if m.layout.Widths == nil {
		m.layout = m.layout.For(m.Whole, m.workers())
	}
	return m.layout
}

// compacted returns the form that float32 needs.
func (m *Matrix) compacted() *compact.Matrix {
	if m.compact == nil {
		m.compact = compact.New(m.Config, m.Whole, m.Core, m.layout)
	}
	return m.compact
}
