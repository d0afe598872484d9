package plugintest

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/lfr"
)

// sample is a graph for the suite. All are valid, so building one cannot fail.
type sample struct {
	name  string
	nodes int
	edges []algo.Edge
}

func (s sample) graph() *algo.Packed {
	g, err := algo.NewPacked(s.nodes, s.edges)
	if err != nil {
		panic(fmt.Sprintf("plugintest: %s: %v", s.name, err))
	}
	return g
}

// weighted returns s with the i-th edge's weight multiplied by factor(i).
func (s sample) weighted(factor func(i int) float64) sample {
	s.edges = slices.Clone(s.edges)
	for i := range s.edges {
		s.edges[i].Weight *= factor(i)
	}
	return s
}

func (s sample) times(factor float64) sample {
	s.name = fmt.Sprintf("%s, weights times %v", s.name, factor)
	return s.weighted(func(int) float64 { return factor })
}

func (s sample) uneven() sample {
	s.name += " with uneven weights"
	primes := []float64{2, 3, 5, 7, 11}
	return s.weighted(func(i int) float64 { return primes[i%len(primes)] })
}

// parse reads edges written as "0-1 1-2:0.5".
func parse(name string, nodes int, text string) sample {
	s := sample{name: name, nodes: nodes}
	for field := range strings.FieldsSeq(text) {
		if !strings.Contains(field, ":") {
			field += ":1"
		}
		var e algo.Edge
		if _, err := fmt.Sscanf(field, "%d-%d:%g", &e.From, &e.To, &e.Weight); err != nil {
			panic(fmt.Sprintf("plugintest: %s: edge %q: %v", name, field, err))
		}
		s.edges = append(s.edges, e)
	}
	return s
}

// hubs joins each of the first few nodes to all the leaves.
func hubs(count, leaves int) sample {
	s := sample{name: fmt.Sprintf("%d hubs with %d leaves", count, leaves), nodes: count + leaves}
	for hub := range count {
		for leaf := range leaves {
			s.edges = append(s.edges, algo.Edge{From: algo.NodeID(hub), To: algo.NodeID(count + leaf), Weight: 1})
		}
	}
	return s
}

// hubSizes returns the numbers of leaves to try.
func hubSizes() []int {
	if testing.Short() {
		return []int{10_000}
	}
	return []int{10_000, 100_000}
}

// cliques returns a chain of cliques, each tied to the next by one edge.
func cliques(count, size int) sample {
	s := sample{name: fmt.Sprintf("%d cliques of %d", count, size), nodes: count * size}
	for node := range s.nodes {
		for other := node - max(node%size, min(node, 1)); other < node; other++ {
			s.edges = append(s.edges, algo.Edge{From: algo.NodeID(other), To: algo.NodeID(node), Weight: 1})
		}
	}
	return s
}

func planted(nodes int, mixing float64) func() sample {
	return sync.OnceValue(func() sample {
		options := lfr.Defaults()
		options.Nodes, options.Mixing = nodes, mixing
		options.MeanDegree, options.MaxDegree, options.MinSize, options.MaxSize = 10, 25, 15, 40
		g, err := lfr.Generate(context.Background(), options)
		if err != nil {
			panic(fmt.Sprintf("plugintest: %v", err))
		}
		return sample{name: fmt.Sprintf("an LFR graph of %d nodes", nodes), nodes: nodes, edges: g.Edges}
	})
}

var (
	smallPlanted = planted(300, 0.3)
	// largePlanted is large enough for work to be shared between threads.
	largePlanted = planted(12_000, 0.2)
)

var (
	mutualPair     = parse("a pair joined both ways", 2, "0-1 1-0")
	mutualTriangle = parse("a triangle joined both ways", 3, "0-1 1-0 1-2 2-1 0-2 2-0")
	roundingTies   = parse("gains that are zero but for rounding", 7, "0-1 0-2 0-5 0-6 1-2 1-4 2-3 2-5 2-6 3-4")
)

func awkwardSamples() []sample {
	return []sample{
		parse("no nodes", 0, ""),
		parse("one node", 1, ""),
		parse("no edges", 4, ""),
		parse("all weights 0", 3, "0-1:0 1-2:0"),
		parse("only loops", 2, "0-0 1-1:2"),
		parse("a pair, a loop and a lone node", 4, "0-1 2-2"),
		parse("directions, a loop and lone nodes", 5, "0-1 0-2 1-0:2 1-1 2-0 2-1:3"),
		parse("a heavy loop", 5, "0-0:100 0-1 0-2 0-3 1-3 2-4"),
		parse("a ring of four", 4, "0-1 1-2 2-3 3-0"),
		parse("a path", 6, "0-1 1-2 2-3 3-4 4-5"),
		parse("weights far apart", 6, "0-1:1e12 1-2:1e12 0-2:1e12 2-3 3-4:1e-12 4-5:1e-12 3-5:1e-12"),
		mutualPair, mutualTriangle, roundingTies,
		hubs(1, 14), hubs(1, 14).times(2), hubs(5, 5),
		cliques(1, 8), cliques(2, 5), cliques(6, 4).uneven(),
	}
}

// weightFactors are the units in which a result must be the same.
var weightFactors = []float64{5, 1e-9, 1e9}
