// Package detect runs a method on a stored graph and writes its result as a
// labelling. It is where the store and the methods meet.
package detect

import (
	"context"
	"fmt"
	"slices"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/store"
)

// Lazy returns a view as a graph over the store's node ids, which reads a list
// only when asked for it.
func Lazy(tx *store.Tx, view store.View) algo.Graph {
	stored := tx.Graph(view)
	pairs, weight := stored.Size()
	g := &lazy{stored, algo.Totals{Nodes: tx.NodeCount(), Pairs: pairs, Weight: weight}}
	if tx.Remote() {
		return remote{g}
	}
	return g
}

// lazy does not embed the store's graph, whose ReadBlock would claim that the
// ids have no gaps.
type lazy struct {
	stored *store.Graph
	totals algo.Totals
}

func (g *lazy) Totals() algo.Totals { return g.totals }

func (g *lazy) Neighbors(ctx context.Context, node algo.NodeID, buf []algo.Arc) ([]algo.Arc, error) {
	return g.stored.Neighbors(ctx, node, buf)
}

func (g *lazy) Degree(ctx context.Context, node algo.NodeID) (algo.Degree, error) {
	return g.stored.Degree(ctx, node)
}

type remote struct{ *lazy }

func (g remote) Prefetch(ctx context.Context, nodes []algo.NodeID) error {
	return g.stored.Prefetch(ctx, nodes)
}

// Dense is a view with its nodes numbered from 0 without gaps, as whole-graph
// methods need. It is an algo.BlockReader.
type Dense struct {
	lazy
	// ids and numbers map between the two numberings, and are nil if they agree.
	ids, numbers []uint32
	limit        store.NodeID
}

// NewDense returns a view of the graph as tx has it now.
func NewDense(ctx context.Context, tx *store.Tx, view store.View) (*Dense, error) {
	g := &Dense{limit: tx.IDLimit()}
	g.stored = tx.Graph(view)
	g.totals.Nodes = tx.NodeCount()
	g.totals.Pairs, g.totals.Weight = g.stored.Size()
	if tx.NodeCount() != int(g.limit) {
		g.ids, g.numbers = slices.AppendSeq(make([]uint32, 0, tx.NodeCount()), tx.IDs()), make([]uint32, g.limit)
		for number, id := range g.ids {
			g.numbers[id] = uint32(number)
		}
		g.totals.Nodes = len(g.ids)
	}
	if err := tx.Err(); err != nil || g.stored.Exact() {
		return g, err
	}
	var counted algo.Totals
	err := eachList(ctx, g, func(node uint32, neighbors []uint32, weights []float64) {
		for i, neighbor := range neighbors {
			if neighbor > node {
				counted.Pairs++
			}
			if neighbor >= node {
				counted.Weight += weightAt(weights, i)
			}
		}
	})
	g.totals.Pairs, g.totals.Weight = counted.Pairs, counted.Weight
	return g, err
}

// ID returns the store's id of a node.
func (g *Dense) ID(node algo.NodeID) store.NodeID {
	if g.ids == nil {
		return node
	}
	return g.ids[node]
}

// Check refuses a number that no node has.
func (g *Dense) Check(node algo.NodeID) error {
	if uint64(node) >= uint64(g.totals.Nodes) {
		return fmt.Errorf("%w: number %d of %d", store.ErrNodeNotFound, node, g.totals.Nodes)
	}
	return nil
}

// Number is the inverse of ID.
func (g *Dense) Number(id store.NodeID) algo.NodeID {
	if g.numbers == nil {
		return id
	}
	return g.numbers[min(id, g.limit-1)]
}

// Neighbors implements algo.Graph.
func (g *Dense) Neighbors(ctx context.Context, node algo.NodeID, buf []algo.Arc) ([]algo.Arc, error) {
	if err := g.Check(node); err != nil {
		return buf, err
	}
	arcs, err := g.stored.Neighbors(ctx, g.ID(node), buf)
	for i := len(buf); g.ids != nil && i < len(arcs); i++ {
		arcs[i].To = g.Number(arcs[i].To)
	}
	return arcs, err
}

// Degree implements algo.Graph.
func (g *Dense) Degree(ctx context.Context, node algo.NodeID) (algo.Degree, error) {
	if err := g.Check(node); err != nil {
		return algo.Degree{}, err
	}
	return g.stored.Degree(ctx, g.ID(node))
}

// ReadBlock implements algo.BlockReader.
func (g *Dense) ReadBlock(ctx context.Context, from, to algo.NodeID, block *algo.Block) error {
	if from > to || uint64(to) > uint64(g.totals.Nodes) {
		return fmt.Errorf("%w: numbers %d to %d of %d", store.ErrNodeNotFound, from, to, g.totals.Nodes)
	}
	if g.ids == nil || from == to {
		return g.stored.ReadBlock(ctx, from, to, block)
	}
	first := g.ids[from]
	if err := g.stored.ReadBlock(ctx, first, g.ids[to-1]+1, block); err != nil {
		return err
	}
	for i, id := range g.ids[from:to] {
		block.Start[i] = block.Start[id-first]
	}
	block.Start = append(block.Start[:to-from], len(block.To))
	for i, id := range block.To {
		block.To[i] = g.numbers[id]
	}
	return nil
}

// eachList visits every list in order. weights is empty if they are all 1.
func eachList(ctx context.Context, g algo.BlockReader, visit func(node uint32, neighbors []uint32, weights []float64)) error {
	const blockNodes = 4096
	var block algo.Block
	for from, nodes := 0, g.Totals().Nodes; from < nodes; from += blockNodes {
		to := min(from+blockNodes, nodes)
		if err := g.ReadBlock(ctx, uint32(from), uint32(to), &block); err != nil {
			return err
		}
		for i := range to - from {
			start, end := block.Start[i], block.Start[i+1]
			var weights []float64
			if len(block.Weight) > 0 {
				weights = block.Weight[start:end]
			}
			visit(uint32(from+i), block.To[start:end], weights)
		}
	}
	return nil
}

func weightAt(weights []float64, i int) float64 {
	if len(weights) == 0 {
		return 1
	}
	return weights[i]
}
