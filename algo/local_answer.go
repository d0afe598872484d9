package algo

import (
	"cmp"
	"math"
	"slices"
)

// community describes the circle as it stands.
func (c *circle) community() *Community {
	if !c.judged {
		c.judge()
	}
	c.scratch[0] = append(c.scratch[0][:0], c.members...)
	ranked := c.scratch[0]
	slices.SortFunc(ranked, func(a, b slot) int {
		x, y := &c.nodes[a], &c.nodes[b]
		if order := cmp.Compare(y.firmness(), x.firmness()); order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(y.links, x.links), cmp.Compare(x.id, y.id))
	})
	result := &Community{
		Members:     make([]NodeID, len(ranked)),
		Firmness:    make([]float64, len(ranked)),
		Conductance: conductanceOf(c.cut(), c.volume, c.graphVolume/2),
		Weak:        c.weak,
		Truncated:   c.truncated,
		ListsRead:   c.listsRead,
	}
	for i, s := range ranked {
		result.Members[i], result.Firmness[i] = c.nodes[s].id, c.nodes[s].firmness()
	}
	return result
}

// firmness is the share of a member's weight that stays inside.
func (n *seenNode) firmness() float64 {
	inside := n.links + 2*n.loop
	switch {
	case inside <= 0:
		return 0
	case inside > n.degree*(1-1e-9):
		return 1
	}
	return inside / n.degree
}

// judge decides whether the circle is no real community. A search that was cut
// short early has seen too little to say so.
func (c *circle) judge() {
	const enoughSeen = 100
	c.weak, c.judged = (!c.truncated || c.listsRead >= enoughSeen) && c.likeChance(), true
}

// Below either of these a circle is weak. In random graphs the search reaches a
// significance of 0.6 to 0.9.
const leastSignificance, leastBelonging = 0.95, 0.3

// likeChance reports whether chance explains the circle, or the seeds' place in it.
func (c *circle) likeChance() bool {
	ties, _ := c.countArcs()
	size := float64(len(c.members))
	if ties == 0 {
		return true
	}
	// A small graph has too few edges to prove anything, yet nobody doubts these.
	island := c.cut() == 0 && 2*c.volume <= c.graphVolume*(1+1e-9)
	clique := size >= 3 && ties == size*(size-1) && c.inside > 3*c.cut()
	if island || clique {
		return false
	}
	stranger := !c.truncated && c.belonging(c.members[:c.seeds]...) < leastBelonging
	// Chance alone brings a few heavy edges together, so these must say more.
	least := leastSignificance
	if c.uneven() {
		least = clearSignificance
	}
	return stranger || c.significance() < least && c.evenSignificance() < leastSignificance
}

// belonging compares the share of some members' weight that stays inside with
// that share for all members.
func (c *circle) belonging(members ...slot) float64 {
	var links, degree float64
	for _, s := range members {
		links += c.nodes[s].links
		degree += c.nodes[s].degree - 2*c.nodes[s].loop
	}
	if links <= 0 {
		return 0
	}
	return links / degree * c.volume / c.inside
}

// significance divides the evidence for the circle by the logarithm of the number
// of sets of its size around the seeds. Up to about 1, a random graph with the
// same degrees would hold as good a set.
func (c *circle) significance() float64 {
	if c.squares <= 0 {
		return 0
	}
	// Uneven weights carry less evidence than as many equal ones.
	return splitEvidence(c.inside, c.volume, c.graphVolume) * c.volume / c.squares / c.logChoices()
}

// evenSignificance is the significance that the circle has if every weight is 1.
func (c *circle) evenSignificance() float64 {
	ties, arcs := c.countArcs()
	return splitEvidence(ties, arcs, 2*float64(c.graph.Totals().Pairs)) / c.logChoices()
}

// countArcs counts the members' arcs that stay inside, and all of them, without loops.
func (c *circle) countArcs() (ties, arcs float64) {
	for _, s := range c.members {
		ties += float64(c.nodes[s].ties)
		arcs += float64(c.nodes[s].neighbours)
	}
	return ties, arcs
}

func (c *circle) logChoices() float64 {
	return max(logChoose(c.graphNodes-c.seeds, len(c.members)-c.seeds), 1)
}

// splitEvidence returns the log-likelihood ratio of a model with one set apart
// from the rest against the configuration model, or 0 if the set is no denser
// than chance.
func splitEvidence(inside, volume, graphVolume float64) float64 {
	rest, cut := graphVolume-volume, volume-inside
	if rest <= 0 || inside*graphVolume <= volume*volume {
		return 0
	}
	term := func(weight, a, b float64) float64 {
		if weight <= 0 {
			return 0
		}
		return weight * math.Log(weight*graphVolume/(a*b))
	}
	return term(inside, volume, volume)/2 + term(cut, volume, rest) + term(rest-cut, rest, rest)/2
}

func logChoose(n, k int) float64 {
	logFactorial := func(n int) float64 {
		value, _ := math.Lgamma(float64(max(n, 0) + 1))
		return value
	}
	return logFactorial(n) - logFactorial(k) - logFactorial(n-k)
}
