package durability

import (
	"errors"
	"flag"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/backendtest"
)

var hubEdges = flag.Int("hub", 10_000, "how many edges the hub of TestDeleteHub has")

func loadStar(t testing.TB, db *kith.DB, leaves int) {
	_, err := db.Load(t.Context(), func(loader *kith.Loader) (err error) {
		for i := 0; i < leaves && err == nil; i++ {
			err = errors.Join(loader.AddEdge(kith.Edge{From: "hub", To: key(i), Weight: 1}), loader.AddEdge(kith.Edge{From: key(i), To: key(i ^ 1), Weight: 1}))
		}
		return err
	})
	must(t, err)
}

func TestDeleteHub(t *testing.T) {
	leaves, backend := scaled(*hubEdges, 2000)&^1, lend(t)
	db := open(t, "", backend.option())
	loadStar(t, db, leaves)
	goLive(t, db, "group", "lpa")
	// The deletion overflows a commit, whatever the size of the hub.
	backend.LimitCommits(leaves)
	update(t, db, func(tx *kith.Tx) error { return tx.DeleteNode("hub") })
	must(t, db.Check(t.Context()))
	wantLive(t, db)
	if s := stats(t, db); s.Nodes != leaves || s.Edges != int64(leaves) || s.Pairs != int64(leaves/2) {
		t.Fatalf("%d leaves in pairs are described as %+v", leaves, s)
	}
}

// changeEdges adds count edges between random nodes, in the database and the model.
func changeEdges(tx *kith.Tx, model *graph, count, nodes int, properties map[string]any) error {
	random := rand.New(rand.NewPCG(1, 2))
	for range count {
		edge := kith.Edge{From: key(random.IntN(nodes)), To: key(random.IntN(nodes)), Weight: 2, Properties: properties}
		model.addEdge(edge, false)
		if err := tx.AddEdge(edge.From, edge.To, kith.Weight(2), kith.Properties(properties)); err != nil {
			return err
		}
	}
	return nil
}

func TestUpdateHoldsTwoThousandChanges(t *testing.T) {
	const cliques = 300
	for name, c := range map[string]struct{ limit, text int }{
		"a small commit limit": {limit: 2000},
		// 2,000 of them are more than Badger commits at once.
		"large properties": {text: 6000},
	} {
		t.Run(name, func(t *testing.T) {
			backend := lend(t)
			db, model := backend.open(t), newGraph(ring(cliques)...)
			must(t, backendtest.Load(t.Context(), db, ring(cliques)))
			goLive(t, db, "a", "leiden")
			goLive(t, db, "b", "lpa")
			backend.LimitCommits(c.limit)
			properties, before := map[string]any{"text": strings.Repeat("x", c.text)}, stateOf(t, db)

			err := db.Update(t.Context(), func(tx *kith.Tx) error { return changeEdges(tx, model.clone(), 2001, 5*cliques, properties) })
			if wantError(t, "2,001 changes", err, kith.ErrTooLarge); !strings.Contains(err.Error(), "Load, Import, kith import") {
				t.Errorf("%q does not point to the bulk path", err)
			}
			must(t, stateOf(t, db).diff(before))

			update(t, db, func(tx *kith.Tx) error { return changeEdges(tx, model, 2000, 5*cliques, properties) })
			must(t, audited(t, db, "a", "b").diff(model))
			wantLive(t, db)
		})
	}
}

func TestUpdateDoesNotBufferWithoutBound(t *testing.T) {
	if testing.Short() {
		t.Skip("moves 150 MB")
	}
	db := open(t, t.TempDir())
	text := strings.Repeat("x", 900_000)
	addLarge := func(tx *kith.Tx) (err error) {
		for i := 0; i < 80 && err == nil; i++ {
			err = tx.AddEdge("large", key(i), kith.Properties(map[string]any{"text": text}))
		}
		return err
	}
	err := db.Update(t.Context(), func(tx *kith.Tx) error {
		must(t, changeEdges(tx, newGraph(), 2001, 100, nil))
		wantError(t, "AddEdge", addLarge(tx), kith.ErrTooLarge)
		return nil
	})
	if wantError(t, "Update", err, kith.ErrTooLarge); stats(t, db).Nodes != 0 {
		t.Fatal("a part of the Update was committed")
	}
	update(t, db, addLarge)
	must(t, db.View(t.Context(), func(tx *kith.Tx) error {
		if edge, err := tx.Edge("large", "0"); err != nil || edge.Properties["text"] != text {
			t.Errorf("the first edge lost its text: %v", err)
		}
		return nil
	}))
}
