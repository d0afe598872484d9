package store

import (
	"errors"
	"strconv"
	"testing"

	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/kv"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func key(number int) string { return strconv.Itoa(number) }

func open(t testing.TB) *Store {
	backend, err := badgerkv.OpenInMemory(t.Context(), "", kv.Options{})
	must(t, err)
	s, err := Open(t.Context(), backend, Options{CacheSize: 8 << 20})
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func update(t testing.TB, s *Store, fn func(*Tx)) {
	t.Helper()
	must(t, s.Update(t.Context(), func(tx *Tx) error { fn(tx); return nil }))
}

func view(t testing.TB, s *Store, fn func(*Tx)) {
	t.Helper()
	must(t, s.View(t.Context(), func(tx *Tx) error { fn(tx); return nil }))
}

func faults(t testing.TB, s *Store) (found []string) {
	t.Helper()
	must(t, s.View(t.Context(), func(tx *Tx) (err error) {
		found, err = tx.Check()
		return err
	}))
	return found
}

func wantSound(t testing.TB, s *Store) {
	t.Helper()
	if found := faults(t, s); len(found) > 0 {
		t.Fatalf("Check found %q", found)
	}
}

// The sample is a star of sampleLeaves around the node "0", whose list is long,
// and the separate pair 101-102. Each node's id is its key. Its labelling has the
// star as community 1 and the pair as 2.
const sampleLeaves = 100

func sample(t testing.TB) *Store {
	s := open(t)
	update(t, s, func(tx *Tx) {
		for leaf := 1; leaf <= sampleLeaves; leaf++ {
			must(t, tx.PutEdge(Edge{From: "0", To: key(leaf), Weight: 0.1}, false))
		}
		must(t, errors.Join(
			tx.PutEdge(Edge{From: "101", To: "102", Type: "KNOWS", Weight: 1, Properties: map[string]any{"since": 1999}}, false),
			tx.PutNode(Node{Key: "1", Labels: []string{"Person"}, Properties: map[string]any{"name": "Ada"}})))
		of := make([]uint32, sampleLeaves+3)
		for node := range of {
			of[node] = uint32(1 + node/(sampleLeaves+1))
		}
		meta := &labels.Meta{Name: "group"}
		must(t, tx.WriteLabelling(meta, tx, func(fresh, _ *labels.Index) {
			c := tx.takeCensus(meta, of)
			meta.Pairs = c.pairs
			fresh.Fill(of, []labels.Entry{{ID: 1, Community: *c.communities[1]}, {ID: 2, Community: *c.communities[2]}})
		}))
	})
	return s
}
