//go:build !(native && cgo)

package backend

import (
	"errors"

	"fuzzyrt/blas"
	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/kernels"
)

var errNoCholmod = errors.New("this build is not linked to CHOLMOD: run scripts/install-native.sh, then CGO_ENABLED=1 go build -tags native ./cmd/fuzzyrt")

func cholmodLibrary() (*blas.Library, error)    { return nil, errNoCholmod }
func cholmodVersion() string                    { return "" }
func (*Matrix) supernodalBytes(float64) float64 { return 0 }

func newSupernodal[T kernels.Float](*Matrix, Precision, *blas.Library) (newton.Backend, error) {
	return nil, errNoCholmod
}
