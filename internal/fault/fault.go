// Package fault tells mistakes in what the user gave from failures of the
// program, because the two have different exit statuses.
package fault

import (
	"errors"
	"fmt"
)

type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// Input marks err as caused by bad usage or input. It keeps nil.
func Input(err error) error {
	if err == nil {
		return nil
	}
	return inputError{err}
}

// Inputf is Input(fmt.Errorf(format, args...)).
func Inputf(format string, args ...any) error {
	return inputError{fmt.Errorf(format, args...)}
}

// IsInput reports whether err, or an error that it wraps, was marked by Input.
func IsInput(err error) bool { return errors.As(err, new(inputError)) }
