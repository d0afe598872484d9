package algo

import (
	"context"
	"math"
)

// beatsRewiring reports whether the modularity of labels, found by Leiden, stands
// clear of what Leiden finds in the same graph with its edges shuffled. That shows
// structure which is real but too faint to pay for its own description.
func beatsRewiring(ctx context.Context, p *Packed, labels []uint32, run Run) (bool, error) {
	// By Student's t, a random graph passes about once in a thousand.
	const samples, deviations = 12, 4.2
	found, err := Modularity(ctx, p, labels, 1)
	if err != nil {
		return false, err
	}
	shuffled, d := newRewiring(p), diceFor(run.Seed, 1)
	var sum, squares float64
	for range samples {
		shuffled.swap(&d)
		chance, err := shuffled.modularity(ctx, p.totals.Nodes, Run{Seed: d.next(), Threads: run.Threads})
		if err != nil || chance >= found-tieMargin {
			return false, err
		}
		sum, squares = sum+found-chance, squares+(found-chance)*(found-chance)
	}
	lead := sum / samples
	return lead > deviations*math.Sqrt(max(0, squares-sum*lead)/(samples-1)), nil
}

// rewiring is a graph whose edges trade ends, which keeps every node's number of
// neighbours.
type rewiring struct {
	// edges begins with the pairs, of which joined holds each, and ends with the loops.
	edges  []Edge
	joined map[[2]NodeID]struct{}
}

func pairOf(a, b NodeID) [2]NodeID { return [2]NodeID{min(a, b), max(a, b)} }

func newRewiring(p *Packed) *rewiring {
	r := &rewiring{joined: make(map[[2]NodeID]struct{}, len(p.to)/2)}
	for node := range NodeID(p.totals.Nodes) {
		to, weight := p.row(node)
		for i, other := range to {
			if node < other {
				r.edges = append(r.edges, Edge{From: node, To: other, Weight: p.weightAt(weight, i)})
				r.joined[pairOf(node, other)] = struct{}{}
			}
		}
	}
	for node, loop := range p.loops {
		r.edges = append(r.edges, Edge{From: NodeID(node), To: NodeID(node), Weight: loop})
	}
	return r
}

// swap offers each edge two trades with a random other.
func (r *rewiring) swap(d *dice) {
	pairs := len(r.joined)
	for i := range 2 * pairs {
		a, b := &r.edges[i%pairs], &r.edges[d.below(pairs)]
		if d.below(2) == 0 {
			b.From, b.To = b.To, b.From
		}
		if r.open(a.From, b.To) && r.open(b.From, a.To) {
			delete(r.joined, pairOf(a.From, a.To))
			delete(r.joined, pairOf(b.From, b.To))
			a.To, b.To = b.To, a.To
			r.joined[pairOf(a.From, a.To)], r.joined[pairOf(b.From, b.To)] = struct{}{}, struct{}{}
		}
	}
}

func (r *rewiring) open(a, b NodeID) bool {
	_, taken := r.joined[pairOf(a, b)]
	return a != b && !taken
}

func (r *rewiring) modularity(ctx context.Context, nodes int, run Run) (float64, error) {
	p, err := NewPacked(nodes, r.edges)
	if err != nil {
		return 0, err
	}
	result, err := Leiden(ctx, p, LeidenOptions{}, run)
	if err != nil {
		return 0, err
	}
	return Modularity(ctx, p, result.Labels, 1)
}
