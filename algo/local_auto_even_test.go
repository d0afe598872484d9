package algo_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/testgraph"
)

// noisyLFR has heavy-tailed weights that say nothing about its groups.
func noisyLFR(t *testing.T, unit float64) (*algo.Packed, []testgraph.Query) {
	const nodes = 3000
	_, planted := localLFR(t, nodes, 0.4)
	random := rand.New(rand.NewPCG(3, 4))
	for i := range planted.Edges {
		planted.Edges[i].Weight = unit * math.Ceil(8*math.Exp(1.2*random.NormFloat64()))
	}
	return localGraph(t, nodes, planted.Edges), queriesOfGroups(planted.Groups, 50)
}

func TestAutoLocalSeesPastNoisyWeights(t *testing.T) {
	g, queries := noisyLFR(t, 1)
	if f1, rival := autoLocal.meanAccuracy(t, g, queries).F1, localFinders["newlcd"].meanAccuracy(t, g, queries).F1; f1 < max(0.85, rival) {
		t.Errorf("F1 is %.3f, and NewLCD's %.3f", f1, rival)
	}
}

func TestNoisyWeightsKeepTheRules(t *testing.T) {
	g, queries := noisyLFR(t, 1)
	tiny, _ := noisyLFR(t, 1e-9)
	for _, query := range queries {
		free, remote := autoLocal.around(t, g, query.Start), countRoundTrips(g)
		for _, other := range []algo.Graph{tiny, remote} {
			if got := autoLocal.around(t, other, query.Start); !slices.Equal(sortedMembers(got), sortedMembers(free)) || remote.misses > 0 {
				t.Errorf("from %d in a %T: %v, want %v; %d reads without a Prefetch", query.Start, other, got.Members, free.Members, remote.misses)
			}
		}
		limits := algo.Limits{Lists: free.ListsRead - 1}
		cut, err := autoLocal(t.Context(), g, []algo.NodeID{query.Start}, limits)
		if err != nil || cut.ListsRead > limits.Lists || !cut.Truncated {
			t.Errorf("from %d within %d lists: %+v, %v", query.Start, limits.Lists, cut, err)
		}
	}
}

// Node 10 has one heavy edge to the first of two 5-cliques, and four light ones to the second.
func TestWeightsOutrankBareEdges(t *testing.T) {
	var torn []algo.Edge
	for a := range uint32(10) {
		for b := a - a%5; b < a; b++ {
			torn = append(torn, algo.Edge{From: a, To: b, Weight: 3})
		}
	}
	for to, weight := range map[uint32]float64{0: 20, 5: 1, 6: 1, 7: 1, 8: 1} {
		torn = append(torn, algo.Edge{From: 10, To: to, Weight: weight})
	}
	if got := sortedMembers(autoLocal.around(t, localGraph(t, 11, torn), 10)); !slices.Equal(got, []algo.NodeID{0, 1, 2, 3, 4, 10}) {
		t.Errorf("got %v", got)
	}
}

func TestRandomWeightsOnARandomGraphAreWeak(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	g := localGraph(t, 2000, chanceEdges(random, 2000, 10_000, func() float64 { return math.Exp(random.NormFloat64()) }))
	weak := 0
	for seed := range algo.NodeID(30) {
		if autoLocal.around(t, g, seed).Weak {
			weak++
		}
	}
	if weak < 27 {
		t.Errorf("%d of 30 answers are weak", weak)
	}
}
