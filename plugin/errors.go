package plugin

import "errors"

// Errors of the caller.
var (
	// ErrUnknownMethod means that no method of that name and kind is registered.
	ErrUnknownMethod = errors.New("unknown method")
	// ErrBadParam means that a parameter is unknown, missing or out of range.
	ErrBadParam = errors.New("bad parameter")
)

// ErrFaulty means that a plugin panicked or returned a malformed result.
var ErrFaulty = errors.New("faulty plugin")
