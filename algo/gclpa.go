package algo

import (
	"context"
	"fmt"
	"math"
)

// GCLPAOptions are the settings of GCLPA.
type GCLPAOptions struct {
	// K delays the growth curve. It is at most ln N for N nodes, and 0 derives it
	// from N.
	K float64
	// Sweeps caps the passes over the nodes; 0 means 500.
	Sweeps int
}

// GCLPA partitions g by label propagation under a growth curve, which keeps one
// early label from flooding the graph. In sweep t a node may join only a label
// with fewer members than
//
//	N / (1 + e^(1 + k − t))
//
// It keeps its label on a tie, except that from the third sweep on it draws again
// if its community has fewer than √(2·√(2m)) members, for m joined pairs. It stops
// as LPA does, once the curve holds no node back. A sweep costs O(arcs). It streams
// under Run.Stream. Fitted reports "k".
//
// Reference: Li 2019, doi:10.1016/j.physleta.2019.05.005.
func GCLPA(ctx context.Context, g Graph, options GCLPAOptions, run Run) (*Partition, error) {
	sweeps, err := sweepsSetting(options.Sweeps)
	if err != nil {
		return nil, err
	}
	src, err := openSource(ctx, g, run)
	if err != nil {
		return nil, err
	}
	mostK := math.Log(float64(max(src.nodes, 1)))
	k, err := setting("k", options.K, max(0, mostK-math.Log(firstCapacity)), 100)
	if err != nil {
		return nil, err
	}
	rule := &growthMover{
		size: ones(src.nodes), k: min(k, mostK),
		small: math.Sqrt(2 * math.Sqrt(2*float64(max(g.Totals().Pairs, 0)))),
	}
	s, progress := newSweeper(src, identity(src.nodes), rule, diceFor(run.Seed, 0)), meterFor(run)
	converged, err := rule.grow(ctx, s, sweeps, progress.take(0.9))
	if err != nil {
		return nil, err
	}
	result, err := s.partition(ctx, converged, progress)
	if err != nil {
		return nil, err
	}
	result.Fitted = map[string]float64{"k": rule.k}
	if k > mostK && src.nodes > 1 {
		result.Notes = []string{fmt.Sprintf("k was lowered from %g to %.3g, the most that %d nodes allow.", k, mostK, src.nodes)}
	}
	return result, nil
}

// firstCapacity is about how many members the default k allows in the first sweep:
// the slowest start that still lets a node move.
const firstCapacity = 2

// redrawSweep is the first sweep in which small communities redraw their ties.
const redrawSweep = 3

// growthMover is the move rule of GCLPA.
type growthMover struct {
	size     []uint32
	k, small float64
	sweep    int
	capacity float64
}

func ones(n int) []uint32 {
	list := make([]uint32, n)
	for i := range list {
		list[i] = 1
	}
	return list
}

func (m *growthMover) grow(ctx context.Context, s *sweeper, sweeps int, progress meter) (converged bool, err error) {
	for m.sweep = 1; m.sweep <= sweeps; m.sweep++ {
		m.capacity = float64(len(m.size)) / (1 + math.Exp(1+m.k-float64(m.sweep)))
		unsettled, err := s.sweep(ctx, progress.take(sweepShare))
		if err != nil || m.sweep >= redrawSweep && unsettled <= s.slack() {
			return err == nil, err
		}
	}
	return false, nil
}

func (m *growthMover) full(label uint32) bool { return float64(m.size[label]) >= m.capacity }

func (m *growthMover) decide(_ NodeID, t *tally, d *dice) verdict {
	if outvotes(t.ownWeight, t.otherWeight) {
		return verdict{pick: Stay}
	}
	t.merge(len(m.size))
	// A label that is lighter than the node's own cannot win, full or not.
	open, heaviestShut := 0, 0.0
	for i, label := range t.labels {
		switch weight := t.weights[i]; {
		case outvotes(t.ownWeight, weight):
		case m.full(label):
			heaviestShut = max(heaviestShut, weight)
		default:
			t.labels[open], t.weights[open] = label, weight
			open++
		}
	}
	t.labels, t.weights = t.labels[:open], t.weights[:open]
	decided := t.vote(m.sweep >= redrawSweep && float64(m.size[t.own]) < m.small, d)
	if heaviestShut > 0 && !outvotes(t.heaviest(), heaviestShut) {
		decided.unsettled, decided.restless = true, true
	}
	return decided
}

func (m *growthMover) apply(s *step) bool {
	if m.full(s.to) {
		return false
	}
	m.size[s.from]--
	m.size[s.to]++
	return true
}
