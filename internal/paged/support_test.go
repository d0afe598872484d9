package paged

import (
	"testing"

	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/kv"
	"github.com/kithdb/kith/store/kv/kvtest"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// shared is a backend that several DBs use, as processes do one PostgreSQL.
type shared struct{ *kvtest.Faulty }

func (shared) Close() error { return nil }

func newBackend(t testing.TB) shared {
	backend, err := badgerkv.OpenInMemory(t.Context(), "", kv.Options{})
	must(t, err)
	t.Cleanup(func() { must(t, backend.Close()) })
	return shared{kvtest.Wrap(backend)}
}

func open(t testing.TB, backend kv.Store, cacheSize int64) *DB {
	db, err := Open(t.Context(), backend, cacheSize, false)
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

func update(t testing.TB, db *DB, fn func(*Tx)) {
	t.Helper()
	must(t, db.Update(t.Context(), func(tx *Tx) error { fn(tx); return nil }))
}

func view(t testing.TB, db *DB, fn func(*Tx)) {
	t.Helper()
	must(t, db.View(t.Context(), func(tx *Tx) error { fn(tx); return nil }))
}

// storedPages counts all pages in the backend, whoever owns them.
func storedPages(t testing.TB, db *DB) (count int) {
	view(t, db, func(tx *Tx) {
		must(t, tx.reader.Scan(t.Context(), []byte{pagePrefix}, endOfPages(), func(_, _ []byte) error { count++; return nil }))
	})
	return count
}
