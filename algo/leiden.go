package algo

import (
	"context"
	"slices"
)

// LeidenOptions are the settings of Leiden.
type LeidenOptions struct {
	// Resolution is γ; 0 means 1. Raise it for smaller communities.
	Resolution float64
	// Iterations is how often the method runs, each time from the last result. 0
	// means twice, or once on a graph with more than 2¹⁸ arcs and nodes in which
	// fewer than one node in 10,000 then wants to move.
	Iterations int
}

// Leiden partitions g so as to maximise the modularity
//
//	Q = Σ internal(C)/m − γ·(volume(C)/2m)²
//
// It moves single nodes, rebuilds each community from its nodes into connected
// parts, and repeats on the graph of those parts. The rebuilding is greedy: a
// node takes the part that gains most, where the paper draws among the good ones.
// An iteration costs about O(arcs). Fitted reports "resolution".
//
// Reference: Traag, Waltman and van Eck 2019, doi:10.1038/s41598-019-41695-z.
func Leiden(ctx context.Context, g Graph, options LeidenOptions, run Run) (*Partition, error) {
	resolution, err := resolutionSetting(options.Resolution)
	if err != nil {
		return nil, err
	}
	iterations, err := setting("iterations", options.Iterations, 2, 1000)
	if err != nil {
		return nil, err
	}
	p, err := Pack(ctx, g, run.Threads)
	if err != nil {
		return nil, err
	}
	c, progress := newClimber(p, true, run), meterFor(run)
	labels, count := identity(p.totals.Nodes), p.totals.Nodes
	mayRest := options.Iterations == 0 && p.isLarge()
	for done := range iterations {
		share, moved := progress.take(1/float64(iterations-done)), slices.Clone(labels)
		movedCount, err := c.move(ctx, p, moved, count, resolution, share.take(levelShare))
		if err != nil {
			return nil, err
		}
		if mayRest && done > 0 && !c.movedOneIn(10_000) {
			break
		}
		labels = moved
		if count, err = c.ascend(ctx, labels, movedCount, resolution, share); err != nil {
			return nil, err
		}
	}
	progress.at(1)
	return c.partition(labels, count, resolution), nil
}
