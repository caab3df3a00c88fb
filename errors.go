package fuzzyrt

import (
	"fmt"

	"fuzzyrt/internal/base/fault"
)

// ErrInput matches, through errors.Is, every error that the caller can mend: a bad case, protocol
// or option. Its message names the file, the place and the remedy.
var ErrInput = fault.ErrInput

// recoverInto, when deferred, keeps a bug in this module from ending the caller's process.
func recoverInto(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("fuzzyrt: internal error: %v", cause)
	}
}
