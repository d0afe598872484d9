package algo

import "context"

// LPAmOptions are the settings of LPAm.
type LPAmOptions struct {
	// Sweeps caps the passes over the nodes; 0 means 500.
	Sweeps int
}

// LPAm partitions g by label propagation in which each node takes the
// neighbouring label that raises modularity most, until none does. It never
// merges two communities whole, so it finds many small ones. A sweep costs
// O(arcs). It streams under Run.Stream.
//
// Reference: Barber and Clark 2009, doi:10.1103/PhysRevE.80.026129.
func LPAm(ctx context.Context, g Graph, options LPAmOptions, run Run) (*Partition, error) {
	sweeps, err := sweepsSetting(options.Sweeps)
	if err != nil {
		return nil, err
	}
	src, err := openSource(ctx, g, run)
	if err != nil {
		return nil, err
	}
	weights, totals, err := src.weights(ctx)
	if err != nil {
		return nil, err
	}
	labels, rule := identity(src.nodes), &modularityMover{}
	rule.start(weights.degree, labels, len(labels), rateOf(1, totals.Weight))
	s := newSweeper(src, labels, rule, diceFor(run.Seed, 0))
	s.confirms = true
	return s.propagate(ctx, sweeps, meterFor(run))
}

// LPAmRule returns the move rule of LPAm. It is not a ModularityRule, because
// LPAm moves single nodes only.
func LPAmRule(standing Standing) Rule {
	return struct{ Rule }{NewModularityRule(1, standing)}
}
