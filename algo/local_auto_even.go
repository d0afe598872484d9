package algo

import (
	"context"
	"errors"
	"slices"
)

// unevenSpread is the variance of the members' weights, over their squared mean,
// from which a few heavy edges can mislead the growth.
const unevenSpread = 0.5

func (c *circle) uneven() bool {
	_, arcs := c.countArcs()
	return c.squares*arcs > (1+unevenSpread)*c.volume*c.volume
}

// tryEvenWeights searches again as if every weight were 1, and keeps that circle
// if it has more merit than the present one.
func (a *autoSearch) tryEvenWeights() {
	before, merit := slices.Clone(a.members), a.twofoldMerit()
	seeds := make([]NodeID, a.seeds)
	for i := range seeds {
		seeds[i] = a.nodes[before[i]].id
	}
	var g Graph = evenView{&a.localView}
	if a.prefetch != nil {
		g = remoteEvenView{evenView{&a.localView}}
	}
	found, err := searchLocally(a.ctx, g, seeds, Limits{Size: a.limits.Size}, func(c *circle) { (&autoSearch{circle: c}).findByOpenings() })
	if err != nil {
		if !errors.Is(err, errLimit) {
			a.fail(err)
		}
		return
	}
	members := slices.Clone(before[:a.seeds])
	for _, node := range found.Members {
		members = append(members, a.meet(node))
	}
	if a.become(a.seeds, members); a.twofoldMerit() > merit && !a.overflowed() {
		a.truncated = a.truncated || found.Truncated
	} else {
		a.become(a.seeds, before)
	}
}

// twofoldMerit counts the evidence of both the weights and the bare edges. Whether
// the seeds belong is for the weights alone to say.
func (a *autoSearch) twofoldMerit() float64 {
	return a.fit() * (a.significance() + a.evenSignificance())
}

// errLimit ends a search on an evenView when the view under it meets a limit.
var errLimit = errors.New("a limit was reached")

// evenView is a search's graph with every weight 1 and no loops. It reads through
// that search, which thus counts the lists and keeps its limits.
type evenView struct{ under *localView }

func (g evenView) Totals() Totals {
	totals := g.under.graph.Totals()
	totals.Weight = float64(totals.Pairs)
	return totals
}

func (g evenView) Degree(_ context.Context, node NodeID) (Degree, error) {
	s := g.under.meet(node)
	count := g.under.nodes[s].neighbours
	return Degree{Count: int(count), Weight: float64(count)}, g.under.err
}

func (g evenView) Neighbors(_ context.Context, node NodeID, buf []Arc) ([]Arc, error) {
	s := g.under.meet(node)
	if !g.under.load(s) {
		return buf, errLimit
	}
	for _, arc := range g.under.rawList(s) {
		if g.under.nodes[s].resolved {
			arc.To = g.under.nodes[arc.To].id
		}
		buf = append(buf, Arc{To: arc.To, Weight: 1})
	}
	return buf, nil
}

type remoteEvenView struct{ evenView }

func (g remoteEvenView) Prefetch(_ context.Context, nodes []NodeID) error {
	slots := make([]slot, len(nodes))
	for i, node := range nodes {
		slots[i] = g.under.meet(node)
	}
	g.under.fetch(slots)
	return g.under.err
}
