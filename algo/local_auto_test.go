package algo_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/testgraph"
)

var autoLocal = autoLocalAt(1)

// The rival on each set is the better of an independent NewLCD and NetworKit's
// clique + TCE.
func TestAutoLocalBeatsItsRivals(t *testing.T) {
	rivals := map[string]float64{
		"karate": .821, "dolphins": .557, "football": .896, "polbooks": .721, "email-Eu-core": .430, "amazon-sub": .841,
		"com-dblp": .586, "lfr-small-mu5": .995, "lfr-small-mu7": .696, "lfr-big-mu5": .932, "lfr-big-mu6": .789, "lfr-3000-mu5": .953,
	}
	if testing.Short() {
		t.Skip("reads a graph of a million edges")
	}
	mean := 0.0
	for name, rival := range rivals {
		data, err := testgraph.Read(testgraph.Shared(t, "datasets"), name)
		if err != nil {
			t.Fatal(err)
		}
		f1 := autoLocal.meanAccuracy(t, localGraph(t, data.Nodes(), data.Edges), data.Queries).F1
		if mean += f1 / float64(len(rivals)); f1 < rival-0.03 {
			t.Errorf("%s: F1 is %.3f, against %.3f", name, f1, rival)
		}
	}
	if mean < 0.83 {
		t.Errorf("the mean F1 is %.3f", mean)
	}
}

func TestAutoLocalFindsPlantedCommunities(t *testing.T) {
	g, planted := localLFR(t, 3000, 0.5)
	if f1 := autoLocal.meanAccuracy(t, g, queriesOfGroups(planted.Groups, 100)).F1; f1 < 0.98 {
		t.Errorf("F1 is %.3f", f1)
	}
}

// Every pair is joined, so only the weights show the groups.
func TestAutoLocalUsesWeights(t *testing.T) {
	const nodes, groups = 60, 5
	for _, heavy := range []float64{10, 3} {
		var edges []algo.Edge
		var labels []uint32
		for a := range uint32(nodes) {
			labels = append(labels, a%groups)
			for b := range a {
				edges = append(edges, algo.Edge{From: a, To: b, Weight: 1})
				if a%groups == b%groups {
					edges[len(edges)-1].Weight = heavy
				}
			}
		}
		if f1 := autoLocal.meanAccuracy(t, localGraph(t, nodes, edges), queriesOfGroups(labels, nodes)).F1; f1 < 0.999 {
			t.Errorf("with a weight of %v inside, F1 is %.3f", heavy, f1)
		}
	}
}

func TestAutoLocalTellsChanceFromCommunity(t *testing.T) {
	countWeak := func(g algo.Graph, first algo.NodeID) (weak int) {
		for seed := range algo.NodeID(30) {
			if autoLocal.around(t, g, first+seed).Weak {
				weak++
			}
		}
		return weak
	}
	random, one := rand.New(rand.NewPCG(7, 8)), func() float64 { return 1 }
	for _, degree := range []int{4, 10, 20} {
		if weak := countWeak(localGraph(t, 2000, chanceEdges(random, 2000, 1000*degree, one)), 0); weak < 29 {
			t.Errorf("in a random graph of degree %d, %d of 30 answers are weak", degree, weak)
		}
	}
	for _, name := range []string{"karate", "football", "polbooks"} {
		if g, _ := localDataset(t, name); countWeak(g, 0) > 0 {
			t.Errorf("in %s, %d of 30 answers are weak", name, countWeak(g, 0))
		}
	}
	// Strangers with random neighbours, in a graph that has communities.
	_, planted := localLFR(t, 3000, 0.2)
	for i := range uint32(30 * 25) {
		planted.Edges = append(planted.Edges, algo.Edge{From: 3000 + i%30, To: random.Uint32N(3000), Weight: 1})
	}
	g := localGraph(t, 3030, planted.Edges)
	if members, strangers := countWeak(g, 0), countWeak(g, 3000); members > 0 || strangers < 27 {
		t.Errorf("%d of 30 members and %d of 30 strangers have weak answers", members, strangers)
	}
}

func TestFirmnessIsTheShareOfWeightInside(t *testing.T) {
	// The triangle's nodes keep 2+3, 2+5 and 3+5 inside, and lose 0, 1 and 0.
	g := localGraph(t, 6, []algo.Edge{
		{From: 0, To: 1, Weight: 2}, {From: 0, To: 2, Weight: 3}, {From: 1, To: 2, Weight: 5}, {From: 1, To: 3, Weight: 1},
		{From: 3, To: 4, Weight: 7}, {From: 3, To: 5, Weight: 11}, {From: 4, To: 5, Weight: 13},
	})
	for name, find := range localFinders {
		c := find.around(t, g, 0)
		if !slices.Equal(c.Members, []algo.NodeID{2, 0, 1}) || c.Firmness[0] != 1 || c.Firmness[1] != 1 {
			t.Fatalf("%s: %+v", name, c)
		}
		if lost := 1 - c.Firmness[2]; lost < 0.124999 || lost > 0.125001 || c.Conductance*21 < 0.99999 || c.Conductance*21 > 1.00001 {
			t.Errorf("%s: %+v, want a last firmness of 7/8 and a conductance of 1/21", name, c)
		}
	}
}

func TestScopeNestsTheCircles(t *testing.T) {
	g, _ := localLFR(t, 2000, 0.3)
	for seed := range algo.NodeID(20) {
		var inner []algo.NodeID
		for _, scope := range []float64{0.25, 0.5, 1, 2, 4} {
			members := autoLocalAt(scope).around(t, g, seed).Members
			if len(members) <= len(inner) || algo.AccuracyOf(inner, members).Precision < 1 && inner != nil {
				t.Fatalf("from %d, scope %v gives %d members, which do not surround the %d before", seed, scope, len(members), len(inner))
			}
			inner = members
		}
	}
	if _, err := autoLocalAt(-1)(t.Context(), g, []algo.NodeID{0}, algo.Limits{}); err == nil {
		t.Error("a negative scope was accepted")
	}
}

func TestAutoLocalFromSeveralSeeds(t *testing.T) {
	g, planted := localLFR(t, 2000, 0.3)
	queries := queriesOfGroups(planted.Groups, 20)
	for i, query := range queries[1:] {
		both := slices.Concat(query.Members, queries[i].Members)
		if f1 := algo.AccuracyOf(autoLocal.around(t, g, query.Start, queries[i].Start).Members, both).F1; f1 < 0.95 {
			t.Errorf("from nodes %d and %d, F1 against their two communities is %.3f", i, i+1, f1)
		}
		if f1 := algo.AccuracyOf(autoLocal.around(t, g, query.Members[:3]...).Members, query.Members).F1; f1 < 0.95 {
			t.Errorf("from three nodes of one community, F1 is %.3f", f1)
		}
	}
}

func TestSizeLimitKeepsPartOfTheCommunity(t *testing.T) {
	g, _ := localLFR(t, 2000, 0.5)
	for seed := range algo.NodeID(20) {
		whole := autoLocal.around(t, g, seed).Members
		for _, size := range []int{10, len(whole)} {
			c, err := autoLocal(t.Context(), g, []algo.NodeID{seed}, algo.Limits{Size: size})
			if err != nil || len(c.Members) != size || c.Truncated != (size < len(whole)) || algo.AccuracyOf(c.Members, whole).Precision < 0.9 {
				t.Errorf("from %d with a limit of %d, where the community has %d: %+v, %v", seed, size, len(whole), c, err)
			}
		}
	}
}

func TestUnrelatedEdgesAreNotRead(t *testing.T) {
	const nodes = 2000
	small, planted := localLFR(t, nodes, 0.3)
	unrelated := uint32(1_000_000)
	if testing.Short() {
		unrelated /= 10
	}
	for i := range unrelated {
		planted.Edges = append(planted.Edges, algo.Edge{From: nodes + i, To: nodes + i + 1, Weight: 1})
	}
	large := localGraph(t, nodes+int(unrelated)+1, planted.Edges)
	for name, find := range localFinders {
		var before, after int
		for seed := range algo.NodeID(50) {
			a, b := find.around(t, small, seed), find.around(t, large, seed)
			if !slices.Equal(a.Members, b.Members) || name != "auto" && a.ListsRead != b.ListsRead {
				t.Errorf("%s from %d: %d members and %d lists, then %d and %d", name, seed, len(a.Members), a.ListsRead, len(b.Members), b.ListsRead)
			}
			before, after = before+a.ListsRead, after+b.ListsRead
		}
		// The graph's total weight decides which nodes auto looks ahead to.
		if after > before+before/20 {
			t.Errorf("%s read %d lists, then %d", name, before, after)
		}
	}
}

func TestAutoLocalDoesNotReadACelebrity(t *testing.T) {
	const nodes, fans = 1000, 50_000
	_, planted := localLFR(t, nodes, 0.2)
	for fan := range uint32(fans) {
		planted.Edges = append(planted.Edges, algo.Edge{From: fan, To: fans, Weight: 1})
	}
	g := localGraph(t, fans+1, planted.Edges)
	for _, query := range queriesOfGroups(planted.Groups, 20) {
		remote := countRoundTrips(g)
		if f1 := algo.AccuracyOf(autoLocal.around(t, remote, query.Start).Members, query.Members).F1; f1 < 0.95 || remote.lists[fans] {
			t.Errorf("from %d: F1 is %.3f, and the hub's list was fetched: %v", query.Start, f1, remote.lists[fans])
		}
	}
}

func TestLocalMethodsFetchInBatches(t *testing.T) {
	g, _ := localLFR(t, 10_000, 0.3)
	// The baselines wander for their first steps, which nothing can foresee.
	for name, most := range map[string]int{"auto": 10, "newlcd": 10, "clauset": 20, "lwp": 20} {
		for seed := range algo.NodeID(50) {
			remote := countRoundTrips(g)
			if localFinders[name].around(t, remote, seed); remote.calls > most || remote.misses > 0 {
				t.Errorf("%s from %d: %d calls of Prefetch, and %d reads without one", name, seed, remote.calls, remote.misses)
			}
		}
	}
}
