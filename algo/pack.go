package algo

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
)

// Edge joins two nodes, in no direction.
type Edge = struct {
	From, To NodeID
	Weight   float64
}

// NewPacked returns the graph on the nodes 0 to nodes-1 with the given edges.
// Edges between the same two nodes add up, and one of weight 0 joins nothing. A
// weight that is negative or not finite is an error.
func NewPacked(nodes int, edges []Edge) (*Packed, error) {
	if err := checkTotals(Totals{Nodes: nodes}); err != nil {
		return nil, err
	}
	start := make([]int, nodes+1)
	for _, e := range edges {
		if int(max(e.From, e.To)) >= nodes {
			return nil, fmt.Errorf("edge %d-%d: the graph has only %d nodes", e.From, e.To, nodes)
		}
		if e.Weight != 0 && !isWeight(e.Weight) {
			return nil, fmt.Errorf("edge %d-%d: weight %v is negative or not finite", e.From, e.To, e.Weight)
		}
	}
	eachArc(edges, func(from NodeID, _ Arc) { start[from+1]++ })
	for node := range nodes {
		start[node+1] += start[node]
	}
	arcs, next := make([]Arc, start[nodes]), slices.Clone(start)
	eachArc(edges, func(from NodeID, arc Arc) {
		arcs[next[from]] = arc
		next[from]++
	})
	return packBlocks(context.Background(), nodes, int64(len(arcs)), 0,
		func(_ context.Context, from, to NodeID, block *Block) error {
			resetBlock(block)
			for node := from; node < to; node++ {
				appendList(block, sumRepeats(arcs[start[node]:start[node+1]]))
			}
			return nil
		})
}

// eachArc calls do for both directions of each edge that joins anything.
func eachArc(edges []Edge, do func(from NodeID, arc Arc)) {
	for _, e := range edges {
		if e.Weight == 0 {
			continue
		}
		do(e.From, Arc{To: e.To, Weight: e.Weight})
		if e.From != e.To {
			do(e.To, Arc{To: e.From, Weight: e.Weight})
		}
	}
}

// sumRepeats sorts arcs and merges those to one node, in place. It adds the
// lightest first, so that the order of the edges cannot change a sum.
func sumRepeats(arcs []Arc) []Arc {
	slices.SortFunc(arcs, func(a, b Arc) int {
		if a.To != b.To {
			return cmp.Compare(a.To, b.To)
		}
		return cmp.Compare(a.Weight, b.Weight)
	})
	merged := arcs[:0]
	for _, arc := range arcs {
		if last := len(merged) - 1; last >= 0 && merged[last].To == arc.To {
			merged[last].Weight += arc.Weight
		} else {
			merged = append(merged, arc)
		}
	}
	return merged
}

// Pack copies g into memory, or returns g if it is a *Packed. It reads a
// BlockReader with up to threads goroutines (0 means one per core), and holds
// little more than the result while it does. Lists that break the rules of
// Graph, or an arc without its reverse, are an error.
func Pack(ctx context.Context, g Graph, threads int) (*Packed, error) {
	if p, ok := g.(*Packed); ok {
		return p, ctx.Err()
	}
	totals := g.Totals()
	if err := checkTotals(totals); err != nil {
		return nil, err
	}
	if blocks, ok := g.(BlockReader); ok {
		return packBlocks(ctx, totals.Nodes, arcsOf(totals), threads, blocks.ReadBlock)
	}
	return packLists(ctx, g, totals)
}

// packLists reads a graph that may be a region, one list at a time.
func packLists(ctx context.Context, g Graph, totals Totals) (*Packed, error) {
	var arcs []Arc
	p, err := packBlocks(ctx, totals.Nodes, 0, 1, func(ctx context.Context, from, to NodeID, block *Block) (err error) {
		resetBlock(block)
		for node := from; node < to; node++ {
			if arcs, err = g.Neighbors(ctx, node, arcs[:0]); err != nil {
				return err
			}
			appendList(block, arcs)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	err = p.spans().each(ctx, 1, func(_ int, from, to NodeID) error {
		for node := from; node < to; node++ {
			degree, err := g.Degree(ctx, node)
			if err != nil {
				return err
			}
			if math.IsNaN(degree.Weight) || math.IsInf(degree.Weight, 0) {
				return fmt.Errorf("node %d: degree %v is not finite", node, degree.Weight)
			}
			p.degree[node] = widened(p.degree[node], degree.Weight)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	p.totals.Pairs = max(p.totals.Pairs, totals.Pairs)
	p.totals.Weight = widened(halfSum(p.degree), totals.Weight)
	return p, checkTotals(p.totals)
}

// widened returns the sum that a graph reports if that reaches beyond the lists
// that were read, and otherwise their own, which carries no rounding from the
// graph's history.
func widened(read, reported float64) float64 {
	if reported > read*(1+1e-12) {
		return reported
	}
	return read
}

func halfSum(degrees []float64) float64 {
	sum := 0.0
	for _, degree := range degrees {
		sum += degree
	}
	return sum / 2
}

func resetBlock(block *Block) {
	block.Start, block.To, block.Weight = append(block.Start[:0], 0), block.To[:0], block.Weight[:0]
}

func appendList(block *Block, arcs []Arc) {
	for _, arc := range arcs {
		block.To = append(block.To, arc.To)
		block.Weight = append(block.Weight, arc.Weight)
	}
	block.Start = append(block.Start, len(block.To))
}

// packBlocks packs a graph of about the given number of arcs.
func packBlocks(ctx context.Context, nodes int, arcs int64, threads int, read readBlock) (*Packed, error) {
	p := &Packed{rows: rows{start: make([]int, 1, nodes+1), to: make([]NodeID, 0, arcs), unit: 1}}
	var err error
	p.nodeWeights, p.totals, err = survey(ctx, nodes, arcs, threads, read, p.extend)
	if err != nil {
		return nil, err
	}
	return p, nil
}

// extend appends the rows of the next nodes. The weight array appears with the
// first weight that differs.
func (r *rows) extend(more *rows) {
	base := len(r.to)
	if base == 0 && len(more.to) > 0 {
		r.unit = more.unit
	}
	for _, end := range more.start[1:] {
		r.start = append(r.start, base+end)
	}
	r.to = append(r.to, more.to...)
	if r.weight == nil {
		if len(more.to) == 0 || len(more.weight) == 0 && more.unit == r.unit {
			return
		}
		r.weight = appendCopies(make([]float64, 0, cap(r.to)), r.unit, base)
	}
	r.weight = append(r.weight, more.weight...)
	r.weight = appendCopies(r.weight, more.unit, len(r.to)-len(r.weight))
}

func appendCopies(list []float64, value float64, copies int) []float64 {
	for range copies {
		list = append(list, value)
	}
	return list
}
