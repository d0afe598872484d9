package kith

import (
	"context"
	"fmt"

	"github.com/kithdb/kith/internal/live"
	_ "github.com/kithdb/kith/plugin/builtin" // The built-in methods register as any plugin does.
	"github.com/kithdb/kith/store"
	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/kv"
)

// minMemory is the smallest budget within which the backend itself can work.
const minMemory = 32 << 20

// DB is an open database. It is safe for concurrent use.
type DB struct {
	store    *store.Store
	readOnly bool
	memory   budget
}

// budget divides the memory that a DB may hold. Its zero sets no bounds.
type budget int64

func (b budget) cache() int64   { return int64(b) / 8 }
func (b budget) backend() int64 { return int64(b) / 8 }
func (b budget) work() int64    { return int64(b) - b.cache() - b.backend() }

// NoSync lets commits return before they are on disk. A crash of the machine,
// though not of the process, may then lose the last ones. For Open.
func NoSync() Option { return option("NoSync", callOpen, func(s *settings) { s.open.NoSync = true }) }

// ReadOnly opens a database that exists, and refuses writes. For Open.
func ReadOnly() Option {
	return option("ReadOnly", callOpen, func(s *settings) { s.open.ReadOnly, s.open.MustExist = true, true })
}

// MustExist fails with [ErrNotExist] rather than create a database. For Open.
func MustExist() Option {
	return option("MustExist", callOpen, func(s *settings) { s.open.MustExist = true })
}

// InMemory makes a database that is gone when it is closed, and whose location
// is only a name for it in messages. For Open.
func InMemory() Option {
	return option("InMemory", callOpen, func(s *settings) { s.backend = badgerkv.OpenInMemory })
}

// Backend keeps the database elsewhere than in a Badger directory of its own:
// see pgkv.Open and badgerkv.Within. For Open.
func Backend(open kv.Opener) Option {
	return checkedOption("Backend", callOpen, open != nil, "a function", func(s *settings) { s.backend = open })
}

// Memory bounds, in bytes, the caches together with any one import or method.
// An import sorts on disk to stay within it, a method sweeps the stored lists
// if it can, and otherwise they fail with [ErrOverBudget]. For Open.
func Memory(bytes int64) Option {
	return checkedOption("Memory", callOpen, bytes >= minMemory, "at least 32 MiB", func(s *settings) { s.open.Memory = bytes })
}

// Open opens the database at a location, by default a directory, and creates it
// if there is none.
func Open(location string, options ...Option) (*DB, error) {
	return OpenContext(context.Background(), location, options...)
}

// OpenContext is Open with a context, which bounds only the opening.
func OpenContext(ctx context.Context, location string, options ...Option) (*DB, error) {
	s, err := gather(callOpen, "Open", options)
	if err != nil {
		return nil, err
	}
	db := &DB{readOnly: s.open.ReadOnly, memory: budget(s.open.Memory)}
	if s.backend == nil {
		s.backend = badgerkv.Open
	}
	s.open.Memory, s.open.Verify = db.memory.backend(), store.Verify
	backend, err := s.backend(ctx, location, s.open)
	if err != nil {
		return nil, err
	}
	follower := live.Follower{Memory: db.memory.work()}
	db.store, err = store.Open(ctx, backend, store.Options{ReadOnly: db.readOnly, CacheSize: db.memory.cache(), Follow: follower.Follow})
	if err != nil {
		return nil, fmt.Errorf("open database: %w", err)
	}
	return db, nil
}

// Close closes the database. Work under way, and any later, fails with [ErrClosed].
func (db *DB) Close() error { return db.store.Close() }

// View runs fn on a snapshot, which commits neither change nor wait for.
func (db *DB) View(ctx context.Context, fn func(*Tx) error) error {
	return db.store.View(ctx, func(tx *store.Tx) error { return fn(&Tx{db, tx}) })
}

// Update runs fn once, as the only writer. If it returns nil, its changes and
// their effect on live labellings are committed together. If it fails or
// panics, or ctx is cancelled, nothing is.
//
// An Update holds at least 2,000 edge changes, and the deletion of a node with
// any number of edges. One that is too large fails with [ErrTooLarge]; [DB.Load]
// has no such limit.
func (db *DB) Update(ctx context.Context, fn func(*Tx) error) error {
	return db.store.Update(ctx, func(tx *store.Tx) error { return fn(&Tx{db, tx}) })
}

// read runs one reading call on a snapshot of its own.
func read[T any](ctx context.Context, db *DB, fn func(*Tx) (T, error)) (result T, err error) {
	err = db.View(ctx, func(tx *Tx) (err error) {
		result, err = fn(tx)
		return err
	})
	if err != nil {
		var none T
		return none, err
	}
	return result, nil
}

// Stats describes the database from its running totals.
func (db *DB) Stats(ctx context.Context) (Stats, error) { return read(ctx, db, (*Tx).Stats) }
