package kith_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/testgraph"
)

func require(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func requireError(t testing.TB, err, want error, mentions string) {
	t.Helper()
	if !errors.Is(err, want) || !strings.Contains(err.Error(), mentions) {
		t.Fatalf("got %v; want %q, with %q", err, want, mentions)
	}
}

func openAt(t testing.TB, location string, options ...kith.Option) *kith.DB {
	t.Helper()
	db, err := kith.Open(location, append(options, kith.NoSync())...)
	require(t, err)
	t.Cleanup(func() { require(t, db.Close()) })
	return db
}

func loadEdges(t testing.TB, db *kith.DB, prefix string, edges []algo.Edge) {
	t.Helper()
	_, err := db.Load(t.Context(), func(loader *kith.Loader) error {
		for _, e := range edges {
			if err := loader.AddEdge(kith.Edge{From: fmt.Sprint(prefix, e.From), To: fmt.Sprint(prefix, e.To), Weight: e.Weight}); err != nil {
				return err
			}
		}
		return nil
	})
	require(t, err)
}

func openKarate(t testing.TB) *kith.DB {
	db := openAt(t, "karate", kith.InMemory())
	loadEdges(t, db, "", testgraph.Load(t, "karate").Edges)
	return db
}

func TestAddNodeAddsAndPutNodeReplaces(t *testing.T) {
	require(t, openAt(t, "", kith.InMemory()).Update(t.Context(), func(tx *kith.Tx) error {
		expect := func(labels []string, properties map[string]any) {
			t.Helper()
			got, err := tx.Node("ada")
			if err != nil || !slices.Equal(got.Labels, labels) || !reflect.DeepEqual(got.Properties, properties) {
				t.Fatalf("got %+v and %v, want %v and %v", got, err, labels, properties)
			}
		}
		require(t, tx.AddNode("ada", kith.Labels("Person"), kith.Properties(map[string]any{"born": 1815})))
		require(t, tx.AddNode("ada", kith.Labels("Author", "Person"), kith.Properties(map[string]any{"notes": []string{"G"}})))
		expect([]string{"Author", "Person"}, map[string]any{"born": int64(1815), "notes": []any{"G"}})
		require(t, tx.PutNode(kith.Node{Key: "ada", Labels: []string{"Name"}, Properties: map[string]any{"short": true}}))
		expect([]string{"Name"}, map[string]any{"short": true})
		return nil
	}))
}

func TestEdgesAndNeighbors(t *testing.T) {
	require(t, openAt(t, "", kith.InMemory()).Update(t.Context(), func(tx *kith.Tx) error {
		require(t, errors.Join(tx.AddEdge("a", "b"), tx.AddEdge("a", "b", kith.Type("OWES"), kith.Weight(3)), tx.AddEdge("c", "a"), tx.AddEdge("a", "a")))
		for direction, want := range map[kith.Direction]string{kith.Both: "[a b c]", kith.Outgoing: "[a b]", kith.Incoming: "[a c]"} {
			if got, err := tx.Neighbors("a", direction); err != nil || fmt.Sprint(got) != want {
				t.Errorf("direction %v: got %v and %v, want %s", direction, got, err, want)
			}
		}
		if edge, err := tx.Edge("b", "a", kith.Type("OWES"), kith.Undirected()); err != nil || edge.Weight != 3 {
			t.Errorf("got %+v and %v", edge, err)
		}
		requireError(t, tx.DeleteEdge("a", "c"), kith.ErrEdgeNotFound, "reverse")
		requireError(t, tx.AddEdge("a", "d", kith.Weight(-0.1)), kith.ErrInvalid, `"d"`)
		if made, _ := tx.HasNode("d"); made {
			t.Error("a refused edge made its end")
		}
		return tx.DeleteEdge("a", "c", kith.Undirected())
	}))
}

func TestOpenCreatesNothingWhenAskedNotTo(t *testing.T) {
	dir := t.TempDir()
	for _, option := range []kith.Option{kith.ReadOnly(), kith.MustExist()} {
		_, err := kith.Open(filepath.Join(dir, "none"), option)
		requireError(t, err, kith.ErrNotExist, "none")
	}
	if made, _ := filepath.Glob(filepath.Join(dir, "*")); len(made) > 0 {
		t.Fatalf("made %v", made)
	}
}

func TestReadOnlyDatabaseDetectsButDoesNotWrite(t *testing.T) {
	dir := t.TempDir()
	db := openAt(t, dir)
	loadEdges(t, db, "", testgraph.Load(t, "karate").Edges)
	require(t, db.Close())
	db = openAt(t, dir, kith.ReadOnly())
	if result, err := db.Detect(t.Context()); err != nil || result.Nodes != 34 {
		t.Fatalf("got %+v and %v", result, err)
	}
	_, err := db.Detect(t.Context(), kith.Write("community"))
	requireError(t, err, kith.ErrReadOnly, "community")
	requireError(t, db.Update(t.Context(), func(tx *kith.Tx) error { return tx.AddEdge("a", "b") }), kith.ErrReadOnly, "")
}

func TestMistakesAreNamed(t *testing.T) {
	db, ctx := openKarate(t), t.Context()
	detect := func(options ...kith.Option) error { _, err := db.Detect(ctx, options...); return err }
	local := func(key string, options ...kith.Option) error { _, err := db.Local(ctx, key, options...); return err }
	require(t, detect(kith.Write("community")))
	require(t, db.Update(ctx, func(tx *kith.Tx) error { return tx.AddNode("ada", kith.Properties(map[string]any{"club": 1})) }))
	_, unknownLabelling := db.CommunityOf(ctx, "comunity", "0")
	_, unknownCommunity := db.Members(ctx, "community", 99)
	byHand := db.Update(ctx, func(tx *kith.Tx) error { return tx.AddNode("0", kith.Properties(map[string]any{"community": 1})) })
	for _, c := range []struct {
		err, want error
		mentions  string
	}{
		{detect(kith.Method("leidn")), kith.ErrUnknownMethod, `"leiden"`},
		{detect(kith.Method("leiden"), kith.Param("resolutio", 1)), kith.ErrBadParam, `"resolution"`},
		{detect(kith.Method("leiden"), kith.Param("resolution", -1)), kith.ErrBadParam, "above 0"},
		{detect(kith.Live()), kith.ErrBadOption, "Write"},
		{detect(kith.Runs(0)), kith.ErrBadOption, "1 or more"},
		{detect(kith.Write("key")), kith.ErrReservedName, "key"},
		{detect(kith.Write("club")), kith.ErrReservedName, "ordinary property"},
		{local("0", kith.Write("x")), kith.ErrBadOption, "Local does not take Write"},
		{local("Ada"), kith.ErrNodeNotFound, `"ada"`},
		{unknownLabelling, kith.ErrLabellingNotFound, `"community"`},
		{unknownCommunity, kith.ErrCommunityNotFound, "99"},
		{byHand, kith.ErrReservedName, "labelling"},
	} {
		requireError(t, c.err, c.want, c.mentions)
	}
}
