package algo_test

import (
	"math"
	"slices"
	"testing"

	"github.com/kithdb/kith/algo"
)

const (
	outlierOutput = iota
	bridgeOutput
	beliefOutput
	unknownOutput
	pignisticOutput
)

func flagged(flags []bool) (nodes []int) {
	for node, set := range flags {
		if set {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

func annotate(g algo.Graph, labels []uint32, node int, rule algo.Rule) []algo.Output {
	return rule.(algo.Annotator).Annotate(moveBefore(g, labels, algo.NodeID(node), rule))
}

// The paper's outliers are 10 and 12 and its bridges 5 and 11, counting from 1.
func TestELPOnKarate(t *testing.T) {
	g, data := localDataset(t, "karate")
	result := wholeMethods["elp"].on(t, g, algo.Run{Seed: 1})
	if got := flagged(result.Outputs[outlierOutput].Flags); !slices.Equal(got, []int{9, 11}) {
		t.Errorf("outliers %v", got)
	}
	labels := slices.Clone(data.Truth)
	for _, node := range []int{4, 5, 6, 10, 16} {
		labels[node] = 2
	}
	rule := sure(algo.ELPRule(algo.ELPOptions{}, standingOf(g, labels, result.Fitted)))
	var bridges []int
	for node := range labels {
		outputs := annotate(g, labels, node, rule)
		if !outputs[bridgeOutput].Flags[0] {
			continue
		}
		bridges = append(bridges, node)
		// An independent implementation has these masses.
		if m := outputs[beliefOutput].Shares[0]; math.Abs(m[0].Amount-0.58) > 0.01 || math.Abs(m[1].Amount-0.39) > 0.01 {
			t.Errorf("bridge %d has masses %v", node, m)
		}
	}
	if !slices.Equal(bridges, []int{4, 10}) {
		t.Errorf("bridges %v", bridges)
	}
}

// In two triangles that share node 0, each arc from 0 has δ = 1/5 · 2/4, so with
// γ = ln(2)/9 it has α = 1/2 and a triangle's evidence is e^u = 4. If the
// triangles differ in label, the masses are as 3 : 3 : 1.
func TestELPMassesByHand(t *testing.T) {
	var edges []algo.Edge
	for _, pair := range [][2]uint32{{0, 1}, {0, 2}, {1, 2}, {0, 3}, {0, 4}, {3, 4}} {
		edges = append(edges, algo.Edge{From: pair[0], To: pair[1], Weight: 7})
	}
	g, labels := localGraph(t, 5, edges), []uint32{0, 0, 0, 1, 1}
	outputs := annotate(g, labels, 0, sure(algo.ELPRule(algo.ELPOptions{Gamma: math.Ln2 / 9}, standingOf(g, labels, nil))))
	if !sameShares(outputs[beliefOutput].Shares[0], []algo.Share{{Community: 0, Amount: 3.0 / 7}, {Community: 1, Amount: 3.0 / 7}}) ||
		!sameShares(outputs[pignisticOutput].Shares[0], []algo.Share{{Community: 0, Amount: 0.5}, {Community: 1, Amount: 0.5}}) ||
		!closeTo(outputs[unknownOutput].Numbers[0], 1.0/7) || !outputs[bridgeOutput].Flags[0] || outputs[outlierOutput].Flags[0] {
		t.Errorf("outputs %+v", outputs)
	}
	// The 12 arcs have δ = 1/10, 1/3 and 2/5, four each: the median of ((1−δ)/δ)² is 4.
	if gamma := wholeMethods["elp"].on(t, g, algo.Run{}).Fitted["gamma"]; !closeTo(gamma, 0.25) {
		t.Errorf("γ is %v", gamma)
	}
}

func sameShares(a, b []algo.Share) bool {
	return len(a) == len(b) && !slices.ContainsFunc(a, func(x algo.Share) bool {
		return !slices.ContainsFunc(b, func(y algo.Share) bool { return x.Community == y.Community && closeTo(x.Amount, y.Amount) })
	})
}

func TestELPRuleRepeatsTheOutputs(t *testing.T) {
	_, data := localDataset(t, "lesmis")
	g := localGraph(t, data.Nodes()+1, append(reweighed(data.Edges, func(i int, _ float64) float64 { return float64(1 + i%3) }),
		algo.Edge{From: 11, To: 11, Weight: 5}))
	for i, similarity := range algo.Similarities() {
		options := algo.ELPOptions{Similarity: similarity, Eta: new(float64(i) / 4), Alpha: 0.9}
		result := withOptions(algo.ELP, options).on(t, g, algo.Run{})
		rule := sure(algo.ELPRule(options, standingOf(g, result.Labels, result.Fitted)))
		for node := range result.Labels {
			got, want := annotate(g, result.Labels, node, rule), result.Outputs
			if got[outlierOutput].Flags[0] != want[outlierOutput].Flags[node] ||
				got[bridgeOutput].Flags[0] != want[bridgeOutput].Flags[node] ||
				!closeTo(got[unknownOutput].Numbers[0], want[unknownOutput].Numbers[node]) ||
				!sameShares(got[beliefOutput].Shares[0], want[beliefOutput].Shares[node]) ||
				!sameShares(got[pignisticOutput].Shares[0], want[pignisticOutput].Shares[node]) {
				t.Fatalf("%s, node %d: the rule gives %+v", similarity, node, got)
			}
		}
	}
}

func TestELPMassesDoNotOverflow(t *testing.T) {
	nodes, edges := ringOfCliques(2, 120)
	result := withOptions(algo.ELP, algo.ELPOptions{Gamma: 1e-6}).on(t, localGraph(t, nodes, edges), algo.Run{})
	for node, masses := range result.Outputs[beliefOutput].Shares {
		if !sameShares(masses, []algo.Share{{Community: int64(node / 120), Amount: 1}}) {
			t.Fatalf("node %d has masses %v", node, masses)
		}
	}
}

func TestELPWithoutTriangles(t *testing.T) {
	star := []algo.Edge{{From: 0, To: 1, Weight: 1}, {From: 0, To: 2, Weight: 2}, {From: 0, To: 3, Weight: 1}}
	g := localGraph(t, 4, star)
	result := wholeMethods["elp"].on(t, g, algo.Run{})
	if result.Communities != 1 || len(result.Notes) != 1 || len(flagged(result.Outputs[outlierOutput].Flags)) != 4 {
		t.Errorf("result %+v", result)
	}
	labels := []uint32{0, 0, 1, 2}
	rule := sure(algo.ELPRule(algo.ELPOptions{}, standingOf(g, labels, result.Fitted)))
	if pick := rule.Choose(moveBefore(g, labels, 0, rule)); pick != 0 {
		t.Errorf("the hub picks %d, not its heaviest neighbour", pick)
	}
}
