package algo

import "context"

// NodeID numbers a node. Whole-graph methods expect 0 to Totals.Nodes-1; local
// methods take any numbers.
type NodeID = uint32

// Arc is one entry of a node's list: a neighbour and the pair's weight.
type Arc = struct {
	To     NodeID
	Weight float64
}

// Degree sums up one node's list.
type Degree = struct {
	// Count is the number of neighbours, the node itself left out.
	Count int
	// Weight is the sum of the arcs' weights, with a loop counted twice.
	Weight float64
}

// Totals sums up a graph.
type Totals struct {
	// Nodes is the number of nodes.
	Nodes int
	// Pairs is the number of joined pairs of different nodes.
	Pairs int64
	// Weight is the sum of the weights of all pairs and loops, each once: the m
	// of the formulas, and half the sum of all degrees.
	Weight float64
}

// Graph is an undirected, weighted graph. Methods call it from one goroutine
// at a time and return its errors.
//
// A Graph may be a region of a larger one. Its lists and Totals.Nodes then stop
// at the region's border, while Degree.Weight, Totals.Pairs and Totals.Weight
// are the larger graph's, so that communities are priced as they are there.
type Graph interface {
	// Neighbors appends node's arcs to buf, in rising order of To, each
	// neighbour once and with a finite weight above 0. A loop is an arc to node.
	Neighbors(ctx context.Context, node NodeID, buf []Arc) ([]Arc, error)

	// Degree is meant to be cheaper than Neighbors.
	Degree(ctx context.Context, node NodeID) (Degree, error)

	Totals() Totals
}

// Prefetcher is a Graph on which each read is a round trip. Local methods tell
// it which lists they may need soon; the results do not depend on it.
type Prefetcher interface {
	Graph

	// Prefetch fetches, together, the lists of nodes and the degrees of their
	// neighbours.
	Prefetch(ctx context.Context, nodes []NodeID) error
}

// Block holds the lists of consecutive nodes. The i-th node's neighbours are
// To[Start[i]:Start[i+1]], under the rules of Graph.Neighbors.
type Block = struct {
	Start []int
	To    []NodeID
	// Weight runs beside To. It is empty when every weight in the block is 1.
	Weight []float64
}

// BlockReader is a Graph that reads runs of consecutive lists faster than it
// reads them one by one. It is never a region.
type BlockReader interface {
	Graph

	// ReadBlock overwrites block with the lists of the nodes in [from, to),
	// reusing its slices. It is safe for concurrent use.
	ReadBlock(ctx context.Context, from, to NodeID, block *Block) error
}
