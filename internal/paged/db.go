package paged

import (
	"bytes"
	"context"
	"errors"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/kithdb/kith/store/kv"
)

// DB runs transactions on a backend. It is safe for concurrent use.
type DB struct {
	backend  kv.Store
	cache    *cache
	readOnly bool

	turn   chan struct{}
	writer atomic.Uint64 // the goroutine that holds the turn
	last   Version       // this DB's last commit; guarded by the turn

	mu        sync.Mutex
	idle      sync.Cond
	calls     int // backend calls under way
	open      map[*Tx]struct{}
	committed chan struct{}
	closed    chan struct{}
	closing   sync.Once
}

// Open checks the backend's format and takes it over: Close closes it.
func Open(ctx context.Context, backend kv.Store, cacheSize int64, readOnly bool) (*DB, error) {
	db := &DB{
		backend: backend, cache: newCache(cacheSize), readOnly: readOnly,
		turn: make(chan struct{}, 1), open: map[*Tx]struct{}{},
		committed: make(chan struct{}), closed: make(chan struct{}),
	}
	db.idle.L = &db.mu
	littered := false
	err := db.View(ctx, func(tx *Tx) (err error) {
		if err = Verify(ctx, tx.reader); err == nil && !readOnly {
			littered, err = tx.littered()
		}
		return err
	})
	if err != nil {
		return nil, errors.Join(err, backend.Close())
	}
	if littered {
		db.collect(ctx)
	}
	return db, nil
}

// Remote reports whether reads are round trips and other processes may write.
func (db *DB) Remote() bool { return db.backend.Remote() }

// Committed returns a channel that is closed at this DB's next commit.
func (db *DB) Committed() <-chan struct{} {
	db.mu.Lock()
	defer db.mu.Unlock()
	return db.committed
}

// Closed returns a channel that Close closes.
func (db *DB) Closed() <-chan struct{} { return db.closed }

func (db *DB) isClosed() bool {
	select {
	case <-db.closed:
		return true
	default:
		return false
	}
}

// Close cancels the open transactions and closes the backend. It waits for
// backend calls, but never for a caller's own code, which may be what called it.
func (db *DB) Close() (err error) {
	db.closing.Do(func() { err = db.close() })
	return err
}

func (db *DB) close() error {
	db.mu.Lock()
	defer db.mu.Unlock()
	close(db.closed)
	for tx := range db.open {
		tx.cancel(kv.ErrClosed)
	}
	for db.calls > 0 {
		db.idle.Wait()
	}
	for tx := range db.open {
		if tx.reader != nil {
			tx.reader.Release()
		}
	}
	clear(db.open)
	return db.backend.Close()
}

// call runs a backend call, unless the DB is closed.
func (db *DB) call(do func() error) error {
	db.mu.Lock()
	if db.isClosed() {
		db.mu.Unlock()
		return kv.ErrClosed
	}
	db.calls++
	db.mu.Unlock()
	defer func() {
		db.mu.Lock()
		if db.calls--; db.calls == 0 {
			db.idle.Broadcast()
		}
		db.mu.Unlock()
	}()
	err := do()
	if errors.Is(err, context.Canceled) && !errors.Is(err, kv.ErrUnknownOutcome) && db.isClosed() {
		return kv.ErrClosed
	}
	return err
}

// View runs fn on a snapshot.
func (db *DB) View(ctx context.Context, fn func(*Tx) error) error {
	return db.run(ctx, false, fn)
}

// Update runs fn as the only writer, and commits if it returns nil.
func (db *DB) Update(ctx context.Context, fn func(*Tx) error) error {
	littered := false
	err := db.write(ctx, func(tx *Tx) error {
		defer func() { littered = tx.head.Litter || tx.staged && !tx.committed }()
		if err := fn(tx); err != nil {
			return err
		}
		return tx.commit()
	})
	if littered {
		db.collect(ctx)
	}
	return err
}

func (db *DB) write(ctx context.Context, fn func(*Tx) error) error {
	self := goroutineID()
	switch {
	case db.isClosed():
		return kv.ErrClosed
	case db.readOnly:
		return kv.ErrReadOnly
	case db.writer.Load() == self:
		return ErrNestedUpdate
	}
	select {
	case db.turn <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	case <-db.closed:
		return kv.ErrClosed
	}
	db.writer.Store(self)
	defer func() {
		db.writer.Store(0)
		<-db.turn
	}()
	return db.run(ctx, true, fn)
}

func (db *DB) run(ctx context.Context, writable bool, fn func(*Tx) error) error {
	tx := &Tx{db: db}
	tx.ctx, tx.cancel = context.WithCancelCause(ctx)
	db.mu.Lock()
	db.open[tx] = struct{}{}
	db.mu.Unlock()
	defer db.end(tx)
	if err := tx.call(func() error { return tx.begin(writable) }); err != nil {
		return err
	}
	err := fn(tx)
	if errors.Is(err, context.Canceled) && ctx.Err() == nil && db.isClosed() && !errors.Is(err, kv.ErrUnknownOutcome) {
		return kv.ErrClosed
	}
	if err == nil {
		return tx.err
	}
	return err
}

func (db *DB) end(tx *Tx) {
	// If the DB is closed, Close releases the reader.
	_ = db.call(func() error {
		if tx.reader != nil {
			tx.reader.Release()
		}
		return nil
	})
	tx.cancel(ErrTxDone)
	db.mu.Lock()
	defer db.mu.Unlock()
	if !db.isClosed() || tx.reader == nil {
		delete(db.open, tx)
	}
	if tx.committed {
		close(db.committed)
		db.committed = make(chan struct{})
	}
}

// goroutineID is the only way to tell a nested Update, which would wait for
// itself, from a concurrent one: the closure is handed no context to mark.
func goroutineID() uint64 {
	var stack [40]byte
	fields := bytes.Fields(stack[:runtime.Stack(stack[:], false)])
	id, _ := strconv.ParseUint(string(fields[1]), 10, 64)
	return id
}
