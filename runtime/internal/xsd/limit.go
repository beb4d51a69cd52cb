package xsd

import (
	"errors"
	"fmt"
)

// limitError refuses text that may well be valid, because it passes a limit of the engine.
type limitError struct{ error }

// Limitf returns an error for which IsLimit holds.
func Limitf(format string, args ...any) error { return limitError{fmt.Errorf(format, args...)} }

// IsLimit reports whether an error is, or wraps, one of Limitf.
func IsLimit(err error) bool {
	_, ok := errors.AsType[limitError](err)
	return ok
}
