package badgerkv

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"

	"github.com/dgraph-io/badger/v4"

	"github.com/kithdb/kith/store/kv"
)

// Within returns an opener for a store inside db, a Badger database that the
// application has opened. The opener ignores the location. The store reads and
// writes only keys that begin with prefix, which no other key of db may, and
// never closes db. Stores on the same db and prefix take turns to write.
//
// Commits are synced unless the store is opened with NoSync, whatever db's
// SyncWrites. Everything else about db's files, such as checksums, disk space
// and collecting the value log, is the application's duty. db must not be in
// managed mode.
func Within(db *badger.DB, prefix string) kv.Opener {
	return func(ctx context.Context, _ string, o kv.Options) (kv.Store, error) {
		s, err := openWithin(ctx, db, prefix, o)
		if err != nil {
			return nil, fmt.Errorf("prefix %q of the host's Badger database: %w", prefix, err)
		}
		return s, nil
	}
}

// Txn returns the Badger transaction behind a kith transaction on a store
// opened [Within] the application's database.
//
// In an Update, what the application writes to it is committed with the graph's
// changes or not at all. If a key that it read there has changed meanwhile, the
// Update fails with an error that wraps [badger.ErrConflict]. In a View it is
// read-only, and shows the same moment as the graph.
//
// The application must not commit or discard it, write keys under kith's
// prefix, leave an iterator open, or use it after the kith transaction ends.
func Txn(tx interface{ Backend() kv.Reader }) (*badger.Txn, error) {
	var r *reader
	switch backend := tx.Backend().(type) {
	case nil:
		return nil, kv.ErrClosed
	case *reader:
		r = backend
	case *writer:
		r = &backend.reader
	default:
		return nil, errNotHosted
	}
	hosted, ok := r.session.(interface{ shared() *badger.Txn })
	if !ok {
		return nil, errNotHosted
	}
	if err := r.enter(context.Background()); err != nil {
		return nil, err
	}
	defer r.leave()
	return hosted.shared(), nil
}

var errNotHosted = errors.New("no Badger transaction to share: the database was not opened with badgerkv.Within")

func openWithin(ctx context.Context, db *badger.DB, prefix string, o kv.Options) (kv.Store, error) {
	if err := checkHost(db, prefix); err != nil {
		return nil, err
	}
	turn, err := tenants.join(db, prefix)
	if err != nil {
		return nil, err
	}
	settings := db.Opts()
	h := &host{
		keys:        &keyspace{db: db, prefix: []byte(prefix), tables: &tableSet{}},
		mustSync:    !o.NoSync && !settings.SyncWrites && !settings.InMemory,
		inlineBelow: int(settings.ValueThreshold),
	}
	if settings.VLogPercentile > 0 {
		h.inlineBelow = math.MaxInt // the threshold moves
	}
	s := newStore(h.keys, h, turn, o.ReadOnly || settings.ReadOnly)
	if err := s.verify(ctx, func(ctx context.Context, r kv.Reader) error { return checkTenant(ctx, r, o) }); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func checkHost(db *badger.DB, prefix string) (err error) {
	const maxPrefixSize = 1024
	switch {
	case db == nil:
		return errors.New("the database is nil")
	case db.IsClosed():
		return kv.ErrClosed
	case prefix == "":
		return errors.New("the prefix must not be empty, for it keeps kith's keys apart from the application's")
	case len(prefix) > maxPrefixSize:
		return fmt.Errorf("the prefix must not be longer than %d bytes", maxPrefixSize)
	case strings.HasPrefix(prefix, "!badger!"):
		return errors.New("the prefix is reserved by Badger")
	}
	defer func() {
		if recover() != nil { // Badger has no other way to tell
			err = errors.New("a database in managed mode is not supported")
		}
	}()
	probe := db.NewTransaction(true)
	defer probe.Discard()
	// In memory there is no value log for values above the threshold.
	if db.Opts().InMemory && probe.Set([]byte(prefix), make([]byte, kv.MaxValueSize+1)) != nil {
		return errors.New("a database in memory needs Badger's default ValueThreshold, to hold values of 1 MB")
	}
	return nil
}

// checkTenant applies the options that depend on whether the store exists.
func checkTenant(ctx context.Context, r kv.Reader, o kv.Options) error {
	exists := errors.New("found a key")
	switch err := r.Scan(ctx, nil, nil, func(_, _ []byte) error { return exists }); {
	case err == nil && (o.MustExist || o.ReadOnly):
		return kv.ErrNotExist
	case !errors.Is(err, exists):
		return err
	case o.Verify != nil:
		return o.Verify(ctx, r)
	}
	return nil
}

// tenants lists the open stores in hosts' databases.
var tenants = tenantList{open: map[tenantKey]*tenant{}}

type tenantList struct {
	mu   sync.Mutex
	open map[tenantKey]*tenant
}

type tenantKey struct {
	db     *badger.DB
	prefix string
}

type tenant struct {
	turn   turn
	stores int
}

func (l *tenantList) join(db *badger.DB, prefix string) (turn, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for other := range l.open {
		nested := strings.HasPrefix(prefix, other.prefix) || strings.HasPrefix(other.prefix, prefix)
		if other.db == db && other.prefix != prefix && nested {
			return nil, fmt.Errorf("it overlaps the prefix %q of another open store", other.prefix)
		}
	}
	key := tenantKey{db, prefix}
	if l.open[key] == nil {
		l.open[key] = &tenant{turn: newTurn()}
	}
	l.open[key].stores++
	return l.open[key].turn, nil
}

func (l *tenantList) leave(db *badger.DB, prefix string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	key := tenantKey{db, prefix}
	if l.open[key].stores--; l.open[key].stores == 0 {
		delete(l.open, key)
	}
}
