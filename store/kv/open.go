package kv

import "context"

// Options are what kith asks of any backend when it opens one.
type Options struct {
	// ReadOnly makes Begin fail with ErrReadOnly. It implies MustExist.
	ReadOnly bool
	// MustExist makes opening fail with ErrNotExist rather than create a store.
	MustExist bool
	// NoSync lets Commit return before its writes are durable.
	NoSync bool
	// Memory is the most bytes that the backend should hold; 0 leaves it to choose.
	Memory int64
	// Verify, if set, reads an existing store before the backend changes any
	// of it. Opening fails with its error. It may be called more than once, and
	// is not called on a store that the open creates.
	Verify func(ctx context.Context, r Reader) error
}

// Opener opens the store at a location, such as a directory or a URL.
type Opener func(ctx context.Context, location string, options Options) (Store, error)
