package algo

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// plantedModel judges partitions of one graph as planted partitions: models in
// which each community has its own rate of edges inside, all pairs across share
// one, and every node keeps its degree.
type plantedModel struct {
	src *source
	// unit is the weight that counts as one observed edge. It is Σw²/Σw, so uneven
	// weights count as fewer observations and not as structure.
	unit float64
	// total is the weight of the graph in that unit, but for nodes without neighbours.
	total float64
}

// plantedFit is the verdict on one partition.
type plantedFit struct {
	// evidence is the log of how much likelier the graph is with the partition than
	// without, less the log of the choices made in stating the partition.
	evidence float64
	// resolution is that at which modularity agrees with the model, or 0.
	resolution float64
	// largest is the largest community's share of the volume.
	largest float64
}

func newPlantedModel(p *Packed, threads int) plantedModel {
	m := plantedModel{src: p.source(threads), unit: p.unit}
	if len(p.weight) > 0 {
		var sum, squares float64
		for _, w := range p.weight {
			share := w / p.totals.Weight
			sum, squares = sum+share, squares+share*share
		}
		m.unit = cmp.Or(quotient(squares, sum), 1) * p.totals.Weight
	}
	total := p.totals.Weight
	for node, loop := range p.loops {
		if p.count(NodeID(node)) == 0 {
			total -= loop
		}
	}
	m.total = total / m.unit
	return m
}

// plantedGroup is one community, with its weights in observed edges.
type plantedGroup struct{ size, internal, volume float64 }

func (m plantedModel) groups(ctx context.Context, labels []uint32, count int) ([]plantedGroup, error) {
	p := m.src.packed
	inside, err := m.src.linksInside(ctx, labels)
	if err != nil {
		return nil, err
	}
	groups := make([]plantedGroup, count)
	for node, label := range labels {
		// A node without neighbours is alone in every partition, and says nothing.
		if p.count(NodeID(node)) > 0 {
			g := &groups[label]
			g.size++
			g.internal += (inside[node]/2 + p.loop(NodeID(node))) / m.unit
			g.volume += p.degree[node] / m.unit
		}
	}
	return slices.DeleteFunc(groups, func(g plantedGroup) bool { return g.size == 0 }), nil
}

func (m plantedModel) fit(ctx context.Context, labels []uint32, count int) (plantedFit, error) {
	groups, err := m.groups(ctx, labels, count)
	if err != nil || len(groups) == 0 {
		return plantedFit{}, err
	}
	var edges, internal, expected, likelihood, rates, largest float64
	for _, g := range groups {
		chance := g.volume * quotient(g.volume, 4*max(m.total, g.volume/2))
		edges, internal, expected = edges+g.volume/2, internal+g.internal, expected+chance
		likelihood += excess(g.internal, chance)
		rates += math.Log1p(g.internal) / 2
		largest = max(largest, g.volume/2)
	}
	likelihood += excess(edges-internal, edges-expected)
	rates -= math.Log1p(edges) / 2
	return plantedFit{
		evidence:   likelihood - rates - logPartitions(groups),
		resolution: plantedResolution(edges, internal, expected),
		largest:    quotient(largest, m.total),
	}, nil
}

// excess is the log-likelihood gained by fitting a rate to the edges seen, where
// chance expects another number.
func excess(seen, expected float64) float64 {
	if seen <= 0 || expected <= 0 {
		return 0
	}
	return seen * math.Log(seen/expected)
}

// logPartitions is the log of the choices in picking the groups' sizes and then
// their members, whatever the groups are called.
func logPartitions(groups []plantedGroup) float64 {
	nodes, choices := 0, -logFactorial(float64(len(groups)))
	for _, g := range groups {
		nodes += int(g.size)
		choices -= logFactorial(g.size)
	}
	return choices + logFactorial(float64(nodes)) + logChoose(nodes-1, len(groups)-1)
}

func logFactorial(n float64) float64 {
	log, _ := math.Lgamma(n + 1)
	return log
}

// plantedResolution returns Newman's
//
//	γ = (ωin − ωout) / (ln ωin − ln ωout)
//
// where each ω is the edges seen, inside communities or across, over those that
// chance expects there. It returns 0 unless the inside is the denser.
func plantedResolution(edges, internal, expected float64) float64 {
	// Half an edge across keeps ωout above 0 where the communities are components.
	in, out := quotient(internal, expected), quotient(max(edges-internal, 0.5), edges-expected)
	if out <= 0 || !outvotes(in, out) {
		return 0
	}
	return min((in-out)/math.Log(in/out), mostResolution)
}
