package pgkv_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/backendtest"
	"github.com/kithdb/kith/internal/pgtest"
	"github.com/kithdb/kith/store/pgkv"
)

// openGraph returns a DB that shares nothing with another but the server, as
// that of another process does.
func openGraph(t *testing.T, url string, options ...kith.Option) *kith.DB {
	t.Helper()
	return backendtest.Open(t, url, append(options, kith.Backend(pgkv.Open))...)
}

func openBadger(t *testing.T) *kith.DB {
	return backendtest.Open(t, filepath.Join(t.TempDir(), "db"), kith.NoSync())
}

// toggle deletes an edge, or adds it if it is not there.
func toggle(tx *kith.Tx, from, to string) error {
	if err := tx.DeleteEdge(from, to); !errors.Is(err, kith.ErrEdgeNotFound) {
		return err
	}
	return tx.AddEdge(from, to)
}

// Three DBs take turns at random with what one Badger database does alone. A
// page left in a cache would show as a different answer or a different repair.
func TestProcessesAgreeWithBadger(t *testing.T) {
	const nodes = 300
	ctx, url := t.Context(), pgtest.URL(t)
	alone, sharing := openBadger(t), []*kith.DB{openGraph(t, url), openGraph(t, url), openGraph(t, url)}
	random, edges := rand.New(rand.NewPCG(1, 1)), backendtest.Edges(t, nodes)
	both := func(do func(*kith.DB) (any, error)) {
		t.Helper()
		want, err := do(alone)
		must(t, err)
		got, err := do(sharing[random.IntN(len(sharing))])
		if must(t, err); !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v, and on Badger %+v", got, want)
		}
	}
	both(func(db *kith.DB) (any, error) { return nil, backendtest.Load(ctx, db, edges) })
	for _, method := range []string{"auto", "louvain", "lpa", "gclpa"} {
		both(func(db *kith.DB) (any, error) {
			_, err := db.Detect(ctx, kith.Method(method), kith.Seed(7), kith.Write(method), kith.Live())
			return nil, err
		})
	}
	for step := range 60 {
		old, node := edges[random.IntN(len(edges))], strconv.Itoa(random.IntN(nodes+20))
		both(func(db *kith.DB) (_ any, err error) {
			var change kith.Change
			err = db.Update(ctx, func(tx *kith.Tx) error {
				tx.OnCommit(func(c kith.Change) { change = c })
				return errors.Join(toggle(tx, old.From, old.To), toggle(tx, node, old.To))
			})
			return change, err
		})
		method := []string{"auto", "newlcd", "clauset", "lwp"}[step%4]
		both(func(db *kith.DB) (any, error) { return db.Local(ctx, old.To, kith.Method(method), kith.MaxSize(60)) })
		if step == 30 { // a new generation, under the others' caches
			both(func(db *kith.DB) (any, error) { return nil, backendtest.Load(ctx, db, edges[:500]) })
		}
	}
	for _, db := range sharing {
		backendtest.WantSame(t, db, alone)
	}
}

func TestWatchShowsEveryProcess(t *testing.T) {
	const writers, commits = 3, 15
	url := pgtest.URL(t)
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	watching := openGraph(t, url)
	must(t, backendtest.AddEdge(ctx, watching, "a", "b"))
	must(t, backendtest.Label(ctx, watching)) // position 1

	var group errgroup.Group
	unseen := map[string]bool{}
	for writer := range writers {
		db, keys := openGraph(t, url), make([]string, commits)
		for i := range keys {
			keys[i] = fmt.Sprint(writer, ".", i)
			unseen[keys[i]] = true
		}
		group.Go(func() (err error) {
			for _, key := range keys {
				err = errors.Join(err, backendtest.AddEdge(ctx, db, key, "a"))
			}
			return err
		})
	}
	position := uint64(1)
	for change, err := range watching.Watch(ctx, position) {
		must(t, err)
		if position++; change.Position != position {
			t.Fatalf("got position %d, want %d", change.Position, position)
		}
		for _, move := range change.Labellings[0].Moves {
			delete(unseen, move.Node)
		}
		if position == 1+writers*commits {
			break
		}
	}
	must(t, group.Wait())
	if len(unseen) > 0 {
		t.Errorf("the feed never named %v", unseen)
	}
	must(t, watching.Check(ctx))
}

func TestBackupMovesBothWays(t *testing.T) {
	ctx, first := t.Context(), openBadger(t)
	must(t, backendtest.Load(ctx, first, backendtest.Edges(t, 300)))
	must(t, backendtest.Label(ctx, first))
	from := first
	for i, to := range []*kith.DB{openGraph(t, pgtest.URL(t)), openBadger(t)} {
		var stream bytes.Buffer
		must(t, from.Backup(ctx, &stream))
		wantError(t, to.Restore(ctx, bytes.NewReader(stream.Bytes()[:stream.Len()-1])), kith.ErrBadBackup)
		must(t, to.Restore(ctx, &stream))
		for _, db := range []*kith.DB{from, to} { // the labelling is still live
			must(t, db.Update(ctx, func(tx *kith.Tx) error {
				return tx.AddEdge("1", fmt.Sprint("new", i), kith.Type("KNOWS"), kith.Weight(2.5), kith.Properties(map[string]any{"since": 1843}))
			}))
		}
		backendtest.WantSame(t, to, from)
		from = to
	}
}

func TestUnknownOutcomeIsReportedAndNotRepeated(t *testing.T) {
	url, proxy := proxied(t)
	ctx, db := t.Context(), openGraph(t, url)
	must(t, backendtest.AddEdge(ctx, db, "a", "b"))
	runs, notified := 0, 0
	addOne := func(beforeCommit func()) error {
		return db.Update(ctx, func(tx *kith.Tx) error {
			runs++
			tx.OnCommit(func(kith.Change) { notified++ })
			edge, err := tx.Edge("a", "b")
			if err == nil {
				err = tx.AddEdge("a", "b", kith.Weight(edge.Weight+1))
			}
			beforeCommit()
			return err
		})
	}
	must(t, addOne(func() {})) // from here on all is cached, and only the commit needs the server
	wantError(t, addOne(proxy.DropCommitReply), kith.ErrUnknownOutcome)
	wantError(t, addOne(proxy.Cut), kith.ErrUnknownOutcome) // this one never arrives
	must(t, addOne(func() {}))

	must(t, db.View(ctx, func(tx *kith.Tx) error {
		edge, err := tx.Edge("a", "b")
		if edge.Weight != 4 || runs != 4 || notified != 2 {
			t.Errorf("got weight %v after %d runs and %d notices, want 4, 4 and 2", edge.Weight, runs, notified)
		}
		return err
	}))
	must(t, db.Check(ctx))
}

func TestGraphsOnOneServerAreIndependent(t *testing.T) {
	ctx, first, second := t.Context(), openGraph(t, pgtest.URL(t)), openGraph(t, pgtest.URL(t))
	// One graph's writer does not wait for the other's.
	must(t, first.Update(ctx, func(tx *kith.Tx) error {
		return errors.Join(tx.AddEdge("a", "first"), backendtest.AddEdge(ctx, second, "a", "second"))
	}))
	for want, db := range map[string]*kith.DB{"first": first, "second": second} {
		must(t, db.View(ctx, func(tx *kith.Tx) error {
			got, err := tx.Neighbors("a", kith.Outgoing)
			if !slices.Equal(got, []string{want}) {
				t.Errorf("got neighbours %q, want %q", got, want)
			}
			return err
		}))
	}
}

// The counts are those of a process whose cache another's commit has emptied.
func TestGraphRoundTrips(t *testing.T) {
	const samples = 21
	url, proxy := proxied(t)
	ctx, db, other := t.Context(), openGraph(t, url+"&pool_max_conns=1"), openGraph(t, url)
	edges := backendtest.Edges(t, 5000)
	held := edges[len(edges)-samples:]
	must(t, backendtest.Load(ctx, db, edges[:len(edges)-samples]))
	must(t, backendtest.Label(ctx, db))
	for _, c := range []struct {
		name string
		most int
		run  func(kith.Edge) error
	}{
		{"a live commit", 10, func(e kith.Edge) error { return backendtest.AddEdge(ctx, db, e.From, e.To) }},
		{"a local query", 25, func(e kith.Edge) error { _, err := db.Local(ctx, e.From); return err }},
	} {
		var trips []int
		for _, edge := range held {
			must(t, other.Update(ctx, func(tx *kith.Tx) error { return toggle(tx, "x", "y") }))
			before := proxy.RoundTrips()
			must(t, c.run(edge))
			trips = append(trips, proxy.RoundTrips()-before)
		}
		if slices.Sort(trips); trips[samples/2] > c.most {
			t.Errorf("%s took %v round trips, want a median of at most %d", c.name, trips, c.most)
		}
	}
}
