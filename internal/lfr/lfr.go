// Package lfr generates LFR benchmark graphs: planted communities, with power
// laws for the degrees and the community sizes.
//
// Reference: Lancichinetti, Fortunato and Radicchi 2008, doi:10.1103/PhysRevE.78.046110.
package lfr

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kithdb/kith/algo"
)

// ErrImpossible means that no graph has the parameters asked for.
var ErrImpossible = errors.New("impossible LFR parameters")

// Options are the benchmark's parameters. None has a default; see Defaults.
type Options struct {
	Nodes      int
	MeanDegree float64
	MaxDegree  int
	// DegreeExponent is τ₁: the chance of degree k falls as k^−τ₁.
	DegreeExponent float64
	// SizeExponent is τ₂, the same for the community sizes.
	SizeExponent     float64
	MinSize, MaxSize int
	// Mixing is μ, the share of each node's edges that leave its community.
	Mixing float64
	Seed   uint64
}

// Defaults returns the parameters that are usual in the literature.
func Defaults() Options {
	return Options{
		Nodes: 1000, MeanDegree: 20, MaxDegree: 50, DegreeExponent: 2,
		SizeExponent: 1, MinSize: 20, MaxSize: 100, Mixing: 0.3, Seed: 1,
	}
}

// Graph is a generated graph. A node's number says nothing of its community.
type Graph struct {
	// Edges holds each edge once, sorted, with From below To and weight 1.
	Edges []algo.Edge
	// Groups holds each node's community, from 0 to Communities-1.
	Groups      []uint32
	Communities int
}

// Generate returns the graph that o describes, without loops or repeated edges.
// The same options give the same graph. The few link ends that no simple graph
// can place are dropped. Time and memory grow in step with the edges.
func Generate(ctx context.Context, o Options) (*Graph, error) {
	if err := o.check(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrImpossible, err)
	}
	random := rand.New(rand.NewPCG(o.Seed, 0x6c6672))
	inner, outer := drawDegrees(o, random)
	sizes, err := drawSizes(ctx, o, inner, random)
	if err != nil {
		return nil, err
	}
	g := &Graph{Groups: seatNodes(inner, sizes, random), Communities: len(sizes)}
	edges, err := wireInside(ctx, g, inner, random)
	if err != nil {
		return nil, err
	}
	if edges, err = wireBetween(ctx, g, outer, edges, random); err != nil {
		return nil, err
	}
	g.Edges = sortEdges(edges, o.Nodes)
	return g, ctx.Err()
}

// maxEnds keeps a link end's number within 32 bits.
const maxEnds = math.MaxInt32

func (o Options) check() error {
	switch {
	case o.Nodes < 2:
		return fmt.Errorf("there must be at least 2 nodes, not %d", o.Nodes)
	case !(o.Mixing >= 0 && o.Mixing <= 1):
		return fmt.Errorf("the mixing must be from 0 to 1, not %v", o.Mixing)
	case !(o.DegreeExponent >= 0 && o.DegreeExponent <= 10):
		return fmt.Errorf("the degree exponent must be from 0 to 10, not %v", o.DegreeExponent)
	case !(o.SizeExponent >= 0 && o.SizeExponent <= 10):
		return fmt.Errorf("the size exponent must be from 0 to 10, not %v", o.SizeExponent)
	case o.MaxDegree < 1 || o.MaxDegree >= o.Nodes:
		return fmt.Errorf("with %d nodes the largest degree must be from 1 to %d, not %d", o.Nodes, o.Nodes-1, o.MaxDegree)
	case !(o.MeanDegree >= 1 && o.MeanDegree <= float64(o.MaxDegree)):
		return fmt.Errorf("the mean degree must be from 1 to the largest degree, %d, not %v", o.MaxDegree, o.MeanDegree)
	case float64(o.Nodes)*o.MeanDegree > maxEnds*0.9:
		return fmt.Errorf("%d nodes of mean degree %v make more than the %.0f edges that fit", o.Nodes, o.MeanDegree, maxEnds*0.45)
	}
	if least := (powerLaw{1, float64(o.MaxDegree), o.DegreeExponent}).mean(); o.MeanDegree < least {
		return fmt.Errorf("degrees up to %d with exponent %v have a mean of at least %.2f, not %v",
			o.MaxDegree, o.DegreeExponent, least, o.MeanDegree)
	}
	return o.checkSizes()
}

func (o Options) checkSizes() error {
	inner := int(math.Ceil((1-o.Mixing)*float64(o.MaxDegree) - 1e-9))
	switch {
	case o.MinSize < 1 || o.MinSize > o.MaxSize:
		return fmt.Errorf("the smallest community size must be from 1 to the largest, %d, not %d", o.MaxSize, o.MinSize)
	case o.MaxSize > o.Nodes:
		return fmt.Errorf("a community of %d does not fit in %d nodes", o.MaxSize, o.Nodes)
	case o.Nodes/o.MinSize*o.MaxSize < o.Nodes:
		return fmt.Errorf("%d nodes cannot be split into communities of %d to %d", o.Nodes, o.MinSize, o.MaxSize)
	case inner >= o.MaxSize:
		return fmt.Errorf("at mixing %v a node of degree %d has %d neighbours in its community, so the largest size must be above that, not %d",
			o.Mixing, o.MaxDegree, inner, o.MaxSize)
	}
	return nil
}

// sortEdges orders edges by a counting sort on From, then each short run by To.
func sortEdges(edges [][2]uint32, nodes int) []algo.Edge {
	next := make([]int, nodes+1)
	for _, edge := range edges {
		next[min(edge[0], edge[1])+1]++
	}
	for node := range nodes {
		next[node+1] += next[node]
	}
	targets := make([]uint32, len(edges))
	for _, edge := range edges {
		from := min(edge[0], edge[1])
		targets[next[from]] = max(edge[0], edge[1])
		next[from]++
	}
	sorted := make([]algo.Edge, 0, len(edges))
	for from, end := range next[:nodes] {
		run := targets[len(sorted):end]
		slices.Sort(run)
		for _, to := range run {
			sorted = append(sorted, algo.Edge{From: uint32(from), To: to, Weight: 1})
		}
	}
	return sorted
}
