//go:build !amd64 || noasm

package compact

var vectorKernels = portableKernels
