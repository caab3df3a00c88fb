package blas

import "sync"

var loadOnce = sync.OnceValues(load)

// OpenBLAS loads OpenBLAS, on the first call, from the file that the environment variable
// FUZZYRT_OPENBLAS names or else from the usual places. It needs no cgo. The error says what to install.
func OpenBLAS() (*Library, error) { return loadOnce() }

// Netlib returns the OpenBLAS that a build with the tag native is linked to, or else says how to
// make such a build.
func Netlib() (*Library, error) { return linked() }
