//go:build !(native && cgo)

package blas

import "errors"

var linked = func() (*Library, error) {
	return nil, errors.New("this build is not linked to OpenBLAS: run scripts/install-native.sh, then CGO_ENABLED=1 go build -tags native ./cmd/fuzzyrt")
}
