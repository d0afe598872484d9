package algo

import "context"

// LPAOptions are the settings of LPA.
type LPAOptions struct {
	// Sweeps caps the passes over the nodes; 0 means 500.
	Sweeps int
}

// LPA partitions g by label propagation. Every node starts with its own label.
// In random order, each takes the label with most weight among its neighbours,
// and draws lots on a tie, even if its own label is among the best. LPA stops
// after a sweep in which every node already held a best label; on a graph with
// more than 2¹⁸ arcs and nodes, all but one in a thousand. A sweep costs O(arcs).
// It streams under Run.Stream.
//
// Reference: Raghavan, Albert and Kumara 2007, doi:10.1103/PhysRevE.76.036106.
func LPA(ctx context.Context, g Graph, options LPAOptions, run Run) (*Partition, error) {
	sweeps, err := sweepsSetting(options.Sweeps)
	if err != nil {
		return nil, err
	}
	src, err := openSource(ctx, g, run)
	if err != nil {
		return nil, err
	}
	s := newSweeper(src, identity(src.nodes), plurality{src.nodes}, diceFor(run.Seed, 0))
	return s.propagate(ctx, sweeps, meterFor(run))
}

// propagate sweeps until the labels rest, and makes a partition of them.
func (s *sweeper) propagate(ctx context.Context, sweeps int, progress meter) (*Partition, error) {
	converged, err := s.settle(ctx, sweeps, progress.take(0.9))
	if err != nil {
		return nil, err
	}
	return s.partition(ctx, converged, progress)
}

// partition splits the labels that have come apart.
func (s *sweeper) partition(ctx context.Context, converged bool, progress meter) (*Partition, error) {
	result, err := s.src.connected(ctx, s.labels)
	if err != nil {
		return nil, err
	}
	result.Converged = converged
	progress.at(1)
	return result, nil
}

// plurality is the move rule of LPA.
type plurality struct{ nodes int }

func (p plurality) decide(_ NodeID, t *tally, d *dice) verdict {
	if outvotes(t.ownWeight, t.otherWeight) {
		return verdict{pick: Stay}
	}
	t.merge(p.nodes)
	return t.vote(true, d)
}

func (plurality) apply(*step) bool { return true }

// outvotes reports whether a is more than b by more than rounding.
func outvotes(a, b float64) bool { return a*(1-tieMargin) > b }

// vote draws one of the heaviest labels of a merged tally. If the node's own is
// among them it stays, unless redraw is set.
func (t *tally) vote(redraw bool, d *dice) verdict {
	if len(t.weights) == 0 {
		return verdict{pick: Stay}
	}
	best := t.heaviest()
	held, ties := !outvotes(best, t.ownWeight), 0
	for _, weight := range t.weights {
		ties += one(!outvotes(best, weight))
	}
	decided := verdict{pick: Stay, unsettled: !held, restless: ties+one(held) > 1}
	if held && !redraw {
		return decided
	}
	lot := d.below(ties + one(held))
	for i, weight := range t.weights {
		if lot -= one(!outvotes(best, weight)); lot < 0 {
			decided.pick = i
			break
		}
	}
	return decided
}

// heaviest returns the most weight that any label of a merged tally has.
func (t *tally) heaviest() float64 {
	if len(t.weights) == 0 {
		return t.ownWeight
	}
	return max(t.ownWeight, t.weights[t.top()])
}

// LPARule returns the move rule of LPA, GCLPA and ILILPA, which differ only in
// how they get started: a node joins the community with the most votes.
func LPARule() Rule { return pluralityRule{} }

type pluralityRule struct{}

func (pluralityRule) Choose(move *Move) int {
	return mostVoted(move, func(g *Group) float64 { return g.Votes })
}

func mostVoted(move *Move, votes func(*Group) float64) int {
	pick, best := Stay, votes(&move.Own)
	for i := range move.Others {
		if v := votes(&move.Others[i]); outvotes(v, best) {
			pick, best = i, v
		}
	}
	return pick
}
