package algo_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kithdb/kith/algo"
)

// groupsOf totals the communities from scratch, without one node.
func groupsOf(g algo.Graph, labels []uint32, without int) []algo.Group {
	groups := make([]algo.Group, slices.Max(labels)+1)
	for node, label := range labels {
		group := &groups[label]
		if group.Community = int64(label); node == without {
			continue
		}
		group.Size++
		group.Volume += sure(g.Degree(context.Background(), algo.NodeID(node))).Weight
		for _, arc := range sure(g.Neighbors(context.Background(), algo.NodeID(node), nil)) {
			if labels[arc.To] == label && int(arc.To) <= node && int(arc.To) != without {
				group.Internal += arc.Weight
			}
		}
	}
	return groups
}

func standingOf(g algo.Graph, labels []uint32, fitted map[string]float64) algo.Standing {
	standing := algo.Standing{Totals: g.Totals(), Fitted: fitted}
	for _, group := range groupsOf(g, labels, -1) {
		standing.Communities++
		standing.Internal += group.Internal
		standing.VolumeSquares += group.Volume * group.Volume
	}
	return standing
}

func moveBefore(g algo.Graph, labels []uint32, node algo.NodeID, rule algo.Rule) *algo.Move {
	ctx, groups := context.Background(), groupsOf(g, labels, int(node))
	move, arcs := &algo.Move{Degree: sure(g.Degree(ctx, node))}, sure(g.Neighbors(ctx, node, nil))
	var votes []float64
	if weigher, ok := rule.(algo.Weigher); ok {
		votes = sure(weigher.Weigh(ctx, g, node, arcs, nil))
	}
	for i, arc := range arcs {
		if arc.To == node {
			move.Loop = arc.Weight
			continue
		}
		group := &groups[labels[arc.To]]
		group.Links += arc.Weight
		if votes == nil {
			group.Votes = group.Links
		} else {
			group.Votes += votes[i]
		}
	}
	move.Own = groups[labels[node]]
	move.Others = slices.DeleteFunc(groups, func(g algo.Group) bool { return g.Links == 0 || g.Community == move.Own.Community })
	return move
}

func TestRulesTakeTheBestMoveByTheirMeasure(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	g := localGraph(t, 30, chanceEdges(random, 30, 120, func() float64 { return 0.5 + random.Float64() }))
	standing := algo.Standing{Totals: g.Totals()}
	for name, c := range map[string]struct {
		rule    algo.Rule
		measure func(labels []uint32) (float64, error)
	}{
		"modularity": {algo.NewModularityRule(2, standing), func(l []uint32) (float64, error) { return algo.Modularity(t.Context(), g, l, 2) }},
		"lpam":       {algo.LPAmRule(standing), func(l []uint32) (float64, error) { return algo.Modularity(t.Context(), g, l, 1) }},
		"lpad":       {algo.LPAdRule(), func(l []uint32) (float64, error) { return algo.ModularityDensity(t.Context(), g, l) }},
		"lpa":        {algo.LPARule(), func(l []uint32) (float64, error) { return algo.Coverage(t.Context(), g, l) }},
	} {
		labels := make([]uint32, 30)
		for node := range labels {
			labels[node] = random.Uint32N(12)
		}
		for step := range algo.NodeID(90) {
			node := step % 30
			move := moveBefore(g, labels, node, c.rule)
			want, wanted, best := algo.Stay, labels[node], sure(c.measure(labels))
			for i, other := range move.Others {
				labels[node] = uint32(other.Community)
				if score := sure(c.measure(labels)); score > best+1e-12 {
					want, wanted, best = i, labels[node], score
				}
			}
			if labels[node] = wanted; c.rule.Choose(move) != want {
				t.Fatalf("%s, step %d: choice %d, want %d", name, step, c.rule.Choose(move), want)
			}
		}
	}
}

func TestRulesStayOnATie(t *testing.T) {
	standing := algo.Standing{Totals: algo.Totals{Nodes: 9, Pairs: 9, Weight: 9}}
	tenth := 0.1
	group := algo.Group{Links: 0.3, Votes: 0.3, Size: 2, Volume: 3, Internal: 1}
	rounder := group
	rounder.Links, rounder.Votes = tenth+2*tenth, tenth+2*tenth
	move := &algo.Move{Degree: algo.Degree{Count: 3, Weight: 0.6}, Own: group, Others: []algo.Group{rounder}}
	for i, rule := range []algo.Rule{
		algo.LPARule(), algo.LPAmRule(standing), algo.LPAdRule(), algo.AutoRule(standing), sure(algo.ELPRule(algo.ELPOptions{}, standing)),
	} {
		if rounder.Links <= group.Links || rule.Choose(move) != algo.Stay {
			t.Errorf("rule %d moves for a rounding error", i)
		}
	}
	if _, movesGroups := algo.LPAmRule(standing).(algo.ModularityRule); movesGroups {
		t.Error("LPAm's rule would move whole groups")
	}
}

func TestRulesAgreeWithTheirMethods(t *testing.T) {
	_, data := localDataset(t, "lesmis")
	g := localGraph(t, data.Nodes(), append(reweighed(data.Edges, func(i int, _ float64) float64 { return float64(2 + i%3) }),
		algo.Edge{From: 11, To: 11, Weight: 5}))
	for name, rule := range map[string]algo.Rule{"lpam": algo.LPAmRule(algo.Standing{Totals: g.Totals()}), "lpad": algo.LPAdRule()} {
		labels := wholeMethods[name].on(t, g, algo.Run{Seed: 1}).Labels
		for node := range algo.NodeID(len(labels)) {
			if rule.Choose(moveBefore(g, labels, node, rule)) != algo.Stay {
				t.Errorf("%s: the rule moves node %d of the method's result", name, node)
			}
		}
	}
}
