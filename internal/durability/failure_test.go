package durability

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/backendtest"
	"github.com/kithdb/kith/store/kv/kvtest"
)

// An operation returns what it read, as text.
type operation func(ctx context.Context, db *kith.DB) (string, error)

func shown[T any](result T, err error) (string, error) { return fmt.Sprint(result), err }

func updating(fn func(*kith.Tx) error) operation {
	return func(ctx context.Context, db *kith.DB) (string, error) { return "", db.Update(ctx, fn) }
}

func viewing[T any](fn func(*kith.Tx) (T, error)) operation {
	return func(ctx context.Context, db *kith.DB) (text string, err error) {
		err = db.View(ctx, func(tx *kith.Tx) (err error) {
			text, err = shown(fn(tx))
			return err
		})
		return text, err
	}
}

func statement(text string) operation {
	return func(ctx context.Context, db *kith.DB) (result string, err error) {
		rows, err := db.Query(ctx, text, nil)
		if err != nil {
			return "", err
		}
		for rows.Next() {
			result += fmt.Sprint(rows.Values())
		}
		return result, rows.Close()
	}
}

func importing(file string) operation {
	return func(ctx context.Context, db *kith.DB) (string, error) {
		_, err := db.Import(ctx, strings.NewReader(file), kith.NodeTable("nodes.csv", strings.NewReader("key,labels,age\n1,Person,3\nnew,Place,4\n")))
		return "", err
	}
}

// fillSmall makes a graph that has pages of every kind.
func fillSmall(t testing.TB, db *kith.DB) {
	edges := ring(5)
	for i := range 60 {
		edges = append(edges, kith.Edge{From: "hub", To: key(i % 25), Type: "T" + key(i/25), Weight: 0.1})
	}
	edges[0].Properties, edges[len(edges)-1].Properties = map[string]any{"since": 1999}, map[string]any{"since": 2001}
	must(t, backendtest.Load(t.Context(), db, edges))
	goLive(t, db, "group", "leiden")
	_, err := db.Detect(t.Context(), kith.Method("lpa"), kith.Write("old"))
	must(t, err)
	update(t, db, func(tx *kith.Tx) error {
		return errors.Join(tx.AddNode("1", kith.Labels("Person"), kith.Properties(map[string]any{"name": "Ada"})), tx.AddEdge("1", "extra"))
	})
}

func operations(other []byte) map[string]operation {
	return map[string]operation{
		"AddEdge": updating(func(tx *kith.Tx) error {
			return tx.AddEdge("hub", "new", kith.Weight(2), kith.Properties(map[string]any{"a": 1}))
		}),
		"errors ignored": updating(func(tx *kith.Tx) error {
			_, _, _ = tx.AddEdge("2", "12", kith.Weight(30)), tx.AddNode("1", kith.Labels("Place")), tx.DeleteEdge("0", "1")
			return nil
		}),
		"DeleteEdge": updating(func(tx *kith.Tx) error { return tx.DeleteEdge("1", "0", kith.Undirected()) }),
		"DeleteNode": updating(func(tx *kith.Tx) error { return tx.DeleteNode("hub") }),
		"PutNode":    updating(func(tx *kith.Tx) error { return tx.PutNode(kith.Node{Key: "1", Labels: []string{"Place"}}) }),
		"write":      statement(`MATCH (a:Person), (b {key: "9"}) CREATE (a)-[:KNOWS]->(b) SET a.age = 3`),
		"small load": importing("source,target,note\n0,1,x\nhub,new,y\n"),
		"large load": importing("source,target,note\n" + strings.Repeat("0,1,x\nhub,new,y\n", 1001)),
		"Detect": func(ctx context.Context, db *kith.DB) (string, error) {
			_, err := db.Detect(ctx, kith.Method("louvain"), kith.Write("old"), kith.Live())
			return "", err
		},
		"Refresh": func(ctx context.Context, db *kith.DB) (string, error) {
			_, err := db.Refresh(ctx, "old")
			return "", err
		},
		"Freeze":  func(ctx context.Context, db *kith.DB) (string, error) { return "", db.Freeze(ctx, "group") },
		"Drop":    func(ctx context.Context, db *kith.DB) (string, error) { return "", db.Drop(ctx, "group") },
		"Rebuild": func(ctx context.Context, db *kith.DB) (string, error) { return "", db.Rebuild(ctx) },
		"Restore": func(ctx context.Context, db *kith.DB) (string, error) {
			return "", db.Restore(ctx, bytes.NewReader(other), kith.Overwrite())
		},
		"Backup":  func(ctx context.Context, db *kith.DB) (string, error) { return "", db.Backup(ctx, io.Discard) },
		"Check":   func(ctx context.Context, db *kith.DB) (string, error) { return "", db.Check(ctx) },
		"Changes": func(ctx context.Context, db *kith.DB) (string, error) { return shown(db.Changes(ctx, 0)) },
		"Local": viewing(func(tx *kith.Tx) ([]string, error) {
			near, err := tx.Local("3")
			if err != nil {
				return nil, err
			}
			return near.Members, nil
		}),
		"Export": viewing(func(tx *kith.Tx) (*bytes.Buffer, error) {
			var file bytes.Buffer
			_, err := tx.Export(&file, kith.Format("graphml"))
			return &file, err
		}),
		"read":        statement(`MATCH (a:Person)-[e]-(b) RETURN a, e, b.group`),
		"Stats":       viewing((*kith.Tx).Stats),
		"Node":        viewing(func(tx *kith.Tx) (kith.Node, error) { return tx.Node("1") }),
		"HasNode":     viewing(func(tx *kith.Tx) (bool, error) { return tx.HasNode("1") }),
		"Edge":        viewing(func(tx *kith.Tx) (kith.Edge, error) { return tx.Edge("0", "1") }),
		"Neighbors":   viewing(func(tx *kith.Tx) ([]string, error) { return tx.Neighbors("hub", kith.Both) }),
		"CommunityOf": viewing(func(tx *kith.Tx) (int64, error) { return tx.CommunityOf("group", "1") }),
		"Members":     viewing(func(tx *kith.Tx) ([]string, error) { return tx.Members("group", 1) }),
		"Communities": viewing(func(tx *kith.Tx) ([]kith.Community, error) { return tx.Communities("group") }),
		"everything":  viewing(func(tx *kith.Tx) (*graph, error) { return readGraph(tx) }),
	}
}

// state is the content of a database that has passed Check, its feed included.
type state struct {
	graph *graph
	rest  string
}

func stateOf(t testing.TB, db *kith.DB) state {
	t.Helper()
	changes, err := db.Changes(t.Context(), 0)
	if !errors.Is(err, kith.ErrPositionLost) {
		must(t, err)
	}
	return state{audited(t, db), fmt.Sprint(stats(t, db).Labellings, changes)}
}

func (s state) diff(want state) error {
	if s.rest != want.rest {
		return fmt.Errorf("got the labellings and changes %s, want %s", s.rest, want.rest)
	}
	return s.graph.diff(want.graph)
}

func TestEachStorageCallFailsInTurn(t *testing.T) {
	base, other := lend(t), open(t, "")
	fillSmall(t, base.open(t))
	must(t, backendtest.Load(t.Context(), other, ring(2)))
	before, stored := stateOf(t, base.open(t)), contentsOf(t, base)
	for name, do := range operations(backup(t, other)) {
		t.Run(name, func(t *testing.T) {
			backend := lend(t)
			replaceContents(t, backend, stored)
			db := backend.open(t)
			result, err := do(t.Context(), db)
			must(t, err)
			after := stateOf(t, db)
			fail := func(n int) (reached bool) {
				replaceContents(t, backend, stored)
				db := backend.open(t)
				backend.FailAt(n)
				got, err := do(t.Context(), db)
				reached = backend.Failed()
				backend.FailAt(0)
				// Only the tidying up after a commit may fail unreported.
				if err != nil || reached && name != "Rebuild" && after.diff(before) == nil {
					wantError(t, fmt.Sprint("call ", n), err, kvtest.ErrInjected)
					must(t, stateOf(t, db).diff(before))
					got, err = do(t.Context(), db)
					must(t, err)
				}
				must(t, stateOf(t, db).diff(after))
				if open := backend.Counts().Open; got != result || open != 0 {
					t.Fatalf("call %d: got %s and left %d transactions open, want %s", n, got, open, result)
				}
				return reached
			}
			for _, backend.remote = range []bool{true, false}[:scaled(2, 1)] {
				for n := 1; fail(n); {
					n += scaled(1, 1+n/8)
				}
			}
		})
	}
}

func TestOpenFailsAtEachCall(t *testing.T) {
	backend := lend(t)
	fillSmall(t, backend.open(t))
	for n := 1; ; n++ {
		backend.FailAt(n)
		db, err := kith.Open("", backend.option())
		if !backend.Failed() {
			must(t, errors.Join(err, db.Close()))
			return
		}
		if wantError(t, "Open", err, kvtest.ErrInjected); backend.Counts().Open != 0 {
			t.Fatalf("call %d left a transaction open", n)
		}
	}
}

func TestCommitOfUnknownOutcome(t *testing.T) {
	for _, applied := range []bool{false, true} {
		backend := lend(t)
		db, want := backend.open(t), newGraph(ring(3)...)
		must(t, backendtest.Load(t.Context(), db, ring(3)))
		must(t, audited(t, db).diff(want))
		backend.DoubtNextCommit(applied)
		wantError(t, "Update", db.Update(t.Context(), func(tx *kith.Tx) error { return tx.DeleteNode("1") }), kith.ErrUnknownOutcome)
		if applied {
			want.deleteNode("1")
		}
		must(t, audited(t, db).diff(want))
		update(t, db, func(tx *kith.Tx) error { return tx.DeleteNode("2") })
		want.deleteNode("2")
		must(t, audited(t, db).diff(want))
	}
}

func TestAbandonedPagesAreCollected(t *testing.T) {
	backend := lend(t)
	db := backend.open(t)
	fillSmall(t, db)
	keys := len(contentsOf(t, backend))
	ctx, cancel := context.WithCancel(t.Context())
	_, err := db.Load(ctx, func(loader *kith.Loader) error {
		for range 2001 {
			must(t, loader.AddEdge(kith.Edge{From: "a", To: "b"}))
		}
		return nil
	}, kith.Progress(func(_ string, done float64) {
		if done >= 0 {
			cancel()
		}
	}))
	wantError(t, "Load", err, context.Canceled)
	if left := len(contentsOf(t, backend)); left <= keys || !stats(t, db).ImportUnfinished {
		t.Fatalf("a cancelled load left %d keys after %d, and %+v", left, keys, stats(t, db))
	}
	db = backend.open(t)
	if left := len(contentsOf(t, backend)); left != keys {
		t.Fatalf("%d keys are left after opening, and the data has %d", left, keys)
	}
	must(t, db.Rebuild(t.Context()))
	must(t, errors.Join(db.Drop(t.Context(), "old"), db.Drop(t.Context(), "group")))
	for key := range contentsOf(t, backend) {
		// The first load made generation 1 and Rebuild 2; owner 0 is the graph.
		if key != "h" && !strings.HasPrefix(key, "g\x00\x00\x00\x02\x00\x00\x00") {
			t.Fatalf("the key %x belongs to nothing", key)
		}
	}
}

func TestRefusedLoadLeavesNoTrace(t *testing.T) {
	db := open(t, "")
	fillSmall(t, db)
	before := backup(t, db)
	heavy := kith.Edge{From: "a", To: "b", Weight: 1e100}
	for want, fill := range map[error]func(*kith.Loader) error{
		errUndo:         func(l *kith.Loader) error { return errors.Join(l.AddEdge(heavy), errUndo) },
		kith.ErrInvalid: func(l *kith.Loader) error { return errors.Join(l.AddEdge(heavy), l.AddEdge(heavy)) },
		kith.ErrReservedName: func(l *kith.Loader) error {
			return l.AddNode(kith.Node{Key: "a", Properties: map[string]any{"group": 1}})
		},
	} {
		_, err := db.Load(t.Context(), fill)
		if wantError(t, "Load", err, want); !bytes.Equal(backup(t, db), before) {
			t.Fatalf("a load that failed with %v changed the database", err)
		}
	}
}
