package store

import (
	"bytes"
	"context"
	"errors"
	"sync/atomic"

	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/internal/paged"
	"github.com/kithdb/kith/store/kv"
)

const defaultCacheSize = 256 << 20

// Options configure a Store.
type Options struct {
	ReadOnly bool
	// CacheSize is the most bytes of pages to keep in memory; 0 means 256 MiB.
	CacheSize int64
	// Follow brings a live labelling up to date with changes to the graph, inside
	// the transaction that made them. It returns false if it lacks the method.
	Follow func(tx *Tx, labelling *labels.Index, changes *labels.Changes) (followed bool, err error)
}

// Store is a property graph. It is safe for concurrent use.
type Store struct {
	pages   *paged.DB
	options Options
	// viewed is the root that the last View decoded. Views share it, since they
	// never change it.
	viewed atomic.Pointer[decodedRoot]
}

type decodedRoot struct {
	encoded []byte
	root    root
}

// Open returns the graph that a backend holds, and takes the backend over: it
// is closed with the Store, or if Open fails.
func Open(ctx context.Context, backend kv.Store, options Options) (*Store, error) {
	if options.CacheSize <= 0 {
		options.CacheSize = defaultCacheSize
	}
	pages, err := paged.Open(ctx, backend, options.CacheSize, options.ReadOnly)
	if err != nil {
		return nil, err
	}
	return &Store{pages: pages, options: options}, nil
}

// Verify refuses a backend that holds anything but a graph of a known format.
// It suits [kv.Options.Verify].
func Verify(ctx context.Context, reader kv.Reader) error { return paged.Verify(ctx, reader) }

// Close makes work under way fail with [kv.ErrClosed], and closes the backend.
func (s *Store) Close() error { return s.pages.Close() }

// View runs fn on a snapshot.
func (s *Store) View(ctx context.Context, fn func(*Tx) error) error {
	return s.pages.View(ctx, func(pages *paged.Tx) error {
		tx, err := s.begin(pages)
		if err != nil {
			return err
		}
		return fn(tx)
	})
}

// Update runs fn as the only writer. Its changes are committed together if it
// returns nil, and dropped if it fails or panics. fn runs at most once.
func (s *Store) Update(ctx context.Context, fn func(*Tx) error) error {
	var tx *Tx
	committing := false
	err := s.pages.Update(ctx, func(pages *paged.Tx) (err error) {
		if tx, err = s.begin(pages); err != nil {
			return err
		}
		if err = fn(tx); err == nil {
			err = tx.finish()
		}
		committing = err == nil
		return err
	})
	if committing && errors.Is(err, kv.ErrTooLarge) {
		return errUpdateTooLarge
	}
	if err != nil {
		return err
	}
	for _, notify := range tx.afterCommit {
		notify(tx.report)
	}
	return nil
}

func (s *Store) begin(pages *paged.Tx) (*Tx, error) {
	tx, encoded := &Tx{store: s, pages: pages}, pages.Root()
	if last := s.viewed.Load(); last != nil && !tx.Writable() && bytes.Equal(last.encoded, encoded) {
		tx.root = last.root
		return tx, nil
	}
	var err error
	if tx.root, err = decodeRoot(encoded); err == nil && !tx.Writable() {
		s.viewed.Store(&decodedRoot{encoded, tx.root})
	}
	return tx, err
}
