// Package badgerkv keeps a kith database in Badger.
package badgerkv

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"

	"github.com/kithdb/kith/store/kv"
)

// Open opens the store in a directory.
func Open(ctx context.Context, dir string, o kv.Options) (kv.Store, error) {
	_, err := os.Stat(filepath.Join(dir, "MANIFEST"))
	if err != nil && (o.MustExist || o.ReadOnly) {
		return nil, kv.ErrNotExist
	}
	if err != nil {
		o.Verify = nil
	}
	return open(ctx, badger.DefaultOptions(dir).WithReadOnly(o.ReadOnly).WithSyncWrites(!o.NoSync), o)
}

// OpenInMemory opens an empty store that lasts until Close. It ignores the location.
func OpenInMemory(ctx context.Context, _ string, o kv.Options) (kv.Store, error) {
	o.Verify = nil
	return open(ctx, badger.DefaultOptions("").WithInMemory(true).WithMemTableSize(16<<20), o)
}

func open(ctx context.Context, b badger.Options, o kv.Options) (kv.Store, error) {
	db, err := badger.Open(b.WithLogger(nil).WithCompression(options.None).WithBlockCacheSize(0).WithDetectConflicts(false))
	if err != nil {
		if strings.Contains(err.Error(), "directory lock") {
			return nil, kv.ErrInUse
		}
		return nil, err
	}
	s := &store{db: db, turn: make(chan struct{}, 1), readOnly: o.ReadOnly}
	if o.Verify != nil {
		if err := o.Verify(ctx, &tx{s: s}); err != nil {
			return nil, errors.Join(err, db.Close())
		}
	}
	return s, nil
}

type store struct {
	db       *badger.DB
	turn     chan struct{}
	readOnly bool
}

func (s *store) Remote() bool { return false }
func (s *store) Close() error { return s.db.Close() }

func (s *store) Snapshot(ctx context.Context) (kv.Reader, error) {
	t := &tx{s: s}
	if err := t.usable(ctx); err != nil {
		return nil, err
	}
	t.txn = s.db.NewTransaction(false)
	return t, nil
}

func (s *store) Begin(ctx context.Context) (kv.Writer, error) {
	t := &tx{s: s}
	if err := t.usable(ctx); err != nil {
		return nil, err
	}
	if s.readOnly {
		return nil, kv.ErrReadOnly
	}
	select {
	case s.turn <- struct{}{}:
		return t, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// tx is a snapshot if it has a txn, and otherwise the writer.
type tx struct {
	s                   *store
	txn                 *badger.Txn
	released, committed atomic.Bool
}

func (t *tx) usable(ctx context.Context) error {
	if t.released.Load() || t.committed.Load() || t.s.db.IsClosed() {
		return kv.ErrClosed
	}
	return ctx.Err()
}

func (t *tx) view(ctx context.Context, read func(*badger.Txn) error) error {
	if err := t.usable(ctx); err != nil {
		return err
	}
	if t.txn != nil {
		return read(t.txn)
	}
	return t.s.db.View(read)
}

func prefixed(key []byte) []byte { return append([]byte{'k'}, key...) }

func (t *tx) Get(ctx context.Context, key []byte) (value []byte, err error) {
	err = t.view(ctx, func(txn *badger.Txn) error {
		item, err := txn.Get(prefixed(key))
		if errors.Is(err, badger.ErrKeyNotFound) {
			return nil
		}
		if err == nil {
			value, err = item.ValueCopy(nil)
		}
		return err
	})
	return value, err
}

func (t *tx) GetMany(ctx context.Context, keys [][]byte) (values [][]byte, err error) {
	values = make([][]byte, len(keys))
	for i, key := range keys {
		if values[i], err = t.Get(ctx, key); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func (t *tx) Scan(ctx context.Context, start, end []byte, visit func(key, value []byte) error) error {
	return t.view(ctx, func(txn *badger.Txn) error {
		it := txn.NewIterator(badger.IteratorOptions{})
		defer it.Close()
		for it.Seek(prefixed(start)); it.Valid(); it.Next() {
			key := it.Item().Key()[1:]
			if end != nil && bytes.Compare(key, end) >= 0 {
				break
			}
			if err := it.Item().Value(func(v []byte) error { return visit(key, v) }); err != nil {
				return err
			}
		}
		return nil
	})
}

func (t *tx) Release() {
	switch {
	case t.released.Swap(true):
	case t.txn != nil:
		t.txn.Discard()
	default:
		<-t.s.turn
	}
}

type setter interface {
	Set(key, value []byte) error
	Delete(key []byte) error
}

func (t *tx) apply(ctx context.Context, to setter, writes []kv.Write) error {
	err := errors.Join(t.usable(ctx), kv.CheckWrites(writes))
	for i := 0; err == nil && i < len(writes); i++ {
		if w := writes[i]; w.Value == nil {
			err = to.Delete(prefixed(w.Key))
		} else {
			err = to.Set(prefixed(w.Key), w.Value)
		}
	}
	return err
}

func (t *tx) Stage(ctx context.Context, writes []kv.Write) error {
	batch := t.s.db.NewWriteBatch()
	defer batch.Cancel()
	if err := t.apply(ctx, batch, writes); err != nil {
		return err
	}
	return batch.Flush()
}

func (t *tx) Commit(ctx context.Context, writes []kv.Write) error {
	err := t.s.db.Update(func(txn *badger.Txn) error { return t.apply(ctx, txn, writes) })
	if errors.Is(err, badger.ErrTxnTooBig) {
		return kv.ErrTooLarge
	}
	t.committed.Store(true)
	return err
}
