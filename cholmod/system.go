//go:build native && cgo

package cholmod

// #include <stdlib.h>
// #include "binding.h"
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"unsafe"
)

// System is a symmetric matrix with a fixed pattern, its analysis and its supernodal Cholesky
// factor, all in C's memory and with 64-bit indices. It is not safe for concurrent use.
// CHOLMOD's own loops run on one thread; the BLAS that it calls may use more.
type System struct {
	c        *C.binding_system
	start    []int64
	rows     []int64
	values   []float64
	factored bool
	cost     Cost
}

// Cost describes a factor.
type Cost struct {
	Entries, Flops float64 // without the zeros that pad the supernodes
	Bytes          float64 // the most that CHOLMOD holds while it factors, the matrix included
}

// Analyse orders and analyses the pattern of an upper triangle whose column j has counts[j]
// entries, and whose rising rows the function fill writes. It keeps the order of the columns
// unless AMD or METIS finds a better one.
func Analyse(counts []int, fill func(column int, rows []int64)) (_ *System, err error) {
	entries := 0
	for j, count := range counts {
		if count < 0 || count > j+1 {
			return nil, fmt.Errorf("cholmod: column %d of an upper triangle cannot have %d entries", j, count)
		}
		entries += count
	}
	s := &System{c: (*C.binding_system)(C.calloc(1, C.sizeof_binding_system))}
	if s.c == nil {
		return nil, check("starting", C.CHOLMOD_OUT_OF_MEMORY)
	}
	defer func() {
		if s.values == nil {
			err = errors.Join(err, s.Close())
		}
	}()
	if err := check("storing the matrix", C.binding_start(s.c, C.size_t(len(counts)), C.size_t(entries))); err != nil {
		return nil, err
	}
	s.start, s.rows = unsafe.Slice((*int64)(s.c.matrix.p), len(counts)+1), unsafe.Slice((*int64)(s.c.matrix.i), entries)
	for j, count := range counts {
		s.start[j+1] = s.start[j] + int64(count)
		rows := s.rows[s.start[j]:s.start[j+1]:s.start[j+1]]
		if fill(j, rows); !rises(rows, j+1) {
			return nil, fmt.Errorf("cholmod: the rows of column %d are out of order or below the diagonal", j)
		}
	}
	if err := check("analysing the matrix", C.binding_analyse(s.c)); err != nil {
		return nil, err
	}
	s.values = unsafe.Slice((*float64)(s.c.matrix.x), entries)
	// Factoring takes a permuted copy of the matrix, the factor, and room for one update.
	common, factor := &s.c.common, s.c.factor
	numbers := 2*float64(entries) + float64(factor.xsize) + float64(factor.maxcsize) + 16*float64(len(counts))
	s.cost = Cost{Entries: float64(common.lnz), Flops: float64(common.fl), Bytes: float64(common.memory_inuse) + 8*numbers}
	return s, nil
}

// Cost returns what the analysis found.
func (s *System) Cost() Cost { return s.cost }

// Column returns the entries of column j, whose values are for the caller to set. Both are
// valid until Close, and the rows must not be changed.
func (s *System) Column(j int) (rows []int64, values []float64) {
	from, to := s.start[j], s.start[j+1]
	return s.rows[from:to:to], s.values[from:to:to]
}

// Factor factors the matrix with its present values, which it keeps. It may fail with ErrNotPositive.
func (s *System) Factor() error {
	if s.c == nil {
		return errors.New("cholmod: the system is closed")
	}
	err := check("factoring", C.binding_factor(s.c))
	if s.factored = err == nil; !s.factored {
		return err
	}
	// This sets aside the memory of every later solve, and shows a NaN, which the BLAS may let pass.
	zeros := make([]float64, len(s.start)-1)
	if err = s.Solve(zeros); err == nil && slices.ContainsFunc(zeros, func(v float64) bool { return v != 0 }) {
		err = ErrNotPositive
	}
	s.factored = err == nil
	return err
}

// Solve overwrites v with the solution, after Factor.
func (s *System) Solve(v []float64) error {
	if !s.factored || len(v) != len(s.start)-1 {
		return errors.New("cholmod: there is no factor that matches the vector")
	}
	if len(v) == 0 {
		return nil
	}
	return check("solving", C.binding_solve(s.c, (*C.double)(&v[0])))
}

// Close frees the memory, and reports any that CHOLMOD still counts. Closing twice is harmless.
func (s *System) Close() error {
	c := s.c
	if *s = (System{}); c == nil {
		return nil
	}
	defer C.free(unsafe.Pointer(c))
	if err := check("freeing memory", C.binding_finish(c)); err != nil {
		return err
	}
	if c.common.malloc_count != 0 {
		return fmt.Errorf("cholmod: %d blocks of memory were not freed", c.common.malloc_count)
	}
	return nil
}
