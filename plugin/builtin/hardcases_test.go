package builtin_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/testgraph"
	"github.com/kithdb/kith/plugin"
)

// edgeList builds the small graphs on which community methods tend to go wrong.
type edgeList []algo.Edge

func (l edgeList) join(a, b int, weight float64) edgeList {
	return append(l, algo.Edge{From: algo.NodeID(a), To: algo.NodeID(b), Weight: weight})
}

func (l edgeList) pack(t *testing.T) *algo.Packed {
	t.Helper()
	nodes := 0
	for _, e := range l {
		nodes = max(nodes, int(e.From)+1, int(e.To)+1)
	}
	g, err := algo.NewPacked(nodes, l)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// fiveCliques returns cliques that are each tied to the next, in a ring if there
// are more than two, and the clique of each node.
func fiveCliques(count int) (edges edgeList, labels []uint32) {
	for node := range 5 * count {
		labels = append(labels, uint32(node/5))
		for other := node - node%5; other < node; other++ {
			edges = edges.join(other, node, 1)
		}
		if node%5 == 0 && (node > 0 || count > 2) {
			edges = edges.join((node+5*count-1)%(5*count), node, 1)
		}
	}
	return edges, labels
}

func hubsWithLeaves(hubs, leaves int, weight float64) (edges edgeList) {
	for i := range hubs * leaves {
		edges = edges.join(i%hubs, hubs+i/hubs, weight)
	}
	return edges
}

func partitionBy(t *testing.T, method string, g algo.Graph, seed uint64) []uint32 {
	t.Helper()
	d, err := plugin.LookupDetector(method)
	if err != nil {
		t.Fatal(err)
	}
	result, err := d.Run(t.Context(), g, plugin.Params{}, algo.Run{Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return result.Labels
}

func communityBy(t *testing.T, l plugin.Local, g algo.Graph, seed algo.NodeID) *algo.Community {
	t.Helper()
	c, err := l.Run(t.Context(), g, []algo.NodeID{seed}, plugin.Params{}, algo.Limits{Size: 1000})
	if err != nil {
		t.Fatal(err)
	}
	slices.Sort(c.Members)
	return c
}

func samePartition(a, b []uint32) bool {
	agreement, err := algo.ARI(a, b)
	return err == nil && agreement == 1
}

func TestAStarIsOneCommunity(t *testing.T) {
	for _, weight := range []float64{1, 2} {
		g := hubsWithLeaves(1, 14, weight).pack(t)
		for _, method := range []string{"auto", "leiden", "louvain", "lpa"} {
			for seed := range uint64(20) {
				if labels := partitionBy(t, method, g, seed); slices.Max(labels) != 0 {
					t.Fatalf("%s, weight %v, seed %d: %v", method, weight, seed, labels)
				}
			}
		}
	}
}

func TestTwoCliquesAreTwoCommunities(t *testing.T) {
	edges, want := fiveCliques(2)
	g := edges.pack(t)
	for _, method := range []string{"auto", "leiden", "louvain"} {
		for seed := uint64(1); seed <= 100; seed++ {
			if labels := partitionBy(t, method, g, seed); !samePartition(labels, want) {
				t.Fatalf("%s, seed %d: %v", method, seed, labels)
			}
		}
	}
}

func TestAutoKeepsARingOfCliquesApart(t *testing.T) {
	edges, want := fiveCliques(30)
	for seed := range uint64(10) {
		if labels := partitionBy(t, "auto", edges.pack(t), seed); !samePartition(labels, want) {
			t.Fatalf("seed %d: %v", seed, labels)
		}
	}
}

func TestLocalFindsTheNodesOwnClique(t *testing.T) {
	for _, count := range []int{2, 30} {
		edges, _ := fiveCliques(count)
		g := edges.pack(t)
		for _, l := range plugin.Locals() {
			for node := range algo.NodeID(5 * count) {
				first := node - node%5
				c := communityBy(t, l, g, node)
				if !slices.Equal(c.Members, []algo.NodeID{first, first + 1, first + 2, first + 3, first + 4}) || c.Weak || c.Truncated {
					t.Fatalf("%s from %d among %d cliques: %+v", l.Name, node, count, c)
				}
			}
		}
	}
}

func TestLocalLeavesALoneNodeAlone(t *testing.T) {
	g := edgeList{}.join(0, 1, 1).join(2, 2, 1).join(3, 3, 0).pack(t)
	for _, l := range plugin.Locals() {
		for seed, want := range [][]algo.NodeID{{0, 1}, {0, 1}, {2}, {3}} {
			if c := communityBy(t, l, g, algo.NodeID(seed)); !slices.Equal(c.Members, want) || c.Weak != (len(want) == 1) {
				t.Errorf("%s from %d: %+v", l.Name, seed, c)
			}
		}
	}
}

func TestRepeatedRowsCountAsWeight(t *testing.T) {
	weighted := edgeList{}.join(0, 1, 3).join(1, 2, 1).join(2, 3, 3).join(3, 0, 1)
	repeated := edgeList{}.join(1, 2, 1).join(3, 0, 1)
	for range 3 {
		repeated = repeated.join(0, 1, 1).join(2, 3, 1)
	}
	for _, d := range plugin.Detectors() {
		if a, b := partitionBy(t, d.Name, weighted.pack(t), 1), partitionBy(t, d.Name, repeated.pack(t), 1); !slices.Equal(a, b) {
			t.Errorf("%s: %v with weights and %v with repeats", d.Name, a, b)
		}
	}
}

func TestKarateIgnoresTheUnitOfWeightAndTheOrderOfRows(t *testing.T) {
	karate := testgraph.Load(t, "karate")
	plain := edgeList(karate.Edges).pack(t)
	for _, factor := range []float64{1, 5, 1e-9, 1e9} {
		var edges edgeList
		for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(len(karate.Edges)) {
			edges = edges.join(int(karate.Edges[i].To), int(karate.Edges[i].From), factor)
		}
		g := edges.pack(t)
		for _, d := range plugin.Detectors() {
			for seed := range uint64(10) {
				if !slices.Equal(partitionBy(t, d.Name, g, seed), partitionBy(t, d.Name, plain, seed)) {
					t.Errorf("detect %s, seed %d: weight %v changed the partition", d.Name, seed, factor)
				}
			}
		}
		for _, l := range plugin.Locals() {
			for node := range algo.NodeID(karate.Nodes()) {
				if !slices.Equal(communityBy(t, l, g, node).Members, communityBy(t, l, plain, node).Members) {
					t.Errorf("local %s from %d: weight %v changed the members", l.Name, node, factor)
				}
			}
		}
	}
}

func TestLocalAtAHubStopsAtItsLimit(t *testing.T) {
	for hubs := 1; hubs <= 2; hubs++ {
		for _, leaves := range []int{10_000, 100_000} {
			if leaves > 10_000 && testing.Short() {
				continue
			}
			g := hubsWithLeaves(hubs, leaves, 1).pack(t)
			for _, l := range plugin.Locals() {
				if c := communityBy(t, l, g, 0); len(c.Members) != 1000 || !c.Truncated {
					t.Errorf("%s at %d hubs of %d leaves: %d members, cut short %v", l.Name, hubs, leaves, len(c.Members), c.Truncated)
				}
			}
		}
	}
}
