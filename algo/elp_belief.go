package algo

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// beliefTable holds ELP's outputs.
type beliefTable struct {
	outlier, bridge   []bool
	belief, pignistic [][]Share
	unknown           []float64

	bridgeShare, communities float64
}

func newBeliefTable(nodes, communities int, bridgeShare float64) *beliefTable {
	return &beliefTable{
		outlier: make([]bool, nodes), bridge: make([]bool, nodes), unknown: make([]float64, nodes),
		belief: make([][]Share, nodes), pignistic: make([][]Share, nodes),
		bridgeShare: bridgeShare, communities: float64(max(communities, 1)),
	}
}

func (b *beliefTable) outputs() []Output {
	return []Output{
		{Name: "outlier", Flags: b.outlier},
		{Name: "bridge", Flags: b.bridge},
		{Name: "belief", Shares: b.belief},
		{Name: "unknown", Numbers: b.unknown},
		{Name: "pignistic", Shares: b.pignistic},
	}
}

// enter fills in a node's outputs from its evidence for each community, which it
// overwrites.
func (b *beliefTable) enter(node NodeID, evidence []Share) {
	masses, unknown := combineEvidence(evidence)
	b.unknown[node] = unknown
	b.outlier[node] = len(masses) == 0 || !outvotes(masses[0].Amount, unknown)
	b.bridge[node] = !b.outlier[node] && len(masses) > 1 && !outvotes(b.bridgeShare*masses[0].Amount, masses[1].Amount)
	n := len(masses)
	both := slices.Concat(masses, masses)
	for i := range masses {
		both[n+i].Amount += unknown / b.communities
	}
	b.belief[node], b.pignistic[node] = both[:n:n], both[n:]
}

// combineEvidence applies Dempster's rule in place. With u the evidence for a
// community, its mass is in proportion to e^u − 1 and that of Ω to 1. All are
// divided by the largest e^u first, so that none overflows.
func combineEvidence(evidence []Share) (masses []Share, unknown float64) {
	most := 0.0
	for _, e := range evidence {
		most = max(most, e.Amount)
	}
	unknown = math.Exp(-most)
	sum := unknown
	for i, e := range evidence {
		if e.Amount > 0 {
			evidence[i].Amount = -math.Expm1(-e.Amount) * math.Exp(e.Amount-most)
			sum += evidence[i].Amount
		}
	}
	for i := range evidence {
		evidence[i].Amount /= sum
	}
	masses = slices.DeleteFunc(evidence, func(s Share) bool { return s.Amount <= 0 })
	slices.SortFunc(masses, func(a, b Share) int {
		return cmp.Or(cmp.Compare(b.Amount, a.Amount), cmp.Compare(a.Community, b.Community))
	})
	return masses, unknown / sum
}

// beliefs returns ELP's outputs for a partition.
func (e *evidence) beliefs(ctx context.Context, result *Partition) ([]Output, error) {
	table, src := newBeliefTable(len(result.Labels), result.Communities, e.model.bridge), e.votes.source(e.threads)
	tallies := make([]paddedTally, src.workers)
	err := src.each(ctx, func(worker int, r *rows, from, to NodeID) {
		t, view := &tallies[worker], labelView{shared: result.Labels}
		var sums []Share
		for node := from; node < to; node++ {
			t.reset(alone)
			if !e.blind[node] {
				t.add(r, node, &view)
				t.merge(result.Communities)
			}
			sums = sums[:0]
			for i, label := range t.labels {
				sums = append(sums, Share{Community: int64(label), Amount: t.weights[i]})
			}
			table.enter(node, sums)
		}
	})
	return table.outputs(), err
}

// typicalGamma stands in until γ has been fitted to a graph. It is what a median
// influence of about 0.18 gives.
const typicalGamma = 0.05

// ELPRule returns the move rule of ELP, which is a Weigher and an Annotator. It
// takes γ from options, or else from standing.Fitted, or else uses 0.05.
func ELPRule(options ELPOptions, standing Standing) (Rule, error) {
	model, err := newEvidenceModel(options)
	if err != nil {
		return nil, err
	}
	model.gamma = cmp.Or(model.gamma, standing.Fitted[fittedGamma], typicalGamma)
	return &evidenceRule{model, meanPairWeight(standing.Totals), standing.Communities}, nil
}

type evidenceRule struct {
	model       evidenceModel
	unit        float64
	communities int
}

func (r *evidenceRule) Choose(move *Move) int {
	if move.Own.Votes > 0 || slices.ContainsFunc(move.Others, func(g Group) bool { return g.Votes > 0 }) {
		return pluralityRule{}.Choose(move)
	}
	return mostVoted(move, func(g *Group) float64 { return g.Links })
}

func (r *evidenceRule) Annotate(move *Move) []Output {
	sums := append(make([]Share, 0, 1+len(move.Others)), Share{Community: move.Own.Community, Amount: move.Own.Votes})
	for _, other := range move.Others {
		sums = append(sums, Share{Community: other.Community, Amount: other.Votes})
	}
	table := newBeliefTable(1, max(r.communities, len(sums)), r.model.bridge)
	table.enter(0, sums)
	return table.outputs()
}

func (r *evidenceRule) Weigh(ctx context.Context, g Graph, node NodeID, arcs []Arc, buf []float64) ([]float64, error) {
	degrees, count := make([]int, len(arcs)), 0
	for i, arc := range arcs {
		if arc.To == node {
			continue
		}
		degree, err := g.Degree(ctx, arc.To)
		if err != nil {
			return buf, err
		}
		degrees[i] = degree.Count
		count++
	}
	common, err := commonAround(ctx, g, node, arcs, degrees)
	if err != nil {
		return buf, err
	}
	for i, arc := range arcs {
		influence := 0.0
		if arc.To != node {
			influence = r.model.influence(common[i], count, degrees[i])
		}
		buf = append(buf, r.model.evidence(influence)*(arc.Weight/r.unit))
	}
	return buf, nil
}

// commonAround returns how many neighbours node shares with each of its own, whose
// degrees are given. It does not read the longest list: each of that neighbour's
// triangles shows in the list of the third corner.
func commonAround(ctx context.Context, g Graph, node NodeID, arcs []Arc, degrees []int) (common []int, err error) {
	if len(arcs) == 0 {
		return nil, nil
	}
	common = make([]int, len(arcs))
	hub := slices.Index(degrees, slices.Max(degrees))
	var beyond []Arc
	for i, arc := range arcs {
		if i == hub || degrees[i] < 2 {
			continue
		}
		if beyond, err = g.Neighbors(ctx, arc.To, beyond[:0]); err != nil {
			return nil, err
		}
		eachSharedArc(arcs, beyond, func(third int) {
			if third != i && arcs[third].To != node {
				common[i]++
				common[hub] += one(third == hub)
			}
		})
	}
	return common, nil
}
