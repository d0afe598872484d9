package algo

import "context"

// ILILPAOptions are the settings of ILILPA.
type ILILPAOptions struct {
	// Theta is the least influence that passes a label on, at most 1; 0 means 0.35.
	Theta float64
	// Sweeps caps the passes over the nodes; 0 means 500.
	Sweeps int
}

// ILILPA partitions g by LPA from labels that close neighbours already share. In
// random order, each node u gives its current label to every neighbour v with
//
//	tsi(u, v) ≥ tsi(v, u) and tsi(u, v) ≥ θ
//
// (see TSI). On a dense graph the hubs' labels can flood everything. The start
// costs the sum, over all pairs, of the shorter list's length, and a sweep O(arcs).
//
// Reference: Chandran and Viswanatham, "An Improved Label Initialization based Label
// Propagation Method for Detecting Graph Clusters in Complex Networks".
func ILILPA(ctx context.Context, g Graph, options ILILPAOptions, run Run) (*Partition, error) {
	sweeps, err := sweepsSetting(options.Sweeps)
	if err != nil {
		return nil, err
	}
	theta, err := setting("theta", options.Theta, 0.35, 1)
	if err != nil {
		return nil, err
	}
	p, err := Pack(ctx, g, run.Threads)
	if err != nil {
		return nil, err
	}
	labels, err := sharedLabels(ctx, p, theta, run)
	if err != nil {
		return nil, err
	}
	progress := meterFor(run)
	progress.take(0.5).at(1)
	return newSweeper(p.source(run.Threads), labels, plurality{len(labels)}, diceFor(run.Seed, 0)).propagate(ctx, sweeps, progress)
}

func sharedLabels(ctx context.Context, p *Packed, theta float64, run Run) ([]uint32, error) {
	common, err := p.countCommon(ctx, run.Threads)
	if err != nil {
		return nil, err
	}
	labels, order, d := identity(p.totals.Nodes), identity(p.totals.Nodes), diceFor(run.Seed, 1)
	d.shuffle(order)
	return labels, p.spans().each(ctx, 1, func(_ int, from, to NodeID) error {
		for _, u := range order[from:to] {
			around, _ := p.row(u)
			for i, v := range around {
				// Both influences have one numerator, so the lower degree feels more.
				if degree := p.count(v); degree <= len(around) && float64(1+common[p.start[u]+i])/float64(degree) >= theta {
					labels[v] = labels[u]
				}
			}
		}
		return nil
	})
}
