package badgerkv_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/dgraph-io/badger/v4"

	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/kv"
	"github.com/kithdb/kith/store/kv/kvtest"
)

// smallHost has transactions of about 300 kB.
func smallHost(dir string) badger.Options {
	return badger.DefaultOptions(dir).WithLogger(nil).WithMemTableSize(2 << 20).WithValueThreshold(64 << 10).
		WithValueLogFileSize(4 << 20).WithBlockCacheSize(1 << 20).WithNumLevelZeroTablesStall(1000)
}

func memoryHost() badger.Options {
	return badger.DefaultOptions("").WithLogger(nil).WithInMemory(true).WithMemTableSize(16 << 20).WithBlockCacheSize(1 << 20)
}

func openHost(t *testing.T, o badger.Options) *badger.DB {
	t.Helper()
	db, err := badger.Open(o)
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

func openWithin(t *testing.T, db *badger.DB) kv.Store {
	t.Helper()
	s, err := badgerkv.Within(db, "graph/")(t.Context(), "", kv.Options{})
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

type backed struct{ kv.Reader }

func (b backed) Backend() kv.Reader { return b.Reader }

func beginShared(t *testing.T, s kv.Store) (kv.Writer, *badger.Txn) {
	t.Helper()
	w, err := s.Begin(t.Context())
	must(t, err)
	t.Cleanup(w.Release)
	txn, err := badgerkv.Txn(backed{w})
	must(t, err)
	return w, txn
}

func setOwn(t *testing.T, db *badger.DB, key string) {
	t.Helper()
	must(t, db.Update(func(txn *badger.Txn) error { return txn.Set([]byte(key), []byte("the host's")) }))
}

func getOwn(db *badger.DB, key string) error {
	return db.View(func(txn *badger.Txn) error {
		_, err := txn.Get([]byte(key))
		return err
	})
}

func TestConformanceWithin(t *testing.T) {
	for name, o := range map[string]badger.Options{"small": smallHost(t.TempDir()), "in memory": memoryHost()} {
		t.Run(name, func(t *testing.T) {
			db, stores := openHost(t, o), 0
			var neighbours []string
			kvtest.Run(t, kvtest.Backend{
				Open: func(ctx context.Context, prefix string, o kv.Options) (kv.Store, error) {
					return badgerkv.Within(db, prefix)(ctx, "", o)
				},
				Location: func(t *testing.T) string {
					stores++
					for _, next := range []string{"", ".\xff", "0"} { // on either side of '/'
						neighbours = append(neighbours, fmt.Sprint("graph", stores, next))
						setOwn(t, db, neighbours[len(neighbours)-1])
					}
					return fmt.Sprint("graph", stores, "/")
				},
			})
			for _, key := range neighbours {
				must(t, getOwn(db, key))
			}
		})
	}
}

func TestUnfitHostsAreRefused(t *testing.T) {
	db := openHost(t, memoryHost())
	openWithin(t, db)
	managed, err := badger.OpenManaged(memoryHost())
	must(t, err)
	defer func() { must(t, managed.Close()) }()
	closed := openHost(t, memoryHost())
	must(t, closed.Close())
	for _, c := range []struct {
		db           *badger.DB
		prefix, want string
	}{
		{nil, "k", "nil"},
		{closed, "k", "closed"},
		{managed, "k", "managed"},
		{openHost(t, memoryHost().WithValueThreshold(100)), "k", "ValueThreshold"},
		{db, "", "empty"},
		{db, "!badger!k", "reserved"},
		{db, strings.Repeat("k", 2000), "longer"},
		{db, "graph", "overlaps"},
		{db, "graph/2", "overlaps"},
	} {
		if _, err := badgerkv.Within(c.db, c.prefix)(t.Context(), "", kv.Options{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got error %v, want one with %q", err, c.want)
		}
	}
}

func TestSharedTxnSurvivesStageAndRefusal(t *testing.T) {
	db := openHost(t, smallHost(t.TempDir()))
	s, m := openWithin(t, db), model{}
	w, txn := beginShared(t, s)
	must(t, txn.Set([]byte("own"), make([]byte, 60_000)))
	must(t, w.Stage(t.Context(), pages(0, 200, 4000, 1)))
	m.apply(pages(0, 200, 4000, 1))

	// Each refusal must leave no write behind, up to the largest commit that fits.
	n := 400
	for ; ; n-- {
		wantError(t, getOwn(db, "own"), badger.ErrKeyNotFound)
		if err := w.Commit(t.Context(), pages(1, n, 1000, 2)); !errors.Is(err, kv.ErrTooLarge) {
			must(t, err)
			break
		}
	}
	// 15% of 2 MiB, less the application's 60,000 bytes, at 1,031 bytes a write.
	if n != 246 {
		t.Errorf("%d writes fitted, want 246", n)
	}
	m.apply(pages(1, n, 1000, 2))
	m.want(t, s)
	must(t, getOwn(db, "own"))
}

func TestSharedTxnFailsWhole(t *testing.T) {
	db := openHost(t, memoryHost())
	s := openWithin(t, db)
	for want, spoil := range map[string]func(*badger.Txn){
		badger.ErrConflict.Error(): func(txn *badger.Txn) {
			_, _ = txn.Get([]byte("contested"))
			setOwn(t, db, "contested")
		},
		"discarded":     (*badger.Txn).Discard,
		"iterator open": func(txn *badger.Txn) { txn.NewIterator(badger.IteratorOptions{}) },
	} {
		w, txn := beginShared(t, s)
		must(t, txn.Set([]byte("own"), []byte("1")))
		spoil(txn)
		if err := w.Commit(t.Context(), pages(0, 1, 1, 1)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
		w.Release()
		wantError(t, getOwn(db, "own"), badger.ErrKeyNotFound)
		model{}.want(t, s)
	}
}

func TestSharedSnapshot(t *testing.T) {
	db := openHost(t, memoryHost())
	r, err := openWithin(t, db).Snapshot(t.Context())
	must(t, err)
	setOwn(t, db, "later")
	txn, err := badgerkv.Txn(backed{r})
	must(t, err)
	_, err = txn.Get([]byte("later"))
	wantError(t, err, badger.ErrKeyNotFound)
	r.Release()
	_, err = badgerkv.Txn(backed{r})
	wantError(t, err, kv.ErrClosed)

	r, err = open(t, newDir(t), kv.Options{}).Snapshot(t.Context())
	must(t, err)
	defer r.Release()
	if _, err := badgerkv.Txn(backed{r}); err == nil || !strings.Contains(err.Error(), "Within") {
		t.Errorf("Txn outside a host gave error %v", err)
	}
}
