package algo_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kithdb/kith/algo"
)

// The paper's figure 8.
func TestNewLCDFromKaratesNode8(t *testing.T) {
	g, _ := localDataset(t, "karate")
	want := []algo.NodeID{2, 8, 9, 14, 15, 18, 20, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33}
	if got := sortedMembers(localFinders["newlcd"].around(t, g, 8)); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// F is the harmonic mean of precision and recall, each averaged over all start
// nodes. The figures are the paper's table 3, and those of an independent
// implementation where that falls short of it. The baselines miss the paper's
// other figures, as docs/papers.md shows.
func TestLocalMethodsReachTheirFigures(t *testing.T) {
	for _, c := range []struct {
		method, graph string
		want          float64
	}{
		{"newlcd", "karate", 0.843}, {"newlcd", "football", 0.873}, {"newlcd", "polbooks", 0.750},
		{"clauset", "karate", 0.671}, {"clauset", "polbooks", 0.554},
		{"lwp", "karate", 0.662},
	} {
		g, data := localDataset(t, c.graph)
		mean := localFinders[c.method].meanAccuracy(t, g, queriesOfGroups(data.Truth, data.Nodes()))
		if f := 2 * mean.Precision * mean.Recall / (mean.Precision + mean.Recall); f < c.want-0.03 {
			t.Errorf("%s on %s: F is %.3f, want %.3f", c.method, c.graph, f, c.want)
		}
	}
}

// nodeSet computes the papers' objectives straight from their definitions.
type nodeSet struct {
	edges   []algo.Edge
	members map[algo.NodeID]bool
}

func (s nodeSet) m() float64 {
	var internal, cut float64
	for _, e := range s.edges {
		if s.members[e.From] != s.members[e.To] {
			cut += e.Weight
		} else if s.members[e.From] {
			internal += e.Weight
		}
	}
	return internal / cut
}

func (s nodeSet) r() float64 {
	boundary := map[algo.NodeID]bool{}
	for _, e := range s.edges {
		if s.members[e.From] != s.members[e.To] {
			boundary[e.From] = boundary[e.From] || s.members[e.From]
			boundary[e.To] = boundary[e.To] || s.members[e.To]
		}
	}
	var inside, all float64
	for _, e := range s.edges {
		if boundary[e.From] || boundary[e.To] {
			if all += e.Weight; s.members[e.From] && s.members[e.To] {
				inside += e.Weight
			}
		}
	}
	if all == 0 {
		return 1
	}
	return inside / all
}

// growGreedily adds the best neighbour while objective rises, or up to size.
func (s nodeSet) growGreedily(objective func() float64, size int) []algo.NodeID {
	for size == 0 || len(s.members) < size {
		best, most := -1, -1.0
		if size == 0 {
			most = objective()
		}
		for _, e := range s.edges {
			if s.members[e.From] == s.members[e.To] {
				continue
			}
			node := e.To
			if s.members[node] {
				node = e.From
			}
			s.members[node] = true
			if value := objective(); value > most {
				best, most = int(node), value
			}
			delete(s.members, node)
		}
		if best < 0 {
			break
		}
		s.members[algo.NodeID(best)] = true
	}
	return slices.Sorted(maps.Keys(s.members))
}

// Random weights leave no ties, so there is one right answer.
func TestLocalMethodsFollowTheirDefinitions(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for round := range 60 {
		nodes := 5 + round/3
		edges := slices.DeleteFunc(chanceEdges(random, nodes, 2*nodes, random.ExpFloat64), func(e algo.Edge) bool { return e.From == e.To })
		g := localGraph(t, nodes, edges)
		for _, size := range []int{0, nodes / 2} {
			s := nodeSet{edges, map[algo.NodeID]bool{0: true}}
			if got, want := sortedMembers(clausetAt(size).around(t, g, 0)), s.growGreedily(s.r, size); !slices.Equal(got, want) {
				t.Errorf("round %d, clauset of size %d: got %v, want %v", round, size, got, want)
			}
		}
		s := nodeSet{edges, minimalClusterOf(t, g, 0)}
		if got, want := sortedMembers(localFinders["newlcd"].around(t, g, 0)), s.growGreedily(s.m, 0); !slices.Equal(got, want) {
			t.Errorf("round %d, newlcd: got %v, want %v", round, got, want)
		}
		c := localFinders["lwp"].around(t, g, 0)
		s = nodeSet{edges, map[algo.NodeID]bool{}}
		for _, member := range c.Members {
			s.members[member] = true
		}
		if len(c.Members) == 1 && !c.Weak || len(c.Members) > 1 && (s.m() <= 1 || len(s.growGreedily(s.m, 0)) > len(c.Members)) {
			t.Errorf("round %d, lwp: %+v is not a local optimum with M above 1", round, c)
		}
	}
}

func minimalClusterOf(t *testing.T, g algo.Graph, seed algo.NodeID) map[algo.NodeID]bool {
	list := func(node algo.NodeID) []algo.Arc {
		arcs, err := g.Neighbors(t.Context(), node, nil)
		if err != nil {
			t.Fatal(err)
		}
		return arcs
	}
	best, bestRank := map[algo.NodeID]bool{seed: true}, []float64(nil)
	for _, arc := range list(seed) {
		cluster := map[algo.NodeID]bool{seed: true, arc.To: true}
		for _, next := range list(arc.To) {
			if slices.ContainsFunc(list(seed), func(a algo.Arc) bool { return a.To == next.To }) {
				cluster[next.To] = true
			}
		}
		if rank := []float64{float64(len(cluster)), float64(len(list(arc.To))), arc.Weight}; slices.Compare(rank, bestRank) > 0 {
			best, bestRank = cluster, rank
		}
	}
	return best
}

// From node 0, its light neighbour 1 is the best first step, and a burden once the
// clique on 0, 2, 3 and 4 is complete.
func TestLWPDropsAnEarlyMistake(t *testing.T) {
	edges := []algo.Edge{{From: 0, To: 1, Weight: 1}, {From: 1, To: 5, Weight: 1.5}, {From: 5, To: 6, Weight: 100}}
	for _, pair := range [][2]uint32{{0, 2}, {0, 3}, {0, 4}, {2, 3}, {2, 4}, {3, 4}} {
		edges = append(edges, algo.Edge{From: pair[0], To: pair[1], Weight: 1})
	}
	if got := sortedMembers(localFinders["lwp"].around(t, localGraph(t, 7, edges), 0)); !slices.Equal(got, []algo.NodeID{0, 2, 3, 4}) {
		t.Errorf("got %v", got)
	}
}

func TestNewLCDPartitionFindsPlantedCommunities(t *testing.T) {
	g, planted := localLFR(t, 2000, 0.3)
	result, err := algo.NewLCDPartition(t.Context(), g, algo.Run{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	if nmi, err := algo.NMI(result.Labels, planted.Groups); err != nil || nmi < 0.97 {
		t.Errorf("NMI is %v, %v", nmi, err)
	}
}
