// Package kernels holds the hot loops behind systems of the form AᵀDA + diagonal: products with
// a tiled sparse matrix, assembly of its Gram matrix, and an envelope Cholesky factorisation.
//
// All dense data lies in strips: runs of lines of 48 numbers. That is the packed form which the
// micro-kernels read, so nothing is repacked between assembly, factorisation and solves. Each
// micro-kernel exists for AVX-512, for AVX2 with FMA and in portable Go; the build tag noasm
// leaves only the last. Those for 16-bit numbers have the portable float32 ones for twins.
package kernels

//go:generate go run ./internal/gen -out micro_amd64.s -stubs micro_stubs_amd64.go -pkg kernels
