package badgerkv_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/dgraph-io/badger/v4"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/backendtest"
	"github.com/kithdb/kith/store/badgerkv"
)

func openHosted(t *testing.T, host *badger.DB, prefix string) *kith.DB {
	return backendtest.Open(t, "", kith.Backend(badgerkv.Within(host, prefix)))
}

// writesOutside lists every version of every key without the prefix, deletions too.
func writesOutside(t *testing.T, host *badger.DB, prefix string) map[string]bool {
	writes := map[string]bool{}
	must(t, host.View(func(txn *badger.Txn) error {
		it := txn.NewIterator(badger.IteratorOptions{AllVersions: true})
		defer it.Close()
		for it.Rewind(); it.Valid(); it.Next() {
			if key := string(it.Item().Key()); !strings.HasPrefix(key, prefix) {
				writes[fmt.Sprint(key, "@", it.Item().Version())] = true
			}
		}
		return nil
	}))
	return writes
}

func TestHostedGraphStaysUnderItsPrefix(t *testing.T) {
	for _, prefix := range []string{"graph/", "g\xff"} {
		ctx, dir := t.Context(), t.TempDir()
		host := openHost(t, smallHost(dir).WithNumVersionsToKeep(10))
		for _, key := range []string{"g", "h", "graph", "graph.", "graph0", "g\xfe\xff", "kith/", "\xff"} {
			setOwn(t, host, key)
		}
		before := writesOutside(t, host, prefix)

		db, own := openHosted(t, host, prefix), backendtest.Open(t, "", kith.InMemory())
		edges := backendtest.Edges(t, 300)
		for _, db := range []*kith.DB{db, own} {
			var backup bytes.Buffer
			must(t, backendtest.Load(ctx, db, edges[:2000]))
			must(t, backendtest.Label(ctx, db))
			must(t, backendtest.Load(ctx, db, edges[2000:]))
			must(t, db.Drop(ctx, "community"))
			must(t, backendtest.Label(ctx, db))
			must(t, db.Backup(ctx, &backup))
			must(t, db.Restore(ctx, &backup, kith.Overwrite()))
			must(t, db.Rebuild(ctx))
			must(t, db.Update(ctx, func(tx *kith.Tx) error { return tx.DeleteNode("1") }))
		}
		must(t, db.Close())
		if after := writesOutside(t, host, prefix); !maps.Equal(after, before) {
			t.Errorf("the host's keys were %v, and are %v", before, after)
		}
		setOwn(t, host, "still open")
		must(t, host.Close())
		backendtest.WantSame(t, openHosted(t, openHost(t, smallHost(dir)), prefix), own)
	}
}

func TestHostKeysCommitWithTheGraphOrNotAtAll(t *testing.T) {
	ctx, host := t.Context(), openHost(t, smallHost(t.TempDir()))
	db := openHosted(t, host, "graph/")
	must(t, backendtest.AddEdge(ctx, db, "a", "b"))
	must(t, backendtest.Label(ctx, db))
	refusal := errors.New("refused")
	for name, c := range map[string]struct {
		then func(*kith.Tx, *badger.Txn) error
		want error
	}{
		"plain":   {func(*kith.Tx, *badger.Txn) error { return nil }, nil},
		"refused": {func(*kith.Tx, *badger.Txn) error { return refusal }, refusal},
		"relabelled": {func(tx *kith.Tx, _ *badger.Txn) error {
			_, err := tx.Detect(kith.Write("other"))
			return err
		}, nil},
		"in conflict": {func(_ *kith.Tx, txn *badger.Txn) error {
			_, err := txn.Get([]byte("contested"))
			wantError(t, err, badger.ErrKeyNotFound)
			setOwn(t, host, "contested")
			return nil
		}, badger.ErrConflict},
		"too large together": {func(_ *kith.Tx, txn *badger.Txn) error {
			for i := 0; txn.Set(fmt.Append(nil, "filler", i), nil) == nil; {
				i++
			}
			return nil
		}, kith.ErrTooLarge},
	} {
		wantError(t, db.Update(ctx, func(tx *kith.Tx) error {
			txn, err := badgerkv.Txn(tx)
			must(t, err)
			return errors.Join(txn.Set([]byte(name), []byte("record")), tx.AddEdge("a", name), c.then(tx, txn))
		}), c.want)
		_, inGraph := db.CommunityOf(ctx, "community", name)
		if inHost := getOwn(host, name); (inGraph == nil) != (c.want == nil) || (inHost == nil) != (c.want == nil) {
			t.Errorf("%s: the graph says %v, and the host %v", name, inGraph, inHost)
		}
		must(t, db.Check(ctx))
	}

	must(t, db.Update(ctx, func(tx *kith.Tx) error {
		txn, err := badgerkv.Txn(tx)
		must(t, err)
		return txn.Set([]byte("without a change to the graph"), nil)
	}))
	must(t, getOwn(host, "without a change to the graph"))
}
