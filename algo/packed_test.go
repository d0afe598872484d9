package algo_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kithdb/kith/algo"
)

func TestNewPackedSumsEdges(t *testing.T) {
	g := localGraph(t, 4, []algo.Edge{
		{From: 1, To: 2, Weight: 2}, {From: 2, To: 1, Weight: 3}, {From: 1, To: 1, Weight: 7},
		{From: 0, To: 1, Weight: 11}, {From: 1, To: 3, Weight: 0},
	})
	want := []algo.Arc{{To: 9}, {To: 0, Weight: 11}, {To: 1, Weight: 7}, {To: 2, Weight: 5}}
	if got := sure(g.Neighbors(t.Context(), 1, []algo.Arc{{To: 9}})); !slices.Equal(got, want) {
		t.Errorf("arcs %v, want %v", got, want)
	}
	if got := sure(g.Degree(t.Context(), 1)); got != (algo.Degree{Count: 2, Weight: 11 + 2*7 + 5}) {
		t.Errorf("degree %v", got)
	}
	if got := g.Totals(); got != (algo.Totals{Nodes: 4, Pairs: 2, Weight: 11 + 7 + 5}) {
		t.Errorf("totals %v", got)
	}
	_, listErr := g.Neighbors(t.Context(), 4, nil)
	_, degreeErr := g.Degree(t.Context(), 4)
	if listErr == nil || degreeErr == nil || g.ReadBlock(t.Context(), 2, 5, &algo.Block{}) == nil {
		t.Error("a node past the last was read")
	}
}

func TestNewPackedNamesTheBadEdge(t *testing.T) {
	for _, weights := range [][]float64{{-0.1}, {math.NaN()}, {math.Inf(1)}, {math.MaxFloat64, math.MaxFloat64}} {
		var edges []algo.Edge
		for _, weight := range weights {
			edges = append(edges, algo.Edge{From: 1, To: 2, Weight: weight})
		}
		if _, err := algo.NewPacked(3, edges); err == nil || !strings.Contains(err.Error(), "edge 1-2") {
			t.Errorf("weights %v: error %v", weights, err)
		}
	}
	if _, err := algo.NewPacked(2, []algo.Edge{{From: 1, To: 2, Weight: 1}}); err == nil || !strings.Contains(err.Error(), "edge 1-2") {
		t.Errorf("a missing node: error %v", err)
	}
	if _, err := algo.NewPacked(-1, nil); err == nil {
		t.Error("-1 nodes were accepted")
	}
}

func TestPackCopiesEveryList(t *testing.T) {
	const nodes = 9000
	random := rand.New(rand.NewPCG(1, 1))
	chain := make([]algo.Edge, 0, 4*nodes)
	for node := range uint32(nodes - 4) {
		for step := range uint32(4) {
			chain = append(chain, algo.Edge{From: node, To: node + 1 + step, Weight: 1})
		}
	}
	for name, edges := range map[string][]algo.Edge{
		"ones":            chain,
		"fives":           reweighed(chain, func(int, float64) float64 { return 5 }),
		"one late weight": reweighed(chain, func(i int, _ float64) float64 { return float64(2 + i/(len(chain)-1)) }),
		"tangle":          chanceEdges(random, nodes, 4*nodes, func() float64 { return float64(1 + random.IntN(9)) }),
	} {
		want := make([]map[algo.NodeID]float64, nodes)
		for node := range want {
			want[node] = map[algo.NodeID]float64{}
		}
		for _, e := range edges {
			want[e.From][e.To] += e.Weight
			want[e.To][e.From] = want[e.From][e.To]
		}
		g := localGraph(t, nodes, edges)
		for _, foreign := range []algo.Graph{onlyLists{g}, onlyBlocks{g}} {
			packed := sure(algo.Pack(t.Context(), foreign, 2))
			if packed.Totals() != g.Totals() {
				t.Errorf("%s, %T: totals %v, want %v", name, foreign, packed.Totals(), g.Totals())
			}
			for node := range algo.NodeID(nodes) {
				arcs := sure(packed.Neighbors(t.Context(), node, nil))
				if len(arcs) != len(want[node]) || slices.ContainsFunc(arcs, func(a algo.Arc) bool { return a.Weight != want[node][a.To] }) {
					t.Fatalf("%s, %T: node %d has %v, want %v", name, foreign, node, arcs, want[node])
				}
			}
		}
		if sure(algo.Pack(t.Context(), g, 0)) != g {
			t.Errorf("%s: a packed graph was copied", name)
		}
	}
}

func TestPackKeepsARegionsPrices(t *testing.T) {
	nodes, edges := ringOfCliques(30, 5)
	region := sure(algo.Pack(t.Context(), firstNodesOf{localGraph(t, nodes, edges), 5}, 1))
	if got := region.Totals(); got != (algo.Totals{Nodes: 5, Pairs: 330, Weight: 330}) {
		t.Errorf("totals %v", got)
	}
	if got := sure(region.Degree(t.Context(), 4)).Weight; got != 5 {
		t.Errorf("the border node has degree %v, want 5", got)
	}
}

// givenLists is a graph that says whatever it is told to.
type givenLists struct {
	lists  [][]algo.Arc
	weight float64
	err    error
}

func (g givenLists) Totals() algo.Totals { return algo.Totals{Nodes: len(g.lists), Weight: g.weight} }

func (g givenLists) Degree(context.Context, algo.NodeID) (algo.Degree, error) {
	return algo.Degree{}, nil
}

func (g givenLists) Neighbors(_ context.Context, node algo.NodeID, buf []algo.Arc) ([]algo.Arc, error) {
	return append(buf, g.lists[node]...), g.err
}

type givenBlock struct {
	givenLists
	block algo.Block
}

func (g givenBlock) ReadBlock(_ context.Context, _, _ algo.NodeID, block *algo.Block) error {
	*block = g.block
	return nil
}

func TestPackRefusesBrokenGraphs(t *testing.T) {
	two := givenLists{lists: make([][]algo.Arc, 2)}
	for want, g := range map[string]algo.Graph{
		"not in a graph":    givenLists{lists: [][]algo.Arc{{{To: 5, Weight: 1}}}},
		"out of order":      givenLists{lists: [][]algo.Arc{{{To: 1, Weight: 1}, {To: 1, Weight: 1}}, nil}},
		"edge 0-1: weight":  givenLists{lists: [][]algo.Arc{{{To: 1, Weight: math.NaN()}}, nil}},
		"not undirected":    givenLists{lists: [][]algo.Arc{{{To: 1, Weight: 1}}, nil}},
		"total weight":      givenLists{weight: math.NaN()},
		"disk on fire":      givenLists{lists: two.lists, err: errors.New("disk on fire")},
		"differ in length":  givenBlock{two, algo.Block{Start: []int{0, 0}}},
		"outside its block": givenBlock{two, algo.Block{Start: []int{0, 3, 3}, To: []algo.NodeID{1}}},
	} {
		if _, err := algo.Pack(t.Context(), g, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

func TestConnectedAgreesWithSearch(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, nodes := range []int{1, 30, 60_000} {
		g := localGraph(t, nodes, chanceEdges(random, nodes, 2*nodes, func() float64 { return 1 }))
		labels := make([]uint32, nodes)
		for node := range labels {
			labels[node] = math.MaxUint32 - random.Uint32N(3)
		}
		want, count := piecesBySearch(g, labels)
		for _, view := range []algo.Graph{g, onlyBlocks{g}} {
			if got := sure(algo.Connected(t.Context(), view, labels)); got.Communities != count || !slices.Equal(got.Labels, want) {
				t.Errorf("%d nodes, %T: %d parts, want %d", nodes, view, got.Communities, count)
			}
		}
		if _, err := algo.Connected(t.Context(), g, labels[1:]); err == nil {
			t.Error("too few labels were accepted")
		}
	}
}
