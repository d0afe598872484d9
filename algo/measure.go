package algo

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// Modularity returns
//
//	Q = Σ internal(C)/m − resolution · (volume(C)/2m)²
//
// over the communities C that labels gives, one label a node, where m is the
// graph's total weight. The usual resolution is 1. A graph without weight has
// Q = 0. It reads each list once and holds three numbers a community.
//
// Reference: Newman and Girvan 2004, doi:10.1103/PhysRevE.69.026113.
func Modularity(ctx context.Context, g Graph, labels []uint32, resolution float64) (float64, error) {
	if !(resolution >= 0) || math.IsInf(resolution, 0) {
		return 0, fmt.Errorf("modularity: the resolution must be a number of at least 0, not %v", resolution)
	}
	sums, err := sumCommunities(ctx, g, boundedLabels(labels))
	total := g.Totals().Weight
	if err != nil || total == 0 {
		return 0, err
	}
	q := 0.0
	for _, c := range sums {
		share := c.volume / 2 / total
		q += c.inside/2/total - resolution*share*share
	}
	return q, nil
}

// ModularityDensity returns
//
//	D = Σ (2·internal(C) − cut(C)) / |C|
//
// over the communities C. It is in units of weight, and costs as Modularity does.
//
// Reference: Li, Zhang, Wang, Zhang and Chen 2008, doi:10.1103/PhysRevE.77.036109.
func ModularityDensity(ctx context.Context, g Graph, labels []uint32) (float64, error) {
	sums, err := sumCommunities(ctx, g, boundedLabels(labels))
	density := 0.0
	for _, c := range sums {
		if c.size > 0 {
			density += (c.inside - c.cut()) / float64(c.size)
		}
	}
	return density, err
}

// Coverage returns the share of the graph's weight that lies inside communities,
// or 0 for a graph without weight. It costs as Modularity does.
func Coverage(ctx context.Context, g Graph, labels []uint32) (float64, error) {
	sums, err := sumCommunities(ctx, g, boundedLabels(labels))
	total := g.Totals().Weight
	if err != nil || total == 0 {
		return 0, err
	}
	inside := 0.0
	for _, c := range sums {
		inside += c.inside / 2
	}
	return min(inside/total, 1), nil
}

// Conductance returns, for each label up to the largest,
//
//	cut(C) / min(volume(C), 2m − volume(C))
//
// which is 0 for a community that no edge leaves and 1 for one with no edge
// inside. Labels must be below the number of nodes. It costs as Modularity does.
func Conductance(ctx context.Context, g Graph, labels []uint32) ([]float64, error) {
	if node := slices.IndexFunc(labels, func(label uint32) bool { return int64(label) >= int64(len(labels)) }); node >= 0 {
		return nil, fmt.Errorf("conductance: node %d has the label %d, but there are %d nodes", node, labels[node], len(labels))
	}
	sums, err := sumCommunities(ctx, g, labels)
	if err != nil {
		return nil, err
	}
	each, total := make([]float64, len(sums)), g.Totals().Weight
	for label, c := range sums {
		each[label] = conductanceOf(c.cut(), c.volume, total)
	}
	return each, nil
}

// conductanceOf takes a cut that is no more than rounding error for none.
func conductanceOf(cut, volume, totalWeight float64) float64 {
	if cut <= 1e-12*volume {
		return 0
	}
	return cut / max(cut, min(volume, 2*totalWeight-volume))
}

// communitySum holds one community's totals. inside is twice its internal weight.
type communitySum struct {
	size           int
	inside, volume float64
}

func (c communitySum) cut() float64 { return max(c.volume-c.inside, 0) }

// measureBlockNodes is the number of lists read between two looks at the context.
const measureBlockNodes = 4096

func sumCommunities(ctx context.Context, g Graph, labels []uint32) ([]communitySum, error) {
	nodes := g.Totals().Nodes
	if len(labels) != nodes {
		return nil, fmt.Errorf("%d labels for %d nodes", len(labels), nodes)
	}
	if nodes == 0 {
		return nil, ctx.Err()
	}
	summer := communitySummer{labels: labels, sums: make([]communitySum, int(slices.Max(labels))+1)}
	for from := 0; from < nodes; from += measureBlockNodes {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := summer.addRange(ctx, g, NodeID(from), NodeID(min(from+measureBlockNodes, nodes))); err != nil {
			return nil, err
		}
	}
	return summer.sums, nil
}

type communitySummer struct {
	labels []uint32
	sums   []communitySum
	block  Block
	arcs   []Arc
}

func (s *communitySummer) addRange(ctx context.Context, g Graph, from, to NodeID) error {
	if blocks, ok := g.(BlockReader); ok {
		if err := blocks.ReadBlock(ctx, from, to, &s.block); err != nil {
			return err
		}
		return s.addBlock(from, to)
	}
	for node := from; node < to; node++ {
		if err := s.addNode(ctx, g, node); err != nil {
			return err
		}
	}
	return nil
}

func (s *communitySummer) addBlock(from, to NodeID) error {
	labels, block := s.labels, &s.block
	for node := from; node < to; node++ {
		own, inside, volume := labels[node], 0.0, 0.0
		start, end := block.Start[node-from], block.Start[node-from+1]
		for i, neighbor := range block.To[start:end] {
			if int(neighbor) >= len(labels) {
				return s.strayArc(node, neighbor)
			}
			weight := 1.0
			if len(block.Weight) > 0 {
				weight = block.Weight[start+i]
			}
			if neighbor == node {
				weight *= 2
			}
			volume += weight
			if labels[neighbor] == own {
				inside += weight
			}
		}
		s.add(own, inside, volume)
	}
	return nil
}

// addNode takes the volume from Degree, which in a region counts the arcs that
// leave it.
func (s *communitySummer) addNode(ctx context.Context, g Graph, node NodeID) error {
	degree, err := g.Degree(ctx, node)
	if err != nil {
		return err
	}
	if s.arcs, err = g.Neighbors(ctx, node, s.arcs[:0]); err != nil {
		return err
	}
	inside := 0.0
	for _, arc := range s.arcs {
		switch {
		case int(arc.To) >= len(s.labels):
			return s.strayArc(node, arc.To)
		case arc.To == node:
			inside += 2 * arc.Weight
		case s.labels[arc.To] == s.labels[node]:
			inside += arc.Weight
		}
	}
	s.add(s.labels[node], inside, degree.Weight)
	return nil
}

func (s *communitySummer) add(label uint32, inside, volume float64) {
	sum := &s.sums[label]
	sum.size++
	sum.inside += inside
	sum.volume += volume
}

func (s *communitySummer) strayArc(node, neighbor NodeID) error {
	return fmt.Errorf("node %d has the neighbour %d, but there are %d nodes", node, neighbor, len(s.labels))
}

// boundedLabels returns labels, renumbered if one is too large to index a slice
// with an entry a node.
func boundedLabels(labels []uint32) []uint32 {
	if len(labels) == 0 || int64(slices.Max(labels)) < int64(len(labels)) {
		return labels
	}
	numbers, bounded := map[uint32]uint32{}, make([]uint32, len(labels))
	for node, label := range labels {
		number, ok := numbers[label]
		if !ok {
			number = uint32(len(numbers))
			numbers[label] = number
		}
		bounded[node] = number
	}
	return bounded
}
