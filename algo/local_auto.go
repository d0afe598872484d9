package algo

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// AutoLocalOptions are the parameters of AutoLocal.
type AutoLocalOptions struct {
	// Scope, from 0.01 to 100, asks for a circle of about that many times the
	// natural size, cut at the best boundary nearby. A tighter circle lies within
	// the natural one, and a wider one contains it. 0 means 1.
	Scope float64
}

// AutoLocal returns the community around seeds. It opens with a clique of their
// neighbours, then adds outside neighbours in the order of their links beyond
// chance, and keeps the prefix with the best
//
//	score = (p − q)/(1 − q) · (1 − 1/√(1 + inside)) · (inside/size)^¼
//
// where inside is twice the internal weight, in units of the seeds' mean weight,
// p = inside/volume and q = volume/2m. A longer prefix must win by a margin that
// grows with the significance of the shorter one. Single nodes then join or leave
// while the score rises. If the result is hardly better than chance, or the seeds
// hardly belong in it, the search opens again elsewhere, up to 8 times. If
// none convinces and the weights are very uneven, it also searches as if they were
// all 1, and keeps the circle for which weights and edges together say most.
//
// It reads the lists of up to 128 neighbours of the seeds, and for each opening
// about 1.25 lists a member. Nothing else of the graph counts but its totals.
func AutoLocal(ctx context.Context, g Graph, seeds []NodeID, options AutoLocalOptions, limits Limits) (*Community, error) {
	scope := options.Scope
	if scope != 0 && !(scope >= 0.01 && scope <= 100) {
		return nil, fmt.Errorf("the scope must be from 0.01 to 100, not %v", scope)
	}
	return searchLocally(ctx, g, seeds, limits, func(c *circle) {
		// Room to look past the size limit tells a community that just fits from
		// one that is cut short.
		if limits.Size > 0 {
			c.limits.Size = max(limits.Size, limits.Size+limits.Size/4+64)
		}
		a := autoSearch{circle: c}
		a.findForAll()
		c.judge()
		if scope != 0 && scope != 1 {
			a.rescale(scope)
		}
		if size := max(limits.Size, c.seeds); limits.Size > 0 && len(c.members) > size {
			c.truncated = true
			a.narrow(size, size)
		}
	})
}

// The constants of AutoLocal, one set for all graphs.
const (
	mostOpenings = 8
	// An opening is accepted at once above this significance, if the seeds keep
	// at least homeShare as much of their weight inside as the members do.
	clearSignificance = 1.3
	homeShare         = 0.7
	// A link to a seed counts this much extra in the order of growth.
	seedBonus = 0.3
	// degreePrior damps the luck of a node with few arcs.
	degreePrior = 4
	// Growth looks ahead by this share of the best size, and by some more nodes.
	lookAheadShare, lookAheadNodes = 0.25, 8
	// marginRate scales the margin by which a longer prefix must win.
	marginRate       = 1.0 / 3
	mostPolishRounds = 20
)

type autoSearch struct {
	*circle
	// meanWeight is that of the seeds' arcs.
	meanWeight float64
}

// findForAll searches around all seeds together. Those that are not at home in
// the result then bring their own communities.
func (a *autoSearch) findForAll() {
	a.find()
	if a.seeds == 1 {
		return
	}
	seeds, all := slices.Clone(a.members[:a.seeds]), slices.Clone(a.members)
	strangers := slices.DeleteFunc(slices.Clone(seeds), func(s slot) bool { return a.belonging(s) >= homeShare })
	placed := map[slot]bool{}
	for _, s := range strangers {
		if placed[s] || a.truncated || a.err != nil {
			continue
		}
		a.become(1, []slot{s})
		a.find()
		for _, member := range a.members {
			placed[member] = true
		}
		all = append(all, a.members...)
		if a.limits.Size > 0 && len(placed) > a.limits.Size {
			a.truncated = true
		}
	}
	a.become(len(seeds), all)
	a.noteSeeds()
}

// become replaces the members with loaded nodes, the first few as seeds.
func (a *autoSearch) become(seeds int, members []slot) {
	a.shrinkTo(0)
	a.seeds = seeds
	for _, s := range members {
		if !a.nodes[s].member {
			a.add(s)
		}
	}
}

// noteSeeds works out seedLinks and meanWeight.
func (a *autoSearch) noteSeeds() {
	for s := range a.nodes {
		a.nodes[s].seedLinks = 0
	}
	var weight, arcs float64
	for _, seed := range a.members[:a.seeds] {
		for _, arc := range a.list(seed) {
			a.nodes[arc.To].seedLinks += arc.Weight
			weight += arc.Weight
			arcs++
		}
	}
	if a.meanWeight = 1; arcs > 0 {
		a.meanWeight = weight / arcs
	}
}

// find grows a circle that holds only its seeds into their community.
func (a *autoSearch) find() {
	if a.findByOpenings(); !a.convincing() && a.uneven() && !a.truncated && a.err == nil {
		a.tryEvenWeights()
	}
}

// convincing reports whether the circle needs no second opinion.
func (a *autoSearch) convincing() bool {
	return a.belonging(a.members[:a.seeds]...) >= homeShare && a.significance() > clearSignificance
}

// overflowed reports whether the circle holds over half of the graph's weight.
func (a *autoSearch) overflowed() bool { return a.chance() > 0.5 }

// merit ranks the circles that different openings lead to.
func (a *autoSearch) merit() float64 { return a.fit() * a.significance() }

// fit, from 0 to 1, discounts a circle in which the seeds hardly belong, and one
// of over half the graph, whose significance may be that of what it leaves out.
func (a *autoSearch) fit() float64 {
	return min(a.belonging(a.members[:a.seeds]...), 1) * min(2*(1-a.chance()), 1)
}

func (a *autoSearch) findByOpenings() {
	a.noteSeeds()
	openers := a.rankOpeners()
	var best []slot
	bestMerit := math.Inf(-1)
	for attempt := 1; ; attempt++ {
		a.open(openers)
		a.grow()
		a.polish()
		merit := a.merit()
		// Another member would lead to the same circle, unless it has overflowed.
		openers = slices.DeleteFunc(openers, func(o opener) bool { return o.tried || a.nodes[o.slot].member && !a.overflowed() })
		if a.convincing() && !a.overflowed() || attempt == mostOpenings || len(openers) == 0 || a.truncated || a.err != nil {
			if merit <= bestMerit {
				a.become(a.seeds, best)
			}
			break
		}
		if merit > bestMerit {
			best, bestMerit = append(best[:0], a.members...), merit
		}
		a.shrinkTo(a.seeds)
	}
	a.gather()
}

func (a *autoSearch) scoreOf(inside, volume float64, size int) float64 {
	rest := a.graphVolume - volume
	switch {
	case inside <= 0: // Any company is better than none.
		return -1
	case rest <= 1e-9*volume:
		return 0
	}
	separation := (inside*a.graphVolume - volume*volume) / (volume * rest)
	inside /= a.meanWeight
	return separation * (1 - 1/math.Sqrt(1+inside)) * math.Sqrt(math.Sqrt(inside/float64(size)))
}

func (a *autoSearch) score() float64 { return a.scoreOf(a.inside, a.volume, len(a.members)) }

// offer is a node's links beyond chance, in standard deviations, at a price of q.
func (a *autoSearch) offer(s slot) offer {
	n := &a.nodes[s]
	scale := 1 / math.Sqrt(n.degree+degreePrior*a.meanWeight)
	return offer{gain: (n.links + seedBonus*n.seedLinks) * scale, cost: n.degree * scale}
}

// next returns the outside neighbour that is next in the order of growth.
func (a *autoSearch) next() slot {
	s, _ := a.frontier.best(a.chance())
	return s
}

// chance is q, the share of a random node's weight that leads into the circle.
func (a *autoSearch) chance() float64 { return a.volume / max(a.graphVolume, a.volume, 1) }

// grow adds nodes until it has looked far enough past the best prefix, and goes
// back to that.
func (a *autoSearch) grow() {
	a.rankBy(a.offer)
	margin := func(score float64) float64 { return marginRate * math.Abs(score) * max(a.significance(), 0.1) }
	bestSize, bestScore := len(a.members), a.score()
	bestMargin := margin(bestScore)
	for float64(len(a.members)) < (1+lookAheadShare)*float64(bestSize)+lookAheadNodes {
		s := a.next()
		if s == noSlot || a.overshoots(s) || a.adrift() || !a.admit(s) {
			break
		}
		size := len(a.members)
		if score := a.score(); score > bestScore+bestMargin*(1-float64(bestSize)/float64(size)) {
			bestSize, bestScore, bestMargin = size, score, margin(score)
		}
	}
	a.bid = nil
	a.shrinkTo(bestSize)
}

// overshoots reports whether s is a hub that dwarfs a circle of more than the
// seeds. Its list would cost far more than all the rest.
func (a *autoSearch) overshoots(s slot) bool {
	return len(a.members) > a.seeds+1 && a.dwarfs(s)
}

func (a *autoSearch) dwarfs(s slot) bool {
	const hubNeighbours, hubFactor = 2000, 20
	n := &a.nodes[s]
	return n.neighbours > hubNeighbours && n.degree > hubFactor*a.volume
}

// polish drops and adds single nodes while the score rises.
func (a *autoSearch) polish() {
	for range mostPolishRounds {
		changed := a.prune(func(n *seenNode) bool {
			return a.scoreOf(a.inside-n.insideGain(), a.volume-n.degree, len(a.members)-1) >= a.score()
		})
		score := a.score()
		for s := slot(0); int(s) < len(a.nodes); s++ {
			n := &a.nodes[s]
			// Most neighbours lack even half the links that would keep p as it is.
			if n.member || 4*n.links*a.volume <= n.degree*a.inside ||
				a.scoreOf(a.inside+n.insideGain(), a.volume+n.degree, len(a.members)+1) <= score {
				continue
			}
			if !a.admit(s) || a.adrift() {
				return
			}
			score, changed = a.score(), true
		}
		if !changed {
			return
		}
	}
}

// adrift reports whether the circle is large and yet no better than chance. In a
// dense graph without communities it would otherwise grow to half of the graph.
func (a *autoSearch) adrift() bool {
	const largeSize, hopeless = 128, 0.8
	return len(a.members) >= largeSize && a.significance() < hopeless
}

// gather adds the nodes that the score, with its taste for dense and closed sets,
// leaves out although they plainly belong: those with most of their weight
// inside, and the seeds' neighbours that are tied to much of the circle.
func (a *autoSearch) gather() {
	var wanted []slot
	size, chance := float64(len(a.members)), a.chance()
	for s := range a.nodes {
		n := &a.nodes[s]
		if n.member || n.ties == 0 {
			continue
		}
		share := n.links / n.degree
		wellKnown := n.links >= 0.4*size*a.meanWeight && share >= max(0.05, 2*chance)
		if share > chance && (share >= 0.6 || n.seedLinks > 0 && (share >= 0.5 || wellKnown)) {
			wanted = append(wanted, slot(s))
		}
	}
	a.fetch(wanted[:a.affordable(a.room(len(wanted)))])
	for _, s := range wanted {
		if !a.admit(s) {
			return
		}
	}
}

// rescale moves to the best boundary near scope times the present size.
func (a *autoSearch) rescale(scope float64) {
	size := float64(len(a.members))
	near, far := size*math.Pow(scope, 2.0/3), size*math.Pow(scope, 4.0/3)
	if scope < 1 {
		a.narrow(int(far), int(near))
		return
	}
	a.rankBy(a.offer)
	a.growToBest(int(math.Ceil(near)), int(math.Ceil(far)), func(s slot) bool { return a.admit(s) })
}

// narrow grows the circle again from its seeds, within its present members.
func (a *autoSearch) narrow(least, most int) {
	mark := a.newMark()
	for _, s := range a.members {
		a.nodes[s].mark = mark
	}
	a.shrinkTo(a.seeds)
	a.rankBy(func(s slot) offer {
		if a.nodes[s].mark != mark {
			return noOffer
		}
		return a.offer(s)
	})
	a.growToBest(least, most, func(s slot) bool {
		a.add(s)
		return true
	})
}

// growToBest grows to the best prefix of least to most members, or as far as it
// can if that is less.
func (a *autoSearch) growToBest(least, most int, add func(slot) bool) {
	bestSize, bestScore := len(a.members), a.score()
	for len(a.members) < most {
		s := a.next()
		if s == noSlot || !add(s) {
			break
		}
		if score := a.score(); len(a.members) <= least || score > bestScore {
			bestSize, bestScore = len(a.members), score
		}
	}
	a.bid = nil
	a.shrinkTo(bestSize)
}
