//go:build native && cgo

package blas

/*
#cgo LDFLAGS: -lopenblas
#cgo linux LDFLAGS: -ldl
#cgo darwin,arm64 LDFLAGS: -L/opt/homebrew/opt/openblas/lib
#cgo darwin,amd64 LDFLAGS: -L/usr/local/opt/openblas/lib

#define _GNU_SOURCE
#include <dlfcn.h>

char *openblas_get_config(void);
char *openblas_get_corename(void);
int openblas_get_parallel(void);
int openblas_get_num_threads(void);
void openblas_set_num_threads(int);
void spotrf_(char *, int *, float *, int *, int *);
void dpotrf_(char *, int *, double *, int *, int *);

// LAPACKE would transpose a row-major matrix into a copy and back. Its upper triangle is already
// the lower triangle of a column-major one.
static int spotrf_upper(int n, float *a, int stride) {
	int info;
	spotrf_("L", &n, a, &stride, &info);
	return info;
}

static int dpotrf_upper(int n, double *a, int stride) {
	int info;
	dpotrf_("L", &n, a, &stride, &info);
	return info;
}

static void set_openmp_threads(int n) {
	void (*set)(int) = dlsym(RTLD_DEFAULT, "omp_set_num_threads");
	if (set) set(n);
}

static const char *openblas_file(void) {
	Dl_info info;
	return dladdr(openblas_get_config(), &info) ? info.dli_fname : "";
}
*/
import "C"

import (
	"fmt"
	"sync"

	"gonum.org/v1/netlib/blas/netlib"
)

var linked = sync.OnceValues(func() (*Library, error) {
	b := build{
		path: C.GoString(C.openblas_file()), config: C.GoString(C.openblas_get_config()),
		kernel: C.GoString(C.openblas_get_corename()), parallel: int(C.openblas_get_parallel()),
	}
	l, err := b.library(threadControl{
		get:       func() int { return int(C.openblas_get_num_threads()) },
		set:       func(n int) { C.openblas_set_num_threads(C.int(n)) },
		setOpenMP: func(n int) { C.set_openmp_threads(C.int(n)) },
	})
	if err != nil {
		return nil, fmt.Errorf("this build is linked to %s, but %w: run scripts/install-native.sh and build again", b.path, err)
	}
	l.bindRowMajor(netlib.Implementation{}, spotrf, dpotrf)
	return l, nil
})

func spotrf(a Matrix[float32]) bool {
	return C.spotrf_upper(C.int(a.Rows), (*C.float)(&a.Data[0]), C.int(a.Stride)) == 0
}

func dpotrf(a Matrix[float64]) bool {
	return C.dpotrf_upper(C.int(a.Rows), (*C.double)(&a.Data[0]), C.int(a.Stride)) == 0
}
