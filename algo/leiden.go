package algo

import "context"

// LeidenOptions are the settings of Leiden.
type LeidenOptions struct {
	// Resolution is γ; 0 means 1. Raise it for smaller communities.
	Resolution float64
	// Iterations is how often the method runs, each time from the last result; 0
	// means 2.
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
	for left := iterations; left > 0; left-- {
		if count, err = c.climb(ctx, labels, count, resolution, progress.take(1/float64(left))); err != nil {
			return nil, err
		}
	}
	progress.at(1)
	return c.partition(labels, count, resolution), nil
}
