// Package kv is the seam between kith and an ordered key-value store.
//
// A backend offers snapshot reads and one writer at a time. Every call may be
// a network round trip and other processes may write to the same store, so
// callers read many keys at once and hand over a commit's writes together.
// Package kvtest holds the suite that a backend must pass.
package kv

import (
	"context"
	"errors"
)

// Keys hold 1 to MaxKeySize bytes, and values 1 to MaxValueSize.
const (
	MaxKeySize   = 256
	MaxValueSize = 1_000_000
)

// Errors on opening a store.
var (
	ErrNotExist = errors.New("database does not exist")
	ErrForeign  = errors.New("not a kith database")
	ErrInUse    = errors.New("database is in use by another process")

	ErrNewerFormat = errors.New("database was written by a newer version of kith")
)

// Errors on using a store.
var (
	ErrClosed         = errors.New("database is closed")
	ErrReadOnly       = errors.New("database is read-only")
	ErrCorrupt        = errors.New("database is damaged")
	ErrNoSpace        = errors.New("not enough free disk space")
	ErrTooLarge       = errors.New("too large for one transaction")
	ErrUnknownOutcome = errors.New("the commit may or may not have been applied")
)

// Store is an ordered key-value store. It is safe for concurrent use.
type Store interface {
	// Snapshot returns a view that later commits do not change. It does not
	// wait for a writer.
	Snapshot(ctx context.Context) (Reader, error)

	// Begin waits until no other Writer is open on the store, in this process
	// or any other, and returns one that sees every earlier commit.
	Begin(ctx context.Context) (Writer, error)

	// Remote reports whether reads are round trips and other processes may
	// commit, which makes it worth reading ahead and polling for changes.
	Remote() bool

	// Close ends the store's goroutines and frees its resources. Callers
	// release every Reader and Writer first.
	Close() error
}

// Reader reads one state of a store. It is safe for concurrent use.
type Reader interface {
	// Get returns a value that the caller owns, or nil if key is absent.
	Get(ctx context.Context, key []byte) ([]byte, error)

	// GetMany is Get for each key, in one round trip.
	GetMany(ctx context.Context, keys [][]byte) ([][]byte, error)

	// Scan calls visit, in key order, for each key in [start, end); a nil end
	// is no bound. It stops at visit's first error and returns it. The slices
	// are valid until visit returns. visit may call this Reader, and Stage on
	// keys outside the range.
	Scan(ctx context.Context, start, end []byte, visit func(key, value []byte) error) error

	// Release ends the Reader. It may be called more than once.
	Release()
}

// Writer holds the store's one turn to write, until Release. Its reads see
// what it has staged.
type Writer interface {
	Reader

	// Stage is the bulk path: any number of writes, to distinct keys, with no
	// promise of atomicity. Until Commit succeeds, any part of them may be
	// stored and seen by snapshots, or lost. So callers stage only keys that
	// nothing committed points to.
	Stage(ctx context.Context, writes []Write) error

	// Commit applies writes, to distinct keys, all or none, and never without
	// all that was staged. After ErrTooLarge nothing was applied and the Writer
	// is still usable; after any other result only Release is.
	Commit(ctx context.Context, writes []Write) error
}

// Write sets Key to Value, or deletes it if Value is nil. Neither slice is
// changed after it is handed over, by the caller or the backend.
type Write struct {
	Key, Value []byte
}
