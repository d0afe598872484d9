package algo

import "context"

// LouvainOptions are the settings of Louvain.
type LouvainOptions struct {
	// Resolution is γ; 0 means 1. Raise it for smaller communities.
	Resolution float64
}

// Louvain partitions g so as to maximise modularity, as Leiden does. It moves
// single nodes, merges each community into one node, and repeats. Communities that
// end up in pieces are split. It costs about O(arcs). Fitted reports "resolution".
//
// Reference: Blondel, Guillaume, Lambiotte and Lefebvre 2008,
// doi:10.1088/1742-5468/2008/10/P10008.
func Louvain(ctx context.Context, g Graph, options LouvainOptions, run Run) (*Partition, error) {
	resolution, err := resolutionSetting(options.Resolution)
	if err != nil {
		return nil, err
	}
	p, err := Pack(ctx, g, run.Threads)
	if err != nil {
		return nil, err
	}
	c, progress := newClimber(p, false, run), meterFor(run)
	labels := identity(p.totals.Nodes)
	if _, err := c.climb(ctx, labels, len(labels), resolution, progress.take(0.9)); err != nil {
		return nil, err
	}
	split, err := p.source(run.Threads).connected(ctx, labels)
	if err != nil {
		return nil, err
	}
	progress.at(1)
	return c.partition(split.Labels, split.Communities, resolution), nil
}
