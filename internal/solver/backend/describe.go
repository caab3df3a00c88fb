package backend

import (
	"slices"
	"strings"

	"fuzzyrt/blas"
)

// Description says what a backend runs on here.
type Description struct {
	Name    Name
	Missing error         // why it cannot be used, and what to install
	Version string        // of its libraries
	Library *blas.Library // its OpenBLAS; nil if it has none
}

// Describe looks for a backend's libraries.
func Describe(name Name) Description {
	d := Description{Name: name}
	if d.Library, d.Missing = libraryOf(name); d.Library != nil {
		d.Version = d.Library.Version
		if name == Cholmod {
			d.Version = cholmodVersion() + ", " + d.Version
		}
	}
	return d
}

// BetterKernel returns the value of OPENBLAS_CORETYPE that would make OpenBLAS use wider vectors
// on a processor with these features than its kernel does, or "" if there is none.
func BetterKernel(kernel string, features []string) string {
	has := func(wanted ...string) bool {
		return !slices.ContainsFunc(wanted, func(feature string) bool { return !slices.Contains(features, feature) })
	}
	// Only the old names are listed, since a kernel that is newer than this list is not slow.
	kernel = strings.ToLower(kernel)
	isAVX2 := kernel == "haswell" || kernel == "zen" || kernel == "excavator"
	isOlder := slices.Contains(strings.Fields(`unknown generic katmai coppermine northwood prescott banias atom core2 penryn
		dunnington nehalem athlon opteron opteron_sse3 barcelona nano sandybridge bobcat bulldozer piledriver steamroller`), kernel)
	switch {
	case (isAVX2 || isOlder) && has("avx512f", "avx512dq", "avx512bw", "avx512vl"):
		return "SkylakeX"
	case isOlder && has("avx2", "fma"):
		return "Haswell"
	}
	return ""
}
