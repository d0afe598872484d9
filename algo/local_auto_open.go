package algo

import (
	"cmp"
	"math"
	"slices"
)

// opener is a neighbour of the seeds from which AutoLocal may grow.
type opener struct {
	slot slot
	// strength sums the triangles that it forms with the seeds, each as the product
	// of its weights. Its link to them counts as one more, so that a heavy one is tried.
	strength float64
	seedTies int32
	tried    bool
}

// mostOpeners bounds the lists that are read to choose an opening at a hub.
const mostOpeners = 128

// rankOpeners reads the lists of the seeds' neighbours, and returns those in most
// triangles first.
func (a *autoSearch) rankOpeners() []opener {
	around, mark := a.scratch[1][:0], a.newMark()
	for _, seed := range a.members {
		for _, arc := range a.list(seed) {
			if n := &a.nodes[arc.To]; !n.member && n.mark != mark {
				n.mark = mark
				around = append(around, slot(arc.To))
			}
		}
	}
	a.scratch[1] = around
	around = a.shortlist(slices.DeleteFunc(around, a.dwarfs))
	a.fetch(around)
	openers := make([]opener, 0, len(around))
	for _, s := range around {
		if !a.load(s) {
			break
		}
		triangles := 0.0
		a.eachMarked(s, mark, func(other slot, weight float64) { triangles += weight * a.nodes[other].links })
		links := a.nodes[s].links
		openers = append(openers, opener{slot: s, strength: links * (triangles + links*a.meanWeight), seedTies: a.nodes[s].ties})
	}
	slices.SortFunc(openers, func(p, q opener) int {
		x, y := &a.nodes[p.slot], &a.nodes[q.slot]
		return cmp.Or(cmp.Compare(q.strength, p.strength), cmp.Compare(y.links, x.links),
			cmp.Compare(y.neighbours, x.neighbours), cmp.Compare(x.id, y.id))
	})
	return openers
}

// shortlist keeps as many neighbours as may be read. If that is not all, it takes
// those with the heaviest links, and among equals a sample that is spread evenly.
func (a *autoSearch) shortlist(around []slot) []slot {
	most := min(len(around), mostOpeners)
	unread := 0
	for _, s := range around {
		if !a.nodes[s].read {
			unread++
		}
	}
	if affordable := a.affordable(most); affordable < min(unread, most) {
		// Half of the lists are kept for growing.
		most, a.truncated = (affordable+1)/2, true
	}
	if most < len(around) {
		slices.SortFunc(around, func(p, q slot) int {
			x, y := &a.nodes[p], &a.nodes[q]
			if x.links != y.links {
				return cmp.Compare(y.links, x.links)
			}
			return cmp.Compare(scramble(uint64(x.id)), scramble(uint64(y.id)))
		})
	}
	return around[:most]
}

// open adds the first opener, and each later one that is tied to all before it.
// It keeps the best prefix of that clique, as light edges may have carried it too
// far.
func (a *autoSearch) open(openers []opener) {
	bestSize, bestScore := a.seeds, math.Inf(-1)
	for i := range openers {
		o := &openers[i]
		if int(a.nodes[o.slot].ties-o.seedTies) < len(a.members)-a.seeds {
			continue
		}
		if !a.admit(o.slot) {
			break
		}
		o.tried = true
		if score := a.score(); score > bestScore {
			bestSize, bestScore = len(a.members), score
		}
	}
	a.shrinkTo(bestSize)
}
