// Package cholmod binds SuiteSparse's CHOLMOD: its supernodal Cholesky factorisation and its
// sparse products. It is empty unless it is built with cgo and the tag native.
//
// The parts of CHOLMOD that it calls are under the GNU GPL, version 2 or later.
package cholmod
