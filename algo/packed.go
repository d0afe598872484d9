package algo

import (
	"context"
	"fmt"
	"slices"
)

// Packed is a graph held in memory in compressed rows. It takes 16 bytes a node
// and 8 a pair, and 16 more a pair unless all pairs weigh the same. It never
// changes, and is safe for concurrent use.
//
// The packed copy of a region is still a region: its degrees and totals are the
// larger graph's, and do not follow from its blocks.
type Packed struct {
	rows
	nodeWeights
	totals Totals
}

// rows holds the lists of consecutive nodes, without their loops.
type rows struct {
	first NodeID
	start []int
	to    []NodeID
	// weight runs beside to, or is empty when every arc weighs unit.
	weight []float64
	unit   float64
}

// row returns node's neighbours, and their weights unless all are r.unit.
func (r *rows) row(node NodeID) (to []NodeID, weight []float64) {
	lo, hi := r.start[node-r.first], r.start[node-r.first+1]
	if len(r.weight) > 0 {
		weight = r.weight[lo:hi]
	}
	return r.to[lo:hi], weight
}

// count returns the number of node's neighbours.
func (r *rows) count(node NodeID) int {
	return r.start[node-r.first+1] - r.start[node-r.first]
}

// weightAt returns the i-th of the weights that row returned.
func (r *rows) weightAt(weight []float64, i int) float64 {
	if weight == nil {
		return r.unit
	}
	return weight[i]
}

// nodeWeights holds what modularity and its kin need to know of each node.
type nodeWeights struct {
	degree []float64
	// loops is empty when no node has a loop.
	loops []float64
}

func (w *nodeWeights) loop(node NodeID) float64 {
	if len(w.loops) == 0 {
		return 0
	}
	return w.loops[node]
}

// Totals implements Graph.
func (p *Packed) Totals() Totals { return p.totals }

// Degree implements Graph.
func (p *Packed) Degree(_ context.Context, node NodeID) (Degree, error) {
	if err := p.checkNode(node); err != nil {
		return Degree{}, err
	}
	return Degree{Count: p.count(node), Weight: p.degree[node]}, nil
}

// Neighbors implements Graph.
func (p *Packed) Neighbors(_ context.Context, node NodeID, buf []Arc) ([]Arc, error) {
	if err := p.checkNode(node); err != nil {
		return buf, err
	}
	to, weight := p.row(node)
	base := len(buf)
	buf = slices.Grow(buf, len(to))
	for i, other := range to {
		buf = append(buf, Arc{To: other, Weight: p.weightAt(weight, i)})
	}
	if loop := p.loop(node); loop > 0 {
		at, _ := slices.BinarySearch(to, node)
		buf = slices.Insert(buf, base+at, Arc{To: node, Weight: loop})
	}
	return buf, nil
}

// ReadBlock implements BlockReader.
func (p *Packed) ReadBlock(ctx context.Context, from, to NodeID, block *Block) error {
	if from > to || int(to) > p.totals.Nodes {
		return fmt.Errorf("nodes %d up to %d are not in a graph of %d nodes", from, to, p.totals.Nodes)
	}
	resetBlock(block)
	allOnes := len(p.weight) == 0 && p.unit == 1 && len(p.loops) == 0
	for node := from; node < to; node++ {
		others, weight := p.row(node)
		base := len(block.To)
		block.To = append(block.To, others...)
		if !allOnes {
			for i := range others {
				block.Weight = append(block.Weight, p.weightAt(weight, i))
			}
		}
		if loop := p.loop(node); loop > 0 {
			at, _ := slices.BinarySearch(others, node)
			block.To = slices.Insert(block.To, base+at, node)
			block.Weight = slices.Insert(block.Weight, base+at, loop)
		}
		block.Start = append(block.Start, len(block.To))
	}
	if !slices.ContainsFunc(block.Weight, func(w float64) bool { return w != 1 }) {
		block.Weight = block.Weight[:0]
	}
	return ctx.Err()
}

func (p *Packed) checkNode(node NodeID) error {
	if int(node) >= p.totals.Nodes {
		return fmt.Errorf("node %d is not in a graph of %d nodes", node, p.totals.Nodes)
	}
	return nil
}

// spans cuts the graph for work that takes time in step with the arcs.
func (p *Packed) spans() spans { return spansOf(p.totals.Nodes, int64(len(p.to))) }

func (p *Packed) isLarge() bool { return isLarge(p.totals.Nodes, int64(len(p.to))) }

// workers returns how many goroutines share a pass over the graph.
func (p *Packed) workers(threads int) int {
	return workersFor(threads, int64(len(p.to)+p.totals.Nodes))
}
