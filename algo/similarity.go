package algo

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
)

// Similarity names a measure of how alike the neighbourhoods of two nodes u and v
// are. Each counts neighbours, and ignores weights and loops. In the formulas c is
// the number of common neighbours and d a node's number of neighbours. A measure
// whose denominator is 0 is 0.
type Similarity string

// The similarities.
const (
	// Jaccard is c / (d(u) + d(v) − c).
	Jaccard Similarity = "jaccard"
	// Cosine is c / √(d(u)·d(v)).
	Cosine Similarity = "cosine"
	// Sorensen is 2c / (d(u) + d(v)).
	Sorensen Similarity = "sorensen"
	// HubDepressed is c / max(d(u), d(v)).
	HubDepressed Similarity = "hub-depressed"
	// HubPromoted is c / min(d(u), d(v)).
	HubPromoted Similarity = "hub-promoted"
	// EdgeClustering is (c + 1) / (min(d(u), d(v)) − 1), which may exceed 1.
	EdgeClustering Similarity = "edge-clustering"
	// TSI is (c + 1) / d(v): the triangular structural influence of u on v.
	TSI Similarity = "tsi"
)

// Similarities lists the similarities.
func Similarities() []Similarity {
	return []Similarity{Jaccard, Cosine, Sorensen, HubDepressed, HubPromoted, EdgeClustering, TSI}
}

// Between measures the nodes u and v of g. It reads their two lists.
func (s Similarity) Between(ctx context.Context, g Graph, u, v NodeID) (float64, error) {
	formula, err := s.formula()
	if err != nil {
		return 0, err
	}
	ofU, err := g.Neighbors(ctx, u, nil)
	if err != nil {
		return 0, err
	}
	ofV, err := g.Neighbors(ctx, v, nil)
	if err != nil {
		return 0, err
	}
	ofU, ofV = withoutArcTo(ofU, u), withoutArcTo(ofV, v)
	common := 0.0
	eachSharedArc(ofU, ofV, func(int) { common++ })
	return formula(common, float64(len(ofU)), float64(len(ofV))), nil
}

// similarityFormula takes the number of common neighbours and both degrees.
type similarityFormula func(c, u, v float64) float64

func (s Similarity) formula() (similarityFormula, error) {
	switch s {
	case Jaccard:
		return func(c, u, v float64) float64 { return quotient(c, u+v-c) }, nil
	case Cosine:
		return func(c, u, v float64) float64 { return quotient(c, math.Sqrt(u*v)) }, nil
	case Sorensen:
		return func(c, u, v float64) float64 { return quotient(2*c, u+v) }, nil
	case HubDepressed:
		return func(c, u, v float64) float64 { return quotient(c, max(u, v)) }, nil
	case HubPromoted:
		return func(c, u, v float64) float64 { return quotient(c, min(u, v)) }, nil
	case EdgeClustering:
		return func(c, u, v float64) float64 { return quotient(c+1, min(u, v)-1) }, nil
	case TSI:
		return func(c, _, v float64) float64 { return quotient(c+1, v) }, nil
	}
	return nil, fmt.Errorf("similarity %q is not one of %v", string(s), Similarities())
}

// quotient returns a/b, or 0 unless b is above 0.
func quotient(a, b float64) float64 {
	if b <= 0 {
		return 0
	}
	return a / b
}

func withoutArcTo(arcs []Arc, node NodeID) []Arc {
	return slices.DeleteFunc(arcs, func(arc Arc) bool { return arc.To == node })
}

// eachSharedArc calls do with the index in a of each neighbour that b has too. It
// searches the longer list for the entries of the shorter.
func eachSharedArc(a, b []Arc, do func(inA int)) {
	byNode := func(arc Arc, node NodeID) int { return cmp.Compare(arc.To, node) }
	if len(a) <= len(b) {
		for i, arc := range a {
			if _, found := slices.BinarySearchFunc(b, arc.To, byNode); found {
				do(i)
			}
		}
		return
	}
	for _, arc := range b {
		if i, found := slices.BinarySearchFunc(a, arc.To, byNode); found {
			do(i)
		}
	}
}

// countCommon returns, beside p.to, how many neighbours the ends of each arc
// share. The end with more neighbours counts for both, by marking its own and
// reading the other's, so a pair costs the length of its shorter list.
func (p *Packed) countCommon(ctx context.Context, threads int) ([]uint32, error) {
	common, marks := make([]uint32, len(p.to)), make([]nodeSet, p.workers(threads))
	err := p.spans().each(ctx, len(marks), func(worker int, from, to NodeID) error {
		marks[worker] = resized(marks[worker], (p.totals.Nodes+63)/64)
		for node := from; node < to; node++ {
			if err := p.countAround(ctx, node, marks[worker], common); err != nil {
				return err
			}
		}
		return nil
	})
	return common, err
}

// countAround takes an empty set, and leaves it empty unless ctx ends.
func (p *Packed) countAround(ctx context.Context, node NodeID, marked nodeSet, common []uint32) error {
	around, _ := p.row(node)
	for _, other := range around {
		marked.add(other)
	}
	for i, other := range around {
		if i%256 == 255 && ctx.Err() != nil {
			return ctx.Err()
		}
		beyond, _ := p.row(other)
		if len(beyond) > len(around) || len(beyond) == len(around) && other > node {
			continue
		}
		shared, back := 0, 0
		for _, third := range beyond {
			shared += one(marked.has(third))
			back += one(third < node)
		}
		common[p.start[node]+i], common[p.start[other]+back] = uint32(shared), uint32(shared)
	}
	for _, other := range around {
		marked[other/64] = 0
	}
	return nil
}
