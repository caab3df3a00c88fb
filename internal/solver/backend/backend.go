// Package backend binds a matrix to one of the linear-algebra stacks.
package backend

import (
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/solver/layout"
	"fuzzyrt/kernels"
)

// coreShare is the share of its row's and its column's peak that puts an entry in the core.
const coreShare = 0.04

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
