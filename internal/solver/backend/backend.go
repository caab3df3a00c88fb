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

// Precision says what a backend holds in float64.
type Precision uint8

// The precisions.
const (
	Single   Precision = iota // nothing
	Promoted                  // the factor, and the heavy rows
	Double                    // the factor, and every row
)

func (p Precision) factorEntryBytes() float64 {
	if p == Single {
		return 4
	}
	return 8
}

// Matrix is a matrix with an order of its rows and columns. It serves one backend at a time.
type Matrix struct {
	Config kernels.Config
	Whole  *sparse.Stack

	core    *sparse.Core // nil while it is not needed
	layout  *layout.Layout
	compact *compact.Matrix
}

// Analyse prepares a matrix for any backend.
func Analyse(a *sparse.Stack, config kernels.Config) *Matrix {
	m := &Matrix{Config: config, Whole: a}
	m.layout = layout.Arrange(a, m.Core().Stack, m.workers())
	return m
}

// Core returns the matrix's large entries.
func (m *Matrix) Core() *sparse.Core {
	if m.core == nil {
		m.core = m.Whole.Core(coreShare, m.workers())
	}
	return m.core
}

// Release frees the rows that its backends have copied, which the garbage collector may not see. None may be open.
func (m *Matrix) Release() {
	if m.compact != nil {
		m.compact.Release()
	}
}

// tiling returns the layout with the pattern of its tiles, which Double needs.
func (m *Matrix) tiling() *layout.Layout {
	if m.layout.Widths == nil {
		m.layout = m.layout.For(m.Whole, m.workers())
	}
	return m.layout
}

// compacted returns the form that the other precisions need.
func (m *Matrix) compacted() *compact.Matrix {
	if m.compact == nil {
		m.compact = compact.New(m.Config, m.Whole, m.Core(), m.layout)
	}
	return m.compact
}
