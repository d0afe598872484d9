package algo

import (
	"context"
	"fmt"
)

// ClausetOptions are the parameters of Clauset.
type ClausetOptions struct {
	// Size, if above 0, is the size to grow to, whether or not R rises.
	Size int
}

// Clauset returns the community around seeds. The boundary is the members that
// have a neighbour outside, and
//
//	R = weight of the boundary's edges that stay inside / weight of all its edges
//
// It adds the outside neighbour that gives the largest R, while R rises or up to
// a given size. It reads the lists of the members alone, and takes about O(log)
// time for each arc in them.
//
// Reference: Clauset 2005, doi:10.1103/PhysRevE.72.026132.
func Clauset(ctx context.Context, g Graph, seeds []NodeID, options ClausetOptions, limits Limits) (*Community, error) {
	if options.Size < 0 {
		return nil, fmt.Errorf("the size must be at least 0, not %d", options.Size)
	}
	return searchLocally(ctx, g, seeds, limits, func(c *circle) {
		b := &boundary{circle: c}
		for seed := range slot(c.seeds) {
			b.review(seed)
		}
		c.rankBy(b.offer)
		for c.running() && (options.Size == 0 || len(c.members) < options.Size) {
			kept := c.inside/2 - b.core
			all := kept + c.cut()
			s, o := c.frontier.bestRatio(kept, all)
			if s == noSlot {
				return
			}
			closes := all+o.cost <= 1e-9*c.volume
			rises := closes || o.gain*all > kept*o.cost
			if options.Size == 0 && !rises || !c.admit(s) {
				return
			}
			b.joined(s)
		}
	})
}

// boundary follows which members have left the boundary for the core, and which
// would do so if one more node joined.
type boundary struct {
	*circle
	// core is the weight of the edges with no end on the boundary.
	core  float64
	state []boundaryState
}

type boundaryState struct {
	inCore bool
	// waiting is set for a member whose only outside neighbour is awaited.
	waiting bool
	awaited slot
	// For an outside node: the weight that joins the core if it is added, and the
	// weight of its arcs to the members that wait for it.
	sealed, awaitedBy float64
}

func (b *boundary) of(s slot) *boundaryState {
	if missing := len(b.nodes) - len(b.state); missing > 0 {
		b.state = append(b.state, make([]boundaryState, missing)...)
	}
	return &b.state[s]
}

func (b *boundary) offer(s slot) offer {
	n, state := &b.nodes[s], b.of(s)
	gain := n.links - state.sealed
	if n.ties == n.neighbours {
		return offer{gain: gain - state.awaitedBy, cost: -state.sealed - state.awaitedBy}
	}
	return offer{gain: gain, cost: gain + n.degree - 2*n.links}
}

func (b *boundary) joined(s slot) {
	for _, arc := range b.list(s) {
		if b.nodes[arc.To].member {
			b.review(slot(arc.To))
		}
	}
	b.review(s)
}

// review notes that a member has one outside neighbour left, or none. Each
// happens once, so each list is scanned a bounded number of times.
func (b *boundary) review(s slot) {
	switch n, state := &b.nodes[s], b.of(s); {
	case n.ties == n.length && !state.inCore:
		b.enterCore(s)
	case n.ties == n.length-1 && !state.waiting:
		b.startWaiting(s)
	}
}

func (b *boundary) enterCore(s slot) {
	*b.of(s) = boundaryState{inCore: true}
	b.core += b.nodes[s].loop
	for _, arc := range b.list(s) {
		if other := b.of(slot(arc.To)); other.inCore {
			b.core += arc.Weight
		} else if other.waiting {
			b.seal(other.awaited, arc.Weight)
		}
	}
}

func (b *boundary) startWaiting(s slot) {
	awaited, sealed := noSlot, b.nodes[s].loop
	for _, arc := range b.list(s) {
		if !b.nodes[arc.To].member {
			awaited = slot(arc.To)
			b.of(awaited).awaitedBy += arc.Weight
		}
	}
	if awaited == noSlot { // The graph has an arc without its reverse.
		return
	}
	for _, arc := range b.list(s) {
		if other := b.of(slot(arc.To)); other.inCore || other.waiting && other.awaited == awaited {
			sealed += arc.Weight
		}
	}
	*b.of(s) = boundaryState{waiting: true, awaited: awaited}
	b.seal(awaited, sealed)
}

func (b *boundary) seal(s slot, weight float64) {
	b.of(s).sealed += weight
	if b.bid != nil {
		b.rebid(s)
	}
}
