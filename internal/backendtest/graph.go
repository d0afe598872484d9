package backendtest

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/lfr"
)

// Open opens a database until the test ends, unless it is closed sooner.
func Open(t testing.TB, location string, options ...kith.Option) *kith.DB {
	t.Helper()
	db, err := kith.Open(location, options...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := db.Close(); err != nil {
			t.Error(err)
		}
	})
	return db
}

// Edges returns those of an LFR graph, about ten for each node. Keys count from 0.
func Edges(t testing.TB, nodes int) []kith.Edge {
	t.Helper()
	o := lfr.Defaults()
	o.Nodes = nodes
	g, err := lfr.Generate(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	edges := make([]kith.Edge, len(g.Edges))
	for i, e := range g.Edges {
		edges[i] = kith.Edge{From: strconv.Itoa(int(e.From)), To: strconv.Itoa(int(e.To)), Weight: 1}
	}
	return edges
}

// Load stores edges by the bulk path.
func Load(ctx context.Context, db *kith.DB, edges []kith.Edge) error {
	_, err := db.Load(ctx, func(loader *kith.Loader) error {
		for _, edge := range edges {
			if err := loader.AddEdge(edge); err != nil {
				return err
			}
		}
		return nil
	})
	return err
}

// Label writes the live labelling "community".
func Label(ctx context.Context, db *kith.DB) error {
	_, err := db.Detect(ctx, kith.Method("leiden"), kith.Write("community"), kith.Live())
	return err
}

// AddEdge commits one edge.
func AddEdge(ctx context.Context, db *kith.DB, from, to string) error {
	return db.Update(ctx, func(tx *kith.Tx) error { return tx.AddEdge(from, to) })
}

// Dump returns a sorted line for each node, with its communities, and each edge.
func Dump(ctx context.Context, db *kith.DB) (lines []string, err error) {
	err = db.View(ctx, func(tx *kith.Tx) error {
		for node, err := range tx.Nodes() {
			if err != nil {
				return err
			}
			lines = append(lines, fmt.Sprint("node ", node))
		}
		for edge, err := range tx.Edges() {
			if err != nil {
				return err
			}
			lines = append(lines, fmt.Sprint("edge ", edge))
		}
		return nil
	})
	slices.Sort(lines)
	return lines, err
}

// WantSame fails the test unless two databases pass Check and hold the same.
func WantSame(t testing.TB, got, want *kith.DB) {
	t.Helper()
	var dumps [2][]string
	for i, db := range []*kith.DB{got, want} {
		err := db.Check(t.Context())
		if err == nil {
			dumps[i], err = Dump(t.Context(), db)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if len(dumps[0]) != len(dumps[1]) || len(dumps[0]) == 0 {
		t.Fatalf("got %d nodes and edges, want %d, and not none", len(dumps[0]), len(dumps[1]))
	}
	for i, line := range dumps[0] {
		if line != dumps[1][i] {
			t.Fatalf("got %s, want %s", line, dumps[1][i])
		}
	}
}
