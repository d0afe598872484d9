package query_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/kithdb/kith/query"
	"github.com/kithdb/kith/store"
	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/kv"
)

// FuzzRun plans and runs statements on a small graph, and takes their writes back.
// None may panic, and each fault that is the statement's own must have a place.
func FuzzRun(f *testing.F) {
	for _, name := range []string{"expressions", "match", "projection", "write"} {
		content, err := os.ReadFile(filepath.Join("testdata", name+".txt"))
		must(f, err)
		for block := range strings.SplitSeq(string(content), "\n\n") {
			text, _, _ := readCase(f, block)
			f.Add(text)
		}
	}
	opened, err := badgerkv.OpenInMemory(f.Context(), "", kv.Options{})
	must(f, err)
	graph, err := store.Open(f.Context(), opened, store.Options{})
	must(f, err)
	f.Cleanup(func() { must(f, graph.Close()) })
	run := func(ctx context.Context, text string, outcome error) error {
		statement, err := query.Parse(text)
		if err != nil {
			return err
		}
		return graph.Update(ctx, func(tx *store.Tx) error {
			if _, err := statement.Run(ctx, tx, query.Options{Memory: 1 << 20}, func([]any) error { return nil }); err != nil {
				return err
			}
			return outcome
		})
	}
	must(f, run(f.Context(), "CREATE (a:A {key: 'a', x: 1})-[:T {y: [1]}]->(b:B {key: 'b'})-[:U]->({key: 1})-[:T]->(a), (b)-[:T]->(b)", nil))

	undo := errors.New("undo")
	f.Fuzz(func(t *testing.T, text string) {
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		defer cancel()
		err := run(ctx, text, undo)
		_, placed := errors.AsType[*query.Error](err)
		if !placed && ctx.Err() == nil && !errors.Is(err, undo) && !errors.Is(err, query.ErrEmpty) && !errors.Is(err, query.ErrMemory) {
			t.Errorf("the error %q has no place in the text", err)
		}
	})
}
