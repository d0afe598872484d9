package kith_test

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/lfr"
	"github.com/kithdb/kith/internal/testgraph"
)

// Two triangles, of weights 2 and 3, and a bridge of 1. By hand: m = 16 and the
// volumes are 13 and 19.
func TestDetectMeasuresAndWrites(t *testing.T) {
	db, ctx := openAt(t, "", kith.InMemory()), t.Context()
	loadEdges(t, db, "", []algo.Edge{
		{From: 0, To: 1, Weight: 2}, {From: 1, To: 2, Weight: 2}, {From: 2, To: 0, Weight: 2}, {From: 2, To: 3, Weight: 1},
		{From: 3, To: 4, Weight: 3}, {From: 4, To: 5, Weight: 3}, {From: 5, To: 3, Weight: 3},
	})
	result, err := db.Detect(ctx, kith.Method("leiden"), kith.Write("community"))
	require(t, err)
	got := []float64{result.Modularity, result.Coverage, result.Density}
	want := []float64{15.0/16 - (13*13+19*19)/1024.0, 15.0 / 16, (12-1)/3.0 + (18-1)/3.0}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
		t.Errorf("modularity, coverage and density are %v, want %v", got, want)
	}
	list := []kith.Community{{ID: 1, Size: 3, Volume: 13, Internal: 6, Conductance: 1.0 / 13}, {ID: 2, Size: 3, Volume: 19, Internal: 9, Conductance: 1.0 / 13}}
	if stored, err := db.Communities(ctx, "community"); err != nil || !slices.Equal(stored, list) || !slices.Equal(result.List(), list) {
		t.Errorf("the result lists %v and the index %v (%v), want %v", result.List(), stored, err, list)
	}
	if members, err := db.Members(ctx, "community", 2); err != nil || !slices.Equal(members, []string{"3", "4", "5"}) {
		t.Errorf("the members of 2 are %v (%v)", members, err)
	}
}

func TestDetectSkipsDeletedNodes(t *testing.T) {
	db, ctx := openKarate(t), t.Context()
	require(t, db.Update(ctx, func(tx *kith.Tx) error { return errors.Join(tx.DeleteNode("0"), tx.DeleteNode("17")) }))
	result, err := db.Detect(ctx, kith.Method("elp"), kith.Write("c"))
	require(t, err)
	require(t, db.View(ctx, func(tx *kith.Tx) error {
		g, err := tx.Graph()
		require(t, err)
		labels := make([]uint32, 32)
		for a := range result.Assignments() {
			number, err1 := g.Number(a.Node)
			node, err2 := tx.Node(a.Node)
			require(t, errors.Join(err1, err2))
			labels[number] = uint32(a.Community)
			for i, output := range result.Outputs {
				if node.Properties["c"] != a.Community || !reflect.DeepEqual(node.Properties["c_"+output], a.Outputs[i]) {
					t.Fatalf("%+v is stored as %v", a, node.Properties)
				}
			}
		}
		q, err := algo.Modularity(ctx, g, labels, 1)
		if math.Abs(q-result.Modularity) > 1e-12 {
			t.Errorf("the result says %v, and its labels give %v", result.Modularity, q)
		}
		return err
	}))
	require(t, db.Check(ctx))
}

func TestRunsKeepTheBestSeed(t *testing.T) {
	db := openKarate(t)
	var scores []float64
	for seed := range uint64(8) {
		one, err := db.Detect(t.Context(), kith.Method("lpa"), kith.Seed(5+seed))
		require(t, err)
		scores = append(scores, one.Modularity)
	}
	best, err := db.Detect(t.Context(), kith.Method("lpa"), kith.Seed(5), kith.Runs(8))
	require(t, err)
	if math.Abs(best.Modularity-slices.Max(scores)) > 1e-12 || best.Agreement <= 0 || best.Agreement >= 1 {
		t.Fatalf("kept %v with an agreement of %v, out of %v", best.Modularity, best.Agreement, scores)
	}
}

func plantedEdges(t testing.TB, nodes int, degree, mixing float64) []algo.Edge {
	options := lfr.Defaults()
	options.Nodes, options.MeanDegree, options.MaxDegree, options.Mixing = nodes, degree, int(2*degree), mixing
	options.MinSize, options.MaxSize = int(2*degree), int(5*degree)
	g, err := lfr.Generate(t.Context(), options)
	require(t, err)
	return g.Edges
}

func TestFloodIsReported(t *testing.T) {
	db := openAt(t, "", kith.InMemory())
	loadEdges(t, db, "", plantedEdges(t, 1000, 20, 0.8))
	result, err := db.Detect(t.Context(), kith.Method("lpa"))
	require(t, err)
	if warnings := strings.Join(result.Warnings, " "); !strings.Contains(warnings, "swallowed") || !strings.Contains(warnings, "auto") {
		t.Fatalf("%d communities, and the warnings %q", result.Communities, warnings)
	}
}

func TestMethodsStreamOrRefuseUnderAMemoryBudget(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a graph larger than the least budget")
	}
	dir, ctx := t.TempDir(), t.Context()
	db := openAt(t, dir)
	loadEdges(t, db, "", plantedEdges(t, 30_000, 100, 0.1))
	require(t, db.Close())
	detect := func(method string, options ...kith.Option) ([]kith.Assignment, error) {
		db := openAt(t, dir, options...)
		defer func() { require(t, db.Close()) }()
		result, err := db.Detect(ctx, kith.Method(method))
		if err != nil {
			return nil, err
		}
		return slices.Collect(result.Assignments()), nil
	}
	// The least budget that a method accepts is one at which it streams, if it can.
	for _, method := range []string{"lpa", "leiden"} {
		unbounded, err := detect(method)
		require(t, err)
		bounded, err := detect(method, kith.Memory(32<<20))
		if err != nil || method == "leiden" {
			requireError(t, err, kith.ErrOverBudget, "needs a budget of ")
			var needed int64
			_, message, _ := strings.Cut(err.Error(), "needs a budget of ")
			_, err = fmt.Sscanf(message, "%d MiB", &needed)
			require(t, err)
			bounded, err = detect(method, kith.Memory(needed<<20))
		}
		if require(t, err); !reflect.DeepEqual(bounded, unbounded) {
			t.Errorf("%s: the partition depends on the budget", method)
		}
	}
}

func TestMainJobOnDBLP(t *testing.T) {
	if testing.Short() {
		t.Skip("a million edges")
	}
	path, dir, ctx := testgraph.Shared(t, "datasets/com-dblp.edges.gz"), t.TempDir(), t.Context()
	db := openAt(t, dir)
	_, err := db.ImportFile(ctx, path)
	require(t, errors.Join(err, db.Close()))
	db = openAt(t, dir)
	if stats, err := db.Stats(ctx); err != nil || stats.Nodes != 317_080 || stats.Edges != 1_049_866 {
		t.Fatalf("got %+v and %v", stats, err)
	}
	if result, err := db.Detect(ctx, kith.Method("leiden"), kith.Write("community")); err != nil || result.Modularity < 0.828 {
		t.Fatalf("the modularity is %v (%v)", result.Modularity, err)
	}
	require(t, db.Check(ctx))
}
