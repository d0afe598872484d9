package algo

import (
	"math"
	"math/bits"
	"slices"
)

// offer is a candidate's worth, gain − price·cost, as a line in the price.
type offer struct{ gain, cost float64 }

var noOffer = offer{gain: math.Inf(-1)}

// frontier finds the best offer at any price. Ties go to the lower node.
type frontier struct {
	// offers and nodes are indexed by slot.
	offers []offer
	nodes  []NodeID
	// large takes over from a plain scan beyond mostScanned slots.
	large tournament
}

// mostScanned is about the number of slots at which a scan costs as much as
// keeping the tournament.
const mostScanned = 2048

func (f *frontier) reset() {
	f.offers, f.nodes, f.large.leaves = f.offers[:0], f.nodes[:0], 0
}

func (f *frontier) put(s slot, node NodeID, o offer) {
	for int(s) >= len(f.offers) {
		f.offers, f.nodes = append(f.offers, noOffer), append(f.nodes, 0)
	}
	f.offers[s], f.nodes[s] = o, node
	if int(s) < f.large.leaves {
		f.large.put(s, node, o)
	}
}

// best returns the candidate that is worth most at price, or noSlot.
func (f *frontier) best(price float64) (slot, offer) {
	if len(f.offers) > mostScanned {
		if len(f.offers) > f.large.leaves {
			f.large.build(f.nodes, f.offers)
		}
		return f.large.best(price)
	}
	best, most := noSlot, -math.MaxFloat64
	for s, o := range f.offers {
		if worth := o.gain - price*o.cost; worth >= most && (worth > most || best == noSlot || f.nodes[s] < f.nodes[best]) {
			best, most = slot(s), worth
		}
	}
	if best == noSlot {
		return noSlot, noOffer
	}
	return best, f.offers[best]
}

// bestRatio returns the candidate with the largest (top + gain) / (bottom + cost),
// by Dinkelbach's iteration. A candidate that leaves no denominator wins.
func (f *frontier) bestRatio(top, bottom float64) (slot, offer) {
	price := 0.0
	if bottom > 0 {
		price = top / bottom
	}
	best, o := f.best(price)
	for best != noSlot && bottom+o.cost > 0 {
		price = (top + o.gain) / (bottom + o.cost)
		rival, r := f.best(price)
		if (top+r.gain)*(bottom+o.cost) <= (top+o.gain)*(bottom+r.cost) {
			break
		}
		best, o = rival, r
	}
	return best, o
}

// tournament is a kinetic tournament among offers: each match remembers the range
// of prices over which its result stands, and is played again only outside it, or
// after an offer below it has changed.
//
// Reference: Basch, Guibas and Hershberger 1999, "Data structures for mobile data".
type tournament struct {
	// matches is a binary tree with its root at 1 and slot s at leaves+s.
	matches []match
	leaves  int
}

type match struct {
	offer
	from, until float64
	winner      slot
	node        NodeID
}

// unplayed in match.from makes the match stand at no price.
const unplayed = math.MaxFloat64

// build makes room for up to twice as many offers as there are.
func (t *tournament) build(nodes []NodeID, offers []offer) {
	t.leaves = 1 << bits.Len(uint(len(offers)))
	t.matches = slices.Grow(t.matches[:0], 2*t.leaves)[:2*t.leaves]
	for i := range t.leaves {
		t.matches[i].from = unplayed
		t.matches[t.leaves+i] = match{from: math.Inf(-1), until: math.Inf(1), winner: noSlot}
	}
	for s, o := range offers {
		t.put(slot(s), nodes[s], o)
	}
}

func (t *tournament) put(s slot, node NodeID, o offer) {
	i := t.leaves + int(s)
	leaf := &t.matches[i]
	if leaf.offer, leaf.winner, leaf.node = o, s, node; o == noOffer {
		leaf.winner = noSlot
	}
	for i /= 2; i > 0 && t.matches[i].from != unplayed; i /= 2 {
		t.matches[i].from = unplayed
	}
}

func (t *tournament) best(price float64) (slot, offer) {
	root := &t.matches[1]
	if !root.stands(price) {
		t.play(1, price)
	}
	return root.winner, root.offer
}

func (m *match) stands(price float64) bool { return m.from <= price && price <= m.until }

func (t *tournament) play(i int, price float64) {
	a, b := &t.matches[2*i], &t.matches[2*i+1]
	if 2*i < t.leaves {
		if !a.stands(price) {
			t.play(2*i, price)
		}
		if !b.stands(price) {
			t.play(2*i+1, price)
		}
	}
	from, until := max(a.from, b.from), min(a.until, b.until)
	if a.winner == noSlot {
		a = b
	} else if b.winner != noSlot {
		gain, cost := a.gain-b.gain, a.cost-b.cost
		if lead := gain - price*cost; lead < 0 || lead == 0 && b.node < a.node {
			a, gain, cost = b, -gain, -cost
		}
		if cost > 0 && gain < until*cost {
			until = max(gain/cost, price)
		} else if cost < 0 && gain < from*cost {
			from = min(gain/cost, price)
		}
	}
	t.matches[i] = match{a.offer, from, until, a.winner, a.node}
}
