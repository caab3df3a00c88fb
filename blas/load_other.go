//go:build !((linux || darwin) && (amd64 || arm64) && !android && !ios && !static)

package blas

import "errors"

func load() (*Library, error) {
	return nil, errors.New("this build cannot load OpenBLAS: that takes Linux or macOS on amd64 or arm64, and a build without the tag static")
}
