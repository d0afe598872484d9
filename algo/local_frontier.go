package algo

import "math"

// offer is a candidate's worth, gain − price·cost, as a line in the price.
type offer struct{ gain, cost float64 }

// frontier finds the best offer at any price without looking at them all. It is
// a kinetic tournament: each match remembers the range of prices over which its
// result stands, and is played again only outside it, or after an offer below it
// has changed. Ties go to the lower node.
//
// Reference: Basch, Guibas and Hershberger 1999, doi:10.1006/jagm.1998.0988.
type frontier struct {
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

var (
	emptyMatch = match{from: math.Inf(-1), until: math.Inf(1), winner: noSlot}
	stalePrice = math.Inf(1)
)

func (f *frontier) reset() {
	f.matches, f.leaves = append(f.matches[:0], emptyMatch, emptyMatch), 1
}

func (f *frontier) put(s slot, node NodeID, o offer) {
	for int(s) >= f.leaves {
		f.double()
	}
	leaf := &f.matches[f.leaves+int(s)]
	leaf.offer, leaf.winner, leaf.node = o, s, node
	f.spoilAbove(s)
}

func (f *frontier) withdraw(s slot) {
	if int(s) < f.leaves {
		f.matches[f.leaves+int(s)].winner = noSlot
		f.spoilAbove(s)
	}
}

func (f *frontier) spoilAbove(s slot) {
	for i := (f.leaves + int(s)) / 2; i > 0 && f.matches[i].from != stalePrice; i /= 2 {
		f.matches[i].from = stalePrice
	}
}

// double makes the tree the left half of one twice its size.
func (f *frontier) double() {
	for range 2 * f.leaves {
		f.matches = append(f.matches, emptyMatch)
	}
	for width := f.leaves; width > 0; width /= 2 {
		copy(f.matches[2*width:], f.matches[width:2*width])
		if width < f.leaves {
			for i := 3 * width; i < 4*width; i++ {
				f.matches[i] = emptyMatch
			}
		}
	}
	f.matches[1].from = stalePrice
	f.leaves *= 2
}

// best returns the candidate that is worth most at price, or noSlot.
func (f *frontier) best(price float64) (slot, offer) {
	root := &f.matches[1]
	if !root.stands(price) {
		f.play(1, price)
	}
	return root.winner, root.offer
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

func (m *match) stands(price float64) bool { return m.from <= price && price <= m.until }

func (f *frontier) play(i int, price float64) {
	a, b := &f.matches[2*i], &f.matches[2*i+1]
	if 2*i < f.leaves {
		if !a.stands(price) {
			f.play(2*i, price)
		}
		if !b.stands(price) {
			f.play(2*i+1, price)
		}
	}
	from, until := a.from, a.until
	if b.from > from {
		from = b.from
	}
	if b.until < until {
		until = b.until
	}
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
	f.matches[i] = match{a.offer, from, until, a.winner, a.node}
}
