package algo_test

import (
	"context"
	"math"
	"testing"

	"github.com/kithdb/kith/algo"
)

type wholeMethod func(context.Context, algo.Graph, algo.Run) (*algo.Partition, error)

func withOptions[O any](method func(context.Context, algo.Graph, O, algo.Run) (*algo.Partition, error), options O) wholeMethod {
	return func(ctx context.Context, g algo.Graph, run algo.Run) (*algo.Partition, error) {
		return method(ctx, g, options, run)
	}
}

var wholeMethods = map[string]wholeMethod{
	"auto":       withOptions(algo.Auto, algo.AutoOptions{}),
	"leiden":     withOptions(algo.Leiden, algo.LeidenOptions{}),
	"louvain":    withOptions(algo.Louvain, algo.LouvainOptions{}),
	"lpa":        withOptions(algo.LPA, algo.LPAOptions{}),
	"lpam":       withOptions(algo.LPAm, algo.LPAmOptions{}),
	"gclpa":      withOptions(algo.GCLPA, algo.GCLPAOptions{}),
	"ili-lpa":    withOptions(algo.ILILPA, algo.ILILPAOptions{}),
	"lpad":       withOptions(algo.LPAd, algo.LPAdOptions{}),
	"elp":        withOptions(algo.ELP, algo.ELPOptions{}),
	"elp-random": withOptions(algo.ELP, algo.ELPOptions{RandomOrder: true}),
}

func (m wholeMethod) on(t testing.TB, g algo.Graph, run algo.Run) *algo.Partition {
	t.Helper()
	result, err := m(t.Context(), g, run)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// sure is for calls that cannot fail on a test's own graph.
func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func closeTo(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(1, math.Abs(b)) }

// onlyLists and onlyBlocks hide that a graph is packed.
type (
	onlyLists  struct{ algo.Graph }
	onlyBlocks struct{ algo.BlockReader }
)

func reweighed(edges []algo.Edge, weight func(i int, old float64) float64) []algo.Edge {
	changed := make([]algo.Edge, len(edges))
	for i, e := range edges {
		changed[i] = algo.Edge{From: e.From, To: e.To, Weight: weight(i, e.Weight)}
	}
	return changed
}

// ringOfCliques joins the last node of each clique to the first of the next.
func ringOfCliques(cliques, size uint32) (int, []algo.Edge) {
	var edges []algo.Edge
	for node := range cliques * size {
		for other := node - node%size; other < node; other++ {
			edges = append(edges, algo.Edge{From: other, To: node, Weight: 1})
		}
		if node%size == size-1 {
			edges = append(edges, algo.Edge{From: node, To: (node + 1) % (cliques * size), Weight: 1})
		}
	}
	return int(cliques * size), edges
}

// piecesBySearch numbers the connected parts of a labelling by their first nodes.
func piecesBySearch(g algo.Graph, labels []uint32) (pieces []uint32, count int) {
	pieces, seen := make([]uint32, len(labels)), make([]bool, len(labels))
	for first := range labels {
		if seen[first] {
			continue
		}
		seen[first] = true
		for queue := []algo.NodeID{algo.NodeID(first)}; len(queue) > 0; queue = queue[1:] {
			pieces[queue[0]] = uint32(count)
			for _, arc := range sure(g.Neighbors(context.Background(), queue[0], nil)) {
				if !seen[arc.To] && labels[arc.To] == labels[first] {
					seen[arc.To], queue = true, append(queue, arc.To)
				}
			}
		}
		count++
	}
	return pieces, count
}

// firstNodesOf is the region of a graph that holds its first nodes.
type firstNodesOf struct {
	algo.Graph
	nodes int
}

func (r firstNodesOf) Totals() algo.Totals {
	totals := r.Graph.Totals()
	totals.Nodes = r.nodes
	return totals
}

func (r firstNodesOf) Neighbors(ctx context.Context, node algo.NodeID, buf []algo.Arc) ([]algo.Arc, error) {
	arcs, err := r.Graph.Neighbors(ctx, node, nil)
	for _, arc := range arcs {
		if int(arc.To) < r.nodes {
			buf = append(buf, arc)
		}
	}
	return buf, err
}
