package blas

import (
	"errors"
	"strconv"
	"strings"
)

var errWideIntegers = errors.New("it is an OpenBLAS with 64-bit integers (ILP64), and the usual 32-bit build is needed")

// build is what an OpenBLAS says of itself.
type build struct {
	path     string
	config   string // from openblas_get_config
	kernel   string // from openblas_get_corename
	parallel int    // from openblas_get_parallel
}

// library returns a Library that lacks only its routines.
func (b build) library(control threadControl) (*Library, error) {
	const pthreads, openMP = 1, 2
	l := &Library{Version: "OpenBLAS", Path: b.path, Kernel: b.kernel, Threading: "serial", threads: &control}
	// A serial build may have no locks. The others have work areas for MAX_THREADS callers.
	control.maxCallers = 1
	for i, word := range strings.Fields(b.config) {
		limit, isLimit := strings.CutPrefix(word, "MAX_THREADS=")
		switch {
		case word == "USE64BITINT":
			return nil, errWideIntegers
		case i == 1 && strings.HasPrefix(b.config, "OpenBLAS "):
			l.Version += " " + word
		case isLimit && (b.parallel == pthreads || b.parallel == openMP):
			callers, _ := strconv.Atoi(limit) // 0 if it is no number
			control.maxCallers = max(1, callers)
		}
	}
	switch b.parallel {
	case openMP:
		l.Threading = "OpenMP"
		return l, nil
	case pthreads:
		l.Threading = "pthreads"
	}
	control.setOpenMP = nil
	return l, nil
}
