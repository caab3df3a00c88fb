//go:build native && cgo

package cholmod

/*
#cgo CFLAGS: -I/usr/include/suitesparse -I/usr/local/include/suitesparse
#cgo darwin,arm64 CFLAGS: -I/opt/homebrew/include/suitesparse
#cgo darwin,arm64 LDFLAGS: -L/opt/homebrew/lib
#cgo LDFLAGS: -lcholmod
#cgo linux LDFLAGS: -ldl

#include "binding.h"
*/
import "C"

import (
	"errors"
	"fmt"
)

// ErrNotPositive reports a matrix that is not positive definite to working precision.
var ErrNotPositive = errors.New("the matrix is not positive definite")

// Version returns the version of the library in use, such as "3.0.14".
func Version() string {
	var parts [3]C.int
	C.cholmod_version(&parts[0])
	return fmt.Sprintf("%d.%d.%d", parts[0], parts[1], parts[2])
}

// check turns the status that a call ended with into an error.
func check(doing string, status C.int) error {
	switch status {
	case C.CHOLMOD_OK, C.CHOLMOD_DSMALL: // the latter only warns of a small pivot
		return nil
	case C.CHOLMOD_NOT_POSDEF:
		return ErrNotPositive
	case C.CHOLMOD_OUT_OF_MEMORY:
		return fmt.Errorf("CHOLMOD ran out of memory while %s", doing)
	case C.CHOLMOD_TOO_LARGE:
		return fmt.Errorf("CHOLMOD found the matrix too large for its integers while %s", doing)
	case C.CHOLMOD_NOT_INSTALLED:
		return fmt.Errorf("CHOLMOD lacks a module that it needs for %s: install a build with its GPL modules", doing)
	}
	return fmt.Errorf("CHOLMOD failed with status %d while %s", int(status), doing)
}
