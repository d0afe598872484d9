package durability

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"sync"
	"testing"

	"go.uber.org/goleak"
	"golang.org/x/sync/errgroup"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/backendtest"
)

// streamReaders each fail unless they see one whole commit of commitJob.
func streamReaders(ctx context.Context, db *kith.DB) []func() error {
	view := func(fn func(*kith.Tx) error) func() error { return func() error { return db.View(ctx, fn) } }
	return []func() error{
		func() error { return db.Check(ctx) },
		view(func(tx *kith.Tx) error {
			g, err := readGraph(tx, "group", "other")
			if err == nil {
				_, err = streamClock(g)
			}
			return err
		}),
		view(func(tx *kith.Tx) error {
			first, err := tx.Local("1")
			if err != nil {
				return err
			}
			runtime.Gosched()
			again, err := tx.Local("1")
			if err == nil && fmt.Sprint(first.Members) != fmt.Sprint(again.Members) {
				return fmt.Errorf("one snapshot gave %v, then %v", first.Members, again.Members)
			}
			return err
		}),
		func() error {
			got, err := statement(`MATCH (c {key: "0"}), ()-[e]->() WHERE e.n >= c.clock RETURN count(*)`)(ctx, db)
			if want := fmt.Sprintf("[%d]", len(streamed(1))); err == nil && got != want {
				return fmt.Errorf("a statement found %s edges of the last commit, want %s", got, want)
			}
			return err
		},
		func() error {
			_, err := db.Detect(ctx, kith.Method("lpa"), kith.Write("other"), kith.Live())
			return err
		},
	}
}

func TestReadersBesideWriters(t *testing.T) {
	onEachBackend(t, func(t *testing.T, location string) {
		db := open(t, location)
		startStream(t, db)
		must(t, commitJob(t.Context(), db, "", 1))
		// On PostgreSQL the readers are another client, with a cache of its own.
		reading := db
		if strings.HasPrefix(location, "postgres") {
			reading = open(t, location)
		}
		var readers errgroup.Group
		committed := make(chan struct{})
		for _, read := range append(streamReaders(t.Context(), db), streamReaders(t.Context(), reading)...) {
			readers.Go(func() (err error) {
				for range committed {
					err = errors.Join(err, read())
				}
				return err
			})
		}
		var err error
		for n := 2; n < scaled(40, 25) && err == nil; n++ {
			committed <- struct{}{}
			err = commitJob(t.Context(), db, "", n)
		}
		close(committed)
		must(t, errors.Join(err, readers.Wait(), db.Check(t.Context())))
		wantLive(t, db)
	})
}

func TestWritersTakeTurns(t *testing.T) {
	const writers = 100
	db := open(t, "")
	update(t, db, func(tx *kith.Tx) error { return tx.AddEdge("a", "b", kith.Weight(0)) })
	var group errgroup.Group
	for range writers {
		group.Go(func() error {
			return db.Update(t.Context(), func(tx *kith.Tx) error {
				edge, err := tx.Edge("a", "b")
				runtime.Gosched()
				return errors.Join(err, tx.AddEdge("a", "b", kith.Weight(edge.Weight+1)))
			})
		})
	}
	must(t, group.Wait())
	if got := stats(t, db).Weight; got != writers {
		t.Fatalf("%d increments add up to %g", writers, got)
	}
}

func TestUpdateRollsBack(t *testing.T) {
	db := open(t, "")
	fillSmall(t, db)
	before := stateOf(t, db)
	run := func(ctx context.Context, end func() error) error {
		return db.Update(ctx, func(tx *kith.Tx) error {
			tx.OnCommit(func(kith.Change) { t.Error("a commit was announced") })
			must(t, errors.Join(tx.DeleteNode("hub"), tx.AddEdge("x", "y", kith.Type("NEW"))))
			_, err := tx.Detect(kith.Method("lpa"), kith.Write("group"))
			must(t, err)
			return end()
		})
	}
	wantError(t, "an error", run(t.Context(), func() error { return errUndo }), errUndo)

	ctx, cancel := context.WithCancelCause(t.Context())
	wantError(t, "a cancellation", run(ctx, func() error { cancel(errUndo); return nil }), context.Canceled)
	wantError(t, "a context that is done", run(ctx, nil), context.Canceled)

	var ended sync.WaitGroup
	ended.Go(func() { _ = run(t.Context(), func() error { runtime.Goexit(); return nil }) })
	ended.Wait()
	func() {
		defer func() {
			if cause := recover(); cause != "in Update" {
				t.Errorf("the panic became %v", cause)
			}
		}()
		_ = run(t.Context(), func() error { panic("in Update") })
	}()

	must(t, stateOf(t, db).diff(before))
	update(t, db, func(tx *kith.Tx) error { return tx.AddEdge("x", "y") })
}

func TestWaitingWriterCanGiveUp(t *testing.T) {
	db := open(t, "")
	update(t, db, func(*kith.Tx) error {
		ctx, cancel := context.WithCancel(t.Context())
		var waiter errgroup.Group
		waiter.Go(func() error { return db.Update(ctx, func(*kith.Tx) error { return errUndo }) })
		cancel()
		wantError(t, "Update", waiter.Wait(), context.Canceled)
		return nil
	})
}

var writingOperations = []string{"AddEdge", "write", "small load", "Detect", "Refresh", "Freeze", "Drop", "Rebuild", "Restore"}

func TestNestedUpdate(t *testing.T) {
	db := open(t, "")
	fillSmall(t, db)
	all := operations(backup(t, db))
	update(t, db, func(tx *kith.Tx) error {
		for _, name := range writingOperations {
			_, err := all[name](t.Context(), db)
			wantError(t, name, err, kith.ErrNestedUpdate)
		}
		must(t, tx.AddEdge("x", "y"))
		return db.View(t.Context(), func(inner *kith.Tx) error {
			wantError(t, "a write in a View", inner.AddEdge("y", "z"), kith.ErrReadOnly)
			_, err := inner.Node("x")
			wantError(t, "a View in an Update", err, kith.ErrNodeNotFound)
			return nil
		})
	})
}

func TestReadOnlyRefusesWrites(t *testing.T) {
	backend := lend(t)
	fillSmall(t, backend.open(t))
	db := open(t, "", backend.option(), kith.ReadOnly())
	all, begins := operations(backup(t, db)), backend.Counts().Begins
	for _, name := range writingOperations {
		_, err := all[name](t.Context(), db)
		wantError(t, name, err, kith.ErrReadOnly)
	}
	if backend.Counts().Begins != begins {
		t.Fatal("the backend was asked to write")
	}
}

func errorOf[T any](_ T, err error) error { return err }

func lastError[T any](items func(func(T, error) bool)) (last error) {
	for _, last = range items {
		continue
	}
	return last
}

// useAll makes every call of a Tx that can report an error.
func useAll(tx *kith.Tx) map[string]error {
	return map[string]error{
		"AddNode": tx.AddNode("1"), "PutNode": tx.PutNode(kith.Node{Key: "1"}), "DeleteNode": tx.DeleteNode("1"),
		"AddEdge": tx.AddEdge("0", "1"), "DeleteEdge": tx.DeleteEdge("0", "1"),
		"Node": errorOf(tx.Node("1")), "HasNode": errorOf(tx.HasNode("1")), "Edge": errorOf(tx.Edge("0", "1")),
		"Nodes": lastError(tx.Nodes()), "Edges": lastError(tx.Edges()), "EdgesAt": lastError(tx.EdgesAt("1", kith.Both)),
		"Neighbors": errorOf(tx.Neighbors("1", kith.Both)), "Stats": errorOf(tx.Stats()),
		"CommunityOf": errorOf(tx.CommunityOf("group", "1")), "Members": errorOf(tx.Members("group", 1)),
		"Communities": errorOf(tx.Communities("group")), "Labelling": errorOf(tx.Labelling("group")),
		"Local": errorOf(tx.Local("1")), "Detect": errorOf(tx.Detect()), "Graph": errorOf(tx.Graph()),
		"Query": errorOf(tx.Query("RETURN 1", nil)), "Export": errorOf(tx.Export(io.Discard, kith.Format("csv"))),
	}
}

func TestKeptTransaction(t *testing.T) {
	db := open(t, "")
	fillSmall(t, db)
	before := stateOf(t, db)
	for _, run := range []func(context.Context, func(*kith.Tx) error) error{db.View, db.Update} {
		var kept *kith.Tx
		must(t, run(t.Context(), func(tx *kith.Tx) error { kept = tx; return nil }))
		for name, err := range useAll(kept) {
			wantError(t, name, err, kith.ErrTxDone)
		}
	}
	var kept *kith.Loader
	_, err := db.Load(t.Context(), func(loader *kith.Loader) error { kept = loader; return nil })
	if must(t, err); kept.AddNode(kith.Node{Key: "a"}) == nil || kept.AddEdge(kith.Edge{From: "a", To: "b"}) == nil {
		t.Error("a Loader took a row after its Load")
	}
	must(t, stateOf(t, db).diff(before))
}

func TestUseAfterClose(t *testing.T) {
	dir := t.TempDir()
	db := open(t, dir)
	fillSmall(t, db)
	before, all := stateOf(t, db), operations(backup(t, db))
	err := db.Update(t.Context(), func(tx *kith.Tx) error {
		must(t, errors.Join(tx.DeleteNode("hub"), db.Close()))
		for name, err := range useAll(tx) {
			wantError(t, name, err, kith.ErrClosed)
		}
		return nil
	})
	wantError(t, "an Update that closed its DB", err, kith.ErrClosed)
	for name, do := range all {
		wantError(t, name, errorOf(do(t.Context(), db)), kith.ErrClosed)
	}
	wantError(t, "Watch", lastError(db.Watch(t.Context(), 0)), kith.ErrClosed)
	must(t, stateOf(t, open(t, dir)).diff(before))
}

func TestCloseDuringWork(t *testing.T) {
	onEachBackend(t, func(t *testing.T, location string) {
		defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
		ctx, acknowledged := t.Context(), 0
		for round := range scaled(3, 2) {
			db := open(t, location)
			if round == 0 {
				startStream(t, db)
				must(t, commitJob(ctx, db, "", 1))
				acknowledged = 1
			}
			last, err := streamClock(audited(t, db, "group", "other"))
			must(t, err)
			wantAcknowledged(t, last, acknowledged)
			acknowledged = last

			// These rows are never read or closed.
			_, err = db.Query(ctx, "MATCH (n) RETURN n", nil)
			must(t, err)
			committed := make(chan struct{}, 1)
			work := append(streamReaders(ctx, db),
				func() error { return lastError(db.Watch(ctx, 0)) },
				func() error { return db.Backup(ctx, &bytes.Buffer{}) },
				func() error { return db.Rebuild(ctx) },
				func() error { return backendtest.Load(ctx, db, ring(streamCliques)) },
				func() error {
					err := commitJob(ctx, db, "", acknowledged+1)
					if err == nil {
						acknowledged++
					}
					select {
					case committed <- struct{}{}:
					default:
					}
					return err
				})
			var workers sync.WaitGroup
			for i, do := range work {
				workers.Go(func() {
					err := do()
					for err == nil {
						err = do()
					}
					if !errors.Is(err, kith.ErrClosed) && !errors.Is(err, kith.ErrUnknownOutcome) {
						t.Errorf("worker %d ended with %v", i, err)
					}
				})
			}
			for range round + 1 {
				<-committed
			}
			workers.Go(func() { _ = db.Close() })
			must(t, db.Close())
			workers.Wait()
		}
	})
}
