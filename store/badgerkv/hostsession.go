package badgerkv

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sync"

	"github.com/dgraph-io/badger/v4"

	"github.com/kithdb/kith/store/kv"
)

// host is an application's Badger database.
type host struct {
	keys        *keyspace
	mustSync    bool
	inlineBelow int
}

func (h *host) close() error {
	tenants.leave(h.keys.db, string(h.keys.prefix))
	return nil
}

func (h *host) read() session {
	return hostSnapshot{h.keys.db.NewTransaction(false)}
}

type hostSnapshot struct{ txn *badger.Txn }

func (s hostSnapshot) view() *badger.Txn   { return s.txn }
func (s hostSnapshot) shared() *badger.Txn { return s.txn }
func (s hostSnapshot) end()                { discard(s.txn) }

func discard(txn *badger.Txn) {
	defer func() { _ = recover() }() // Badger panics if the application left an iterator open
	txn.Discard()
}

func (h *host) write() writeSession {
	db := h.keys.db
	return &hostSession{host: h, txn: db.NewTransaction(true), views: []*badger.Txn{db.NewTransaction(false)}}
}

// hostSession commits through txn, which the application shares, and reads
// through views of its own. So txn outlasts any Stage, and does not conflict
// with it.
type hostSession struct {
	*host
	txn *badger.Txn

	mu    sync.Mutex
	views []*badger.Txn // one more after each Stage; a scan may still use an old one
}

func (s *hostSession) shared() *badger.Txn { return s.txn }

func (s *hostSession) view() *badger.Txn {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.views[len(s.views)-1]
}

func (s *hostSession) end() {
	discard(s.txn)
	for _, view := range s.views {
		discard(view)
	}
}

func (s *hostSession) stage(ctx context.Context, writes []kv.Write) error {
	for len(writes) > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		n := max(s.keys.fitting(writes, usage{}, s.inlineBelow), 1)
		if err := s.keys.db.Update(func(txn *badger.Txn) error { return s.keys.put(txn, writes[:n]) }); err != nil {
			return fmt.Errorf("write to the host's Badger database: %w", asNoSpace(err))
		}
		writes = writes[n:]
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.views = append(s.views, s.keys.db.NewTransaction(false))
	return nil
}

func (s *hostSession) commit(_ context.Context, writes []kv.Write) error {
	used, err := usageOf(s.txn)
	if err != nil {
		return err
	}
	if s.keys.fitting(writes, used, s.inlineBelow) < len(writes) {
		return fmt.Errorf("%w: the host's MemTableSize allows %d bytes and %d keys",
			kv.ErrTooLarge, s.keys.db.MaxBatchSize(), s.keys.db.MaxBatchCount())
	}
	if err = s.keys.put(s.txn, writes); err == nil {
		err = s.txn.Commit()
	}
	switch {
	case errors.Is(err, badger.ErrConflict):
		return fmt.Errorf("nothing was committed, because a key that the application read has since changed: %w", err)
	case err != nil:
		return fmt.Errorf("commit to the host's Badger database: %w", asNoSpace(err))
	case s.mustSync:
		if err := s.sync(); err != nil {
			return fmt.Errorf("%w: %w", kv.ErrUnknownOutcome, err)
		}
	}
	return nil
}

// usageOf returns what the application has put into txn, or why txn cannot be
// committed. Badger keeps both to itself and cannot take back a write, so they
// are read by reflection. Should the fields go, Badger's own checks remain.
func usageOf(txn *badger.Txn) (used usage, err error) {
	fields := reflect.ValueOf(txn).Elem()
	if f := fields.FieldByName("discarded"); f.Kind() == reflect.Bool && f.Bool() {
		return used, errors.New("the application has committed or discarded the shared Badger transaction")
	}
	if f := fields.FieldByName("numIterators"); f.IsValid() && !f.IsZero() {
		return used, errors.New("the application has left an iterator open on the shared Badger transaction")
	}
	if count, size := fields.FieldByName("count"), fields.FieldByName("size"); count.CanInt() && size.CanInt() {
		used = usage{count: count.Int(), size: size.Int()}
	}
	return used, nil
}

// sync makes all writes so far durable. Badger syncs only its newest log, and
// they may be in an older one that still waits to be flushed.
func (h *host) sync() error {
	if err := h.keys.db.Sync(); err != nil {
		return err
	}
	dir := h.keys.db.Opts().Dir
	entries, err := os.ReadDir(dir)
	logs := slices.DeleteFunc(entries, func(e os.DirEntry) bool { return filepath.Ext(e.Name()) != logSuffix })
	if len(logs) < 2 {
		return err
	}
	for _, log := range logs {
		err = errors.Join(err, ignoreMissing(syncFile(filepath.Join(dir, log.Name()))))
	}
	return err
}
