package algo_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kithdb/kith/algo"
)

func TestAutoHasNoResolutionLimit(t *testing.T) {
	sizes := []uint32{2, 30, 300, 10_000}
	if testing.Short() {
		sizes = sizes[:3]
	}
	for _, cliques := range sizes {
		nodes, edges := ringOfCliques(cliques, 5)
		g := localGraph(t, nodes, edges)
		for seed := range uint64(3) {
			result := wholeMethods["auto"].on(t, g, algo.Run{Seed: seed})
			if result.Communities != int(cliques) || len(result.Notes) > 0 {
				t.Errorf("%d cliques, seed %d: %d communities, notes %q", cliques, seed, result.Communities, result.Notes)
			}
		}
	}
}

func TestAutoAgainstKnownGroups(t *testing.T) {
	if testing.Short() {
		t.Skip("fifteen graphs")
	}
	names := strings.Fields(`karate dolphins football polbooks polblogs email-Eu-core cora citeseer lfr-1000-mu3
		lfr-3000-mu5 lfr-10000-mu3 lfr-small-mu7 lfr-big-mu6 lfr-big-mu7 lfr-net2-mu6`)
	sum := 0.0
	for _, name := range names {
		g, data := localDataset(t, name)
		result := wholeMethods["auto"].on(t, g, algo.Run{Seed: 1})
		agreement := sure(algo.AMI(data.Truth, result.Labels))
		if strings.HasPrefix(name, "lfr") && agreement < 0.98 || len(result.Notes) > 0 {
			t.Errorf("%s: AMI %.3f, notes %q", name, agreement, result.Notes)
		}
		sum += agreement
	}
	if mean := sum / float64(len(names)); mean < 0.765 {
		t.Errorf("mean AMI %.3f; Infomap has 0.748", mean)
	}
}

func TestAutoTellsChanceFromStructure(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for _, c := range []struct {
		nodes, edges int
		spread       float64
	}{{40, 100, 0}, {500, 500, 0}, {500, 1500, 0}, {200, 2000, 0}, {200, 2000, 1.5}} {
		edges := chanceEdges(random, c.nodes, c.edges, func() float64 { return math.Exp(c.spread * random.NormFloat64()) })
		result := wholeMethods["auto"].on(t, localGraph(t, c.nodes, edges), algo.Run{})
		if len(result.Notes) != 1 || result.Communities < 3 {
			t.Errorf("random graph %+v: %d communities, notes %q", c, result.Communities, result.Notes)
		}
	}
	for _, name := range []string{"karate", "lesmis", "netscience", "sawmill"} {
		t.Run(name, func(t *testing.T) {
			g, _ := localDataset(t, name)
			if result := wholeMethods["auto"].on(t, g, algo.Run{}); len(result.Notes) > 0 || result.Communities < 2 {
				t.Errorf("%d communities, notes %q", result.Communities, result.Notes)
			}
		})
	}
}

// A node has 16 neighbours, four in five of them in its own half. A majority vote
// among those places 99% of the nodes, which is an AMI above 0.9.
func TestAutoReunitesTwoLargeHalves(t *testing.T) {
	if testing.Short() {
		t.Skip("a large graph")
	}
	const nodes = 20_000
	random, halves := rand.New(rand.NewPCG(5, 5)), make([]uint32, nodes)
	var edges []algo.Edge
	for node := range uint32(nodes) {
		halves[node] = node % 2
		for range 8 {
			other := 2*random.Uint32N(nodes/2) + node%2
			if random.IntN(5) == 0 {
				other ^= 1
			}
			edges = append(edges, algo.Edge{From: node, To: other, Weight: 1})
		}
	}
	result := wholeMethods["auto"].on(t, localGraph(t, nodes, edges), algo.Run{Seed: 1})
	if agreement := sure(algo.AMI(halves, result.Labels)); agreement < 0.9 || len(result.Notes) > 0 {
		t.Errorf("AMI %.3f with %d communities, notes %q", agreement, result.Communities, result.Notes)
	}
}

func TestAutoSeesStructureInWeightsAlone(t *testing.T) {
	var edges []algo.Edge
	want := make([]uint32, 60)
	for node := range uint32(len(want)) {
		want[node] = node / 10
		for other := range node {
			edges = append(edges, algo.Edge{From: other, To: node, Weight: map[bool]float64{true: 8, false: 1}[other/10 == node/10]})
		}
	}
	if result := wholeMethods["auto"].on(t, localGraph(t, len(want), edges), algo.Run{}); !slices.Equal(result.Labels, want) || len(result.Notes) > 0 {
		t.Errorf("labels %v, notes %q", result.Labels, result.Notes)
	}
}

// In a ring of c 5-cliques, ωin = 10c/11 and ωout = c/(11(c − 1)).
func TestAutoRuleFollowsTheGraph(t *testing.T) {
	planted := func(c float64) float64 { return (10*c/11 - c/(11*(c-1))) / math.Log(10*(c-1)) }
	resolution := func(c float64, fitted map[string]float64) float64 {
		totals := algo.Totals{Nodes: int(5 * c), Pairs: int64(11 * c), Weight: 11 * c}
		return algo.AutoRule(algo.Standing{Totals: totals, Communities: int(c), Internal: 10 * c, VolumeSquares: 22 * 22 * c, Fitted: fitted}).Resolution()
	}
	chose := func(resolution float64) map[string]float64 {
		return map[string]float64{"resolution": resolution, "planted_resolution": planted(30)}
	}
	for name, c := range map[string]struct{ got, want float64 }{
		"empty":            {resolution(0, nil), 1},
		"grown from empty": {resolution(300, map[string]float64{"resolution": 1}), planted(300)},
		"unchanged":        {resolution(30, chose(2)), 2},
		"grown":            {resolution(300, chose(2)), 2 * planted(300) / planted(30)},
		"grown from above": {resolution(300, chose(planted(30)+1)), planted(300) + 1},
	} {
		if !closeTo(c.got, c.want) {
			t.Errorf("%s: resolution %v, want %v", name, c.got, c.want)
		}
	}
	nodes, edges := ringOfCliques(30, 5)
	if fitted := wholeMethods["auto"].on(t, localGraph(t, nodes, edges), algo.Run{}).Fitted; math.Abs(fitted["planted_resolution"]-planted(30)) > 0.005 {
		t.Errorf("fitted %v, want a planted resolution of %.2f", fitted, planted(30))
	}
}
