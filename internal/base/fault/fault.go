// Package fault tells the user's mistakes apart from every other failure.
package fault

import (
	"errors"
	"fmt"
)

// ErrInput matches, through errors.Is, every error caused by bad usage or input.
var ErrInput = errors.New("bad input")

type inputError struct{ error }

func (e inputError) Unwrap() error      { return e.error }
func (inputError) Is(target error) bool { return target == ErrInput }

// Inputf is fmt.Errorf for an error that matches ErrInput.
func Inputf(format string, args ...any) error {
	return inputError{fmt.Errorf(format, args...)}
}

// Attempt turns a panic in work into an error.
func Attempt(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return work()
}
