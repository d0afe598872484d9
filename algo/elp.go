package algo

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
)

// ELPOptions are the settings of ELP.
type ELPOptions struct {
	// Similarity measures two neighbours; "" means Jaccard.
	Similarity Similarity
	// Eta is η, from 0 to 10: how much more a neighbour of higher degree is
	// believed. Nil means 1.
	Eta *float64
	// Alpha is α₀, the most belief that one neighbour can give, at most 1; 0 means 1.
	Alpha float64
	// Gamma is γ, how fast belief falls with influence; 0 derives it from the graph.
	Gamma float64
	// Bridge is the share of its first community's mass that a bridge gives to its
	// second, at most 1; 0 means 0.5.
	Bridge float64
	// RandomOrder visits the nodes in random order instead of the order β, which
	// takes those of low degree and uneven influences first.
	RandomOrder bool
	// Sweeps caps the passes over the nodes; 0 means 500.
	Sweeps int
}

// ELP partitions g by evidential label propagation, and says how far each node's
// place is to be believed. A neighbour v is evidence for its label at u, with
//
//	δ = min(1, similarity · (d(v)/d(u))^η)
//	α = α₀ · exp(−γ·(1 − δ)/δ)
//
// where d counts neighbours and γ is 1 / median(((1 − δ)/δ)²) over the arcs with
// δ > 0. A node takes the label with the largest sum of −ln(1 − α), each term times
// the arc's weight over the mean weight. A node without evidence, as is one in no
// triangle, goes by weights alone. Dempster's rule then turns the sums into masses.
// The Outputs are, in order:
//
//   - "outlier": no community has more mass than "unknown".
//   - "bridge": no outlier, with a second community close to its first.
//   - "belief": the communities with mass, largest first.
//   - "unknown": the mass on Ω, the set of all c communities.
//   - "pignistic": mass + unknown/c for the communities in "belief". Each of the
//     others has unknown/c.
//
// The evidence costs the sum, over all pairs, of the shorter list's length, and a
// sweep O(arcs). Fitted reports "gamma" if there is any evidence.
//
// Reference: Zhou, Martin, Pan and Liu, "Evidential Label Propagation Algorithm for
// Graphs".
func ELP(ctx context.Context, g Graph, options ELPOptions, run Run) (*Partition, error) {
	model, err := newEvidenceModel(options)
	if err != nil {
		return nil, err
	}
	sweeps, err := sweepsSetting(options.Sweeps)
	if err != nil {
		return nil, err
	}
	p, err := Pack(ctx, g, run.Threads)
	if err != nil {
		return nil, err
	}
	e, progress := &evidence{model: model, graph: p, threads: run.Threads}, meterFor(run)
	order, err := e.gather(ctx, !options.RandomOrder)
	if err != nil {
		return nil, err
	}
	progress.take(0.4).at(1)
	s := newSweeper(e.votes.source(run.Threads), identity(p.totals.Nodes), plurality{p.totals.Nodes}, diceFor(run.Seed, 0))
	s.fixedOrder = order
	result, err := s.propagate(ctx, sweeps, progress.take(0.7))
	if err != nil {
		return nil, err
	}
	if result.Outputs, err = e.beliefs(ctx, result); err != nil {
		return nil, err
	}
	if slices.Contains(e.blind, false) {
		result.Fitted = map[string]float64{fittedGamma: e.model.gamma}
	} else if len(p.to) > 0 {
		result.Notes = []string{"No edge carries evidence, as happens in a graph without triangles: " +
			"the labels come from plain counts, and every node is an outlier."}
	}
	progress.at(1)
	return result, nil
}

const (
	fittedGamma = "gamma"
	mostGamma   = 1e6
	// mostAlpha keeps one neighbour's evidence finite.
	mostAlpha = 1 - 1e-9
)

// evidenceModel is ELP's arithmetic.
type evidenceModel struct {
	similarity                similarityFormula
	eta, alpha, gamma, bridge float64
}

func newEvidenceModel(options ELPOptions) (m evidenceModel, err error) {
	m.eta = 1
	if options.Eta != nil {
		m.eta = *options.Eta
	}
	if m.eta < 0 || m.eta > 10 || math.IsNaN(m.eta) {
		return m, fmt.Errorf("eta must be from 0 to 10, not %v", m.eta)
	}
	if m.similarity, err = cmp.Or(options.Similarity, Jaccard).formula(); err != nil {
		return m, err
	}
	if m.alpha, err = setting("alpha", options.Alpha, 1, 1); err != nil {
		return m, err
	}
	if m.gamma, err = setting("gamma", options.Gamma, 0, mostGamma); err != nil {
		return m, err
	}
	m.bridge, err = setting("bridge", options.Bridge, 0.5, 1)
	return m, err
}

// influence returns δ of a neighbour on a node, from their numbers of neighbours.
func (m *evidenceModel) influence(common, node, neighbour int) float64 {
	alike := m.similarity(float64(common), float64(neighbour), float64(node))
	if alike == 0 {
		return 0
	}
	return min(1, alike*math.Pow(float64(neighbour)/float64(node), m.eta))
}

// evidence returns −ln(1 − α) for an influence.
func (m *evidenceModel) evidence(influence float64) float64 {
	if influence == 0 {
		return 0
	}
	return -math.Log1p(-min(mostAlpha, m.alpha*math.Exp(-m.gamma*(1-influence)/influence)))
}

// meanPairWeight is the unit in which an arc's weight multiplies its evidence.
func meanPairWeight(t Totals) float64 { return cmp.Or(quotient(t.Weight, float64(t.Pairs)), 1) }

// evidence holds the evidence along every arc of a graph.
type evidence struct {
	model   evidenceModel
	graph   *Packed
	threads int
	// votes is the graph with the evidence for weights. The rows of the nodes that
	// have none, which blind marks, keep their own weights.
	votes *Packed
	blind []bool
}

// gather works out the evidence and, if asked, returns the order β.
func (e *evidence) gather(ctx context.Context, ordered bool) (order []NodeID, err error) {
	influences, err := e.influences(ctx)
	if err != nil {
		return nil, err
	}
	if e.model.gamma == 0 {
		if e.model.gamma, err = fitGamma(ctx, influences); err != nil {
			return nil, err
		}
	}
	if ordered {
		if order, err = e.betaOrder(ctx, influences); err != nil {
			return nil, err
		}
	}
	return order, e.weigh(ctx, influences)
}

// eachRow calls do for every node, in parallel, with its part of a slice that runs
// beside the graph's arcs.
func (e *evidence) eachRow(ctx context.Context, values []float64, do func(node NodeID, row []float64)) error {
	return e.graph.source(e.threads).each(ctx, func(_ int, r *rows, from, to NodeID) {
		for node := from; node < to; node++ {
			do(node, values[r.start[node]:r.start[node+1]])
		}
	})
}

func (e *evidence) influences(ctx context.Context) ([]float64, error) {
	p := e.graph
	common, err := p.countCommon(ctx, e.threads)
	if err != nil {
		return nil, err
	}
	influences := make([]float64, len(p.to))
	return influences, e.eachRow(ctx, influences, func(node NodeID, row []float64) {
		for i := range row {
			arc := p.start[node] + i
			row[i] = e.model.influence(int(common[arc]), len(row), p.count(p.to[arc]))
		}
	})
}

// weigh turns the influences into votes, in place.
func (e *evidence) weigh(ctx context.Context, influences []float64) error {
	p, unit := e.graph, meanPairWeight(e.graph.totals)
	e.votes = &Packed{rows: rows{start: p.start, to: p.to, weight: influences}, totals: p.totals}
	e.blind = make([]bool, p.totals.Nodes)
	return e.eachRow(ctx, influences, func(node NodeID, row []float64) {
		_, weight := p.row(node)
		sum := 0.0
		for i, influence := range row {
			row[i] = e.model.evidence(influence) * (p.weightAt(weight, i) / unit)
			sum += row[i]
		}
		if e.blind[node] = sum == 0; e.blind[node] {
			for i := range row {
				row[i] = p.weightAt(weight, i)
			}
		}
	})
}

// betaOrder sorts the nodes by falling β: a node's share of all unevenness plus
// its share of all inverse degrees.
func (e *evidence) betaOrder(ctx context.Context, influences []float64) ([]NodeID, error) {
	p := e.graph
	beta := make([]float64, p.totals.Nodes)
	err := e.eachRow(ctx, influences, func(node NodeID, row []float64) { beta[node] = unevenness(row) })
	if err != nil {
		return nil, err
	}
	inverse := func(node int) float64 { return quotient(1, float64(p.count(NodeID(node)))) }
	var allUneven, allInverse float64
	for node, uneven := range beta {
		allUneven, allInverse = allUneven+uneven, allInverse+inverse(node)
	}
	for node, uneven := range beta {
		beta[node] = quotient(uneven, allUneven) + quotient(inverse(node), allInverse)
	}
	return fallingOrder(ctx, beta)
}

// unevenness returns the mean distance of the influences, as shares of their sum,
// from an equal share.
func unevenness(influences []float64) float64 {
	var sum, distance float64
	for _, influence := range influences {
		sum += influence
	}
	if sum == 0 {
		return 0
	}
	n := float64(len(influences))
	for _, influence := range influences {
		distance += math.Abs(influence/sum - 1/n)
	}
	if distance < tieMargin {
		return 0
	}
	return distance / n
}

// fitGamma returns 1 / median(((1 − δ)/δ)²) over the influences above 0.
func fitGamma(ctx context.Context, influences []float64) (float64, error) {
	zeros := 0
	for _, influence := range influences {
		zeros += one(influence == 0)
	}
	positive, median := len(influences)-zeros, 0.0
	if positive == 0 {
		return typicalGamma, nil
	}
	for _, middle := range []int{(positive - 1) / 2, positive / 2} {
		influence, err := nthSmallest(ctx, influences, zeros+middle)
		if err != nil {
			return 0, err
		}
		odds := (1 - influence) / influence
		median += odds * odds / 2
	}
	return min(1/median, mostGamma), nil
}
