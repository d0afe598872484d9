package algo_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/lfr"
	"github.com/kithdb/kith/internal/testgraph"
)

type localFinder func(context.Context, algo.Graph, []algo.NodeID, algo.Limits) (*algo.Community, error)

func autoLocalAt(scope float64) localFinder {
	return func(ctx context.Context, g algo.Graph, seeds []algo.NodeID, limits algo.Limits) (*algo.Community, error) {
		return algo.AutoLocal(ctx, g, seeds, algo.AutoLocalOptions{Scope: scope}, limits)
	}
}

func clausetAt(size int) localFinder {
	return func(ctx context.Context, g algo.Graph, seeds []algo.NodeID, limits algo.Limits) (*algo.Community, error) {
		return algo.Clauset(ctx, g, seeds, algo.ClausetOptions{Size: size}, limits)
	}
}

var localFinders = map[string]localFinder{"auto": autoLocalAt(1), "newlcd": algo.NewLCD, "clauset": clausetAt(0), "lwp": algo.LWP}

// around searches under the size limit that a database applies by default.
func (find localFinder) around(t testing.TB, g algo.Graph, seeds ...algo.NodeID) *algo.Community {
	t.Helper()
	c, err := find(t.Context(), g, seeds, algo.Limits{Size: 1000})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// meanAccuracy averages each measure over the queries.
func (find localFinder) meanAccuracy(t testing.TB, g algo.Graph, queries []testgraph.Query) (mean algo.Accuracy) {
	t.Helper()
	for _, query := range queries {
		a := algo.AccuracyOf(find.around(t, g, query.Start).Members, query.Members)
		mean.Precision += a.Precision / float64(len(queries))
		mean.Recall += a.Recall / float64(len(queries))
		mean.F1 += a.F1 / float64(len(queries))
	}
	return mean
}

// queriesOfGroups makes a query of each of the first nodes.
func queriesOfGroups(groups []uint32, count int) []testgraph.Query {
	members := map[uint32][]uint32{}
	for node, group := range groups {
		members[group] = append(members[group], uint32(node))
	}
	var queries []testgraph.Query
	for node, group := range groups[:min(count, len(groups))] {
		queries = append(queries, testgraph.Query{Start: uint32(node), Members: members[group]})
	}
	return queries
}

func sortedMembers(c *algo.Community) []algo.NodeID { return slices.Sorted(slices.Values(c.Members)) }

func localGraph(t testing.TB, nodes int, edges []algo.Edge) *algo.Packed {
	t.Helper()
	g, err := algo.NewPacked(nodes, edges)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func localDataset(t testing.TB, name string) (*algo.Packed, *testgraph.Graph) {
	t.Helper()
	data := testgraph.Load(t, name)
	return localGraph(t, data.Nodes(), data.Edges), data
}

func localLFR(t testing.TB, nodes int, mixing float64) (*algo.Packed, *lfr.Graph) {
	t.Helper()
	options := lfr.Defaults()
	options.Nodes, options.Mixing = nodes, mixing
	planted, err := lfr.Generate(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return localGraph(t, nodes, planted.Edges), planted
}

// chanceEdges draws edges between random pairs, loops included.
func chanceEdges(random *rand.Rand, nodes, count int, weight func() float64) []algo.Edge {
	edges := make([]algo.Edge, count)
	for i := range edges {
		edges[i] = algo.Edge{From: uint32(random.IntN(nodes)), To: uint32(random.IntN(nodes)), Weight: weight()}
	}
	return edges
}

// roundTrips is a Prefetcher that counts the calls that a remote graph would pay for.
type roundTrips struct {
	algo.Graph
	lists, degrees map[algo.NodeID]bool
	calls, misses  int
}

func countRoundTrips(g algo.Graph) *roundTrips {
	return &roundTrips{Graph: g, lists: map[algo.NodeID]bool{}, degrees: map[algo.NodeID]bool{}}
}

func (r *roundTrips) Prefetch(ctx context.Context, nodes []algo.NodeID) error {
	r.calls++
	for _, node := range nodes {
		arcs, err := r.Graph.Neighbors(ctx, node, nil)
		if err != nil {
			return err
		}
		r.lists[node], r.degrees[node] = true, true
		for _, arc := range arcs {
			r.degrees[arc.To] = true
		}
	}
	return nil
}

func (r *roundTrips) Neighbors(ctx context.Context, node algo.NodeID, buf []algo.Arc) ([]algo.Arc, error) {
	if !r.lists[node] {
		r.misses++
	}
	return r.Graph.Neighbors(ctx, node, buf)
}

func (r *roundTrips) Degree(ctx context.Context, node algo.NodeID) (algo.Degree, error) {
	if !r.degrees[node] {
		r.misses++
	}
	return r.Graph.Degree(ctx, node)
}
