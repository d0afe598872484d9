package algo

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"
)

// circle is the bookkeeping that all local methods share: a set of members, their
// totals, and each outside neighbour's links to them. A method supplies the bid
// that ranks those neighbours, and its rule for stopping.
type circle struct {
	localView
	frontier frontier
	// bid prices an outside neighbour. While it is nil, frontier is not kept.
	bid func(s slot) offer

	// members holds the seeds and then the others, in the order they joined.
	members []slot
	seeds   int
	// inside is twice the internal weight, and volume the sum of the degrees.
	inside, volume float64
	// squares is the sum of the squared weights of the members' arcs.
	squares float64
	// graphVolume is twice the graph's weight.
	graphVolume float64
	graphNodes  int

	// weak is the verdict of judge, if judged.
	weak, judged bool

	lastMark int32
	// scratch holds lists of slots for one stage of a search.
	scratch [3][]slot
}

var circles = sync.Pool{New: func() any { return new(circle) }}

// searchLocally starts a circle from seeds, lets grow shape it, and describes it.
func searchLocally(ctx context.Context, g Graph, seeds []NodeID, limits Limits, grow func(*circle)) (*Community, error) {
	if len(seeds) == 0 {
		return nil, errors.New("no node to start from")
	}
	if limits.Size < 0 || limits.Lists < 0 || limits.Time < 0 {
		return nil, fmt.Errorf("a limit is negative: size %d, lists %d, time %v", limits.Size, limits.Lists, limits.Time)
	}
	c := circles.Get().(*circle)
	defer c.release()
	c.ctx, c.graph, c.limits = ctx, g, limits
	c.prefetch, _ = g.(Prefetcher)
	if limits.Time > 0 {
		c.deadline = time.Now().Add(limits.Time)
	}
	if c.start(seeds); c.err == nil {
		grow(c)
	}
	if c.err != nil {
		return nil, c.err
	}
	return c.community(), nil
}

// release returns c to the pool, unless a rare large search has swollen it.
func (c *circle) release() {
	const mostPooled = 1 << 17
	c.ctx, c.graph, c.prefetch, c.bid = nil, nil, nil, nil
	if cap(c.nodes) <= mostPooled && cap(c.arcs) <= 4*mostPooled {
		circles.Put(c)
	}
}

// start makes the seeds the only members. No limit keeps a seed out.
func (c *circle) start(seeds []NodeID) {
	c.reset()
	c.members, c.bid, c.lastMark = c.members[:0], nil, 0
	c.inside, c.volume, c.squares, c.judged = 0, 0, 0, false
	if len(seeds) > 1 {
		seeds = slices.Compact(slices.Sorted(slices.Values(seeds)))
	}
	if c.err = c.ctx.Err(); c.err == nil && c.prefetch != nil {
		c.err = c.prefetch.Prefetch(c.ctx, slices.Clone(seeds))
	}
	for _, seed := range seeds {
		c.meet(seed)
	}
	c.seeds = len(seeds)
	for s := range slot(c.seeds) {
		c.fail(c.ctx.Err())
		if c.readList(s); c.err != nil {
			return
		}
		c.add(s)
	}
	totals := c.graph.Totals()
	if c.graphVolume, c.graphNodes = 0, totals.Nodes; c.unit > 0 {
		c.graphVolume = 2 * c.scaled(totals.Weight)
	}
}

// rankBy keeps the frontier from now on, with each outside neighbour at its bid.
func (c *circle) rankBy(bid func(s slot) offer) {
	c.bid = bid
	c.frontier.reset()
	for s := range slot(len(c.nodes)) {
		c.rebid(s)
	}
}

func (c *circle) rebid(s slot) {
	if n := &c.nodes[s]; n.member || n.ties == 0 {
		c.frontier.put(s, n.id, noOffer)
	} else {
		c.frontier.put(s, n.id, c.bid(s))
	}
}

// admit adds s unless a limit forbids it, and reports whether it did.
func (c *circle) admit(s slot) bool {
	if c.limits.Size > 0 && len(c.members) >= c.limits.Size {
		c.truncated = true
		return false
	}
	if !c.load(s) {
		return false
	}
	c.add(s)
	return c.err == nil
}

// add makes a loaded node a member.
func (c *circle) add(s slot) {
	c.members = append(c.members, s)
	c.shift(s, 1)
}

// shrinkTo removes all but the first size members.
func (c *circle) shrinkTo(size int) {
	if size == len(c.members) {
		return
	}
	for _, s := range slices.Backward(c.members[size:]) {
		c.shift(s, -1)
	}
	c.members = c.members[:size]
	c.recount()
}

// recount works out the members' links and totals afresh. Taking a heavy node out
// of a running sum can wipe out the light ones in it.
func (c *circle) recount() {
	c.inside, c.volume, c.squares = 0, 0, 0
	for _, s := range c.members {
		links := 0.0
		for _, arc := range c.list(s) {
			if c.nodes[arc.To].member {
				links += arc.Weight
			}
		}
		n := &c.nodes[s]
		n.links = links
		c.inside += links + 2*n.loop
		c.volume += n.degree
		c.squares += n.squares
	}
}

// shift moves s in (1) or out (-1) in everything but the list of members.
func (c *circle) shift(s slot, way int32) {
	arcs, sign := c.list(s), float64(way)
	n := &c.nodes[s]
	n.member = way > 0
	c.inside += sign * n.insideGain()
	c.volume += sign * n.degree
	c.squares += sign * n.squares
	for _, arc := range arcs {
		other := &c.nodes[arc.To]
		other.links += sign * arc.Weight
		if other.ties += way; other.ties == 0 {
			other.links = 0
		}
		if c.bid != nil && !other.member {
			c.rebid(slot(arc.To))
		}
	}
	if c.bid != nil {
		c.rebid(s)
	}
}

// insideGain is what the node adds to circle.inside as a member.
func (n *seenNode) insideGain() float64 { return 2 * (n.links + n.loop) }

func (c *circle) cut() float64 {
	// Each weight was rounded, so a closed circle's totals may differ slightly.
	if cut := c.volume - c.inside; cut > 1e-9*c.volume {
		return cut
	}
	return 0
}

// newMark returns a mark that no node bears.
func (c *circle) newMark() int32 {
	c.lastMark++
	return c.lastMark
}

// prune removes the members that unwanted picks, farthest from the seeds first,
// and reports whether there were any. A member stays if it is another's only
// neighbour on the way to a seed, which keeps the circle connected.
func (c *circle) prune(unwanted func(n *seenNode) bool) bool {
	if !slices.ContainsFunc(c.members[c.seeds:], func(s slot) bool { return unwanted(&c.nodes[s]) }) {
		return false
	}
	order, first := c.orderFromSeeds()
	// ways counts each member's neighbours that come before it in order.
	ways := make([]int32, len(order))
	later := func(s slot, visit func(rank int32)) {
		for _, arc := range c.list(s) {
			if n := &c.nodes[arc.To]; n.member && n.mark > c.nodes[s].mark {
				visit(n.mark - first)
			}
		}
	}
	for _, s := range order {
		later(s, func(rank int32) { ways[rank]++ })
	}
	for _, s := range slices.Backward(order[c.seeds:]) {
		if !unwanted(&c.nodes[s]) {
			continue
		}
		needed := false
		if later(s, func(rank int32) { needed = needed || ways[rank] == 1 }); !needed {
			later(s, func(rank int32) { ways[rank]-- })
			c.shift(s, -1)
			c.members = c.members[:len(c.members)-1] // Only the count matters until the end.
		}
	}
	c.members = c.members[:0]
	for _, s := range order {
		if c.nodes[s].member {
			c.members = append(c.members, s)
		}
	}
	c.recount()
	return len(c.members) < len(order)
}

// orderFromSeeds returns the members breadth first, and marks the i-th of them
// with first+i.
func (c *circle) orderFromSeeds() (order []slot, first int32) {
	order, first = c.scratch[0][:0], c.lastMark+1
	order = append(order, c.members[:c.seeds]...)
	for _, s := range order {
		c.nodes[s].mark = c.newMark()
	}
	for i := 0; i < len(order); i++ {
		for _, arc := range c.list(order[i]) {
			if n := &c.nodes[arc.To]; n.member && n.mark < first {
				n.mark = c.newMark()
				order = append(order, slot(arc.To))
			}
		}
	}
	c.scratch[0] = order
	return order, first
}
