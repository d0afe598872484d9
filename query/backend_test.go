package query_test

import (
	"context"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/pgtest"
	"github.com/kithdb/kith/query"
	"github.com/kithdb/kith/store"
	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/kv"
	"github.com/kithdb/kith/store/pgkv"
)

// A runner runs a statement, and returns its rows and changes as text.
type runner func(text string, params map[string]any) ([]string, error)

func onEachBackend(t *testing.T, test func(t *testing.T, location string, backend kv.Opener)) {
	t.Run("badger", func(t *testing.T) { test(t, "", badgerkv.OpenInMemory) })
	t.Run("postgres", func(t *testing.T) { test(t, pgtest.URL(t), pgkv.Open) })
}

// openDB runs statements as an application does, and audits the database at the end.
func openDB(t *testing.T, location string, backend kv.Opener) runner {
	db, err := kith.Open(location, kith.Backend(backend), kith.NoSync())
	must(t, err)
	t.Cleanup(func() {
		defer func() { must(t, db.Close()) }()
		must(t, db.Check(context.WithoutCancel(t.Context())))
	})
	return func(text string, params map[string]any) (lines []string, err error) {
		rows, err := db.Query(t.Context(), text, params)
		if err != nil {
			return nil, err
		}
		for rows.Next() {
			lines = append(lines, showAll(rows.Values(), " | "))
		}
		return withCounts(lines, rows.Counts()), rows.Close()
	}
}

// openSmall runs statements on a bare store, with less memory than a DB can be given.
func openSmall(t *testing.T, location string, backend kv.Opener) runner {
	opened, err := backend(t.Context(), location, kv.Options{NoSync: true})
	must(t, err)
	graph, err := store.Open(t.Context(), opened, store.Options{})
	must(t, err)
	t.Cleanup(func() { must(t, graph.Close()) })
	return func(text string, params map[string]any) (lines []string, err error) {
		statement, err := query.Parse(text)
		must(t, err)
		var counts query.Counts
		err = graph.Update(t.Context(), func(tx *store.Tx) (err error) {
			counts, err = statement.Run(tx.Context(), tx, query.Options{Params: params, Memory: 1 << 20}, func(row []any) error {
				lines = append(lines, showAll(row, " | "))
				return nil
			})
			return err
		})
		return withCounts(lines, counts), err
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
