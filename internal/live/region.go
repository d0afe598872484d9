package live

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/labels"
)

// region is some nodes as a graph of their own, priced as in the whole graph.
// Nothing of it is read until add, and it is an algo.Graph after seal.
type region struct {
	lists map[uint32][]algo.Arc
	// taken counts the members of each community that are in the region.
	taken map[uint32]int
	cost  int

	nodes   []uint32
	number  map[uint32]uint32
	degrees []algo.Degree
	totals  algo.Totals
}

func newRegion() *region { return &region{lists: map[uint32][]algo.Arc{}, taken: map[uint32]int{}} }

// add takes in the members of a node's community, nearest first, until the
// region's cost reaches limit.
func (r *repair) add(g *region, start uint32, limit int) {
	id := r.label(start)
	var frontier queue
	frontier.push(start)
	for r.err == nil {
		node, ok := frontier.pop()
		if !ok || g.cost >= limit && node != start {
			return
		}
		r.prefetch(node, frontier.waiting())
		if node != start && r.skipHub(node) {
			continue
		}
		arcs := slices.Clone(r.arcs(node))
		g.lists[node] = arcs
		g.taken[id]++
		g.cost += listCost + len(arcs)
		for _, arc := range arcs {
			if _, in := g.lists[arc.To]; !in && r.label(arc.To) == id {
				frontier.push(arc.To)
			}
		}
	}
}

// addNeighbors adds the few communities to which a region is most strongly tied,
// if by at least this weight.
func (r *repair) addNeighbors(g *region, least float64) {
	const most = 3
	ties, entry := map[uint32]float64{}, map[uint32]uint32{}
	for _, node := range slices.Sorted(maps.Keys(g.lists)) {
		for _, arc := range g.lists[node] {
			if id := r.label(arc.To); g.taken[id] == 0 && !r.frozen(id) {
				ties[id] += arc.Weight
				entry[id] = arc.To
			}
		}
	}
	maps.DeleteFunc(ties, func(_ uint32, weight float64) bool { return weight < least })
	ids := slices.SortedFunc(maps.Keys(ties), func(a, b uint32) int { return cmp.Or(cmp.Compare(ties[b], ties[a]), cmp.Compare(a, b)) })
	for _, id := range ids[:min(most, len(ids))] {
		if !r.skipHub(entry[id]) {
			r.add(g, entry[id], g.cost+regionWork/2/most)
		}
	}
}

func (g *region) seal(totals algo.Totals) {
	g.nodes, g.number = slices.Sorted(maps.Keys(g.lists)), make(map[uint32]uint32, len(g.lists))
	for i, node := range g.nodes {
		g.number[node] = uint32(i)
	}
	g.totals, g.degrees = totals, make([]algo.Degree, len(g.nodes))
	g.totals.Nodes = len(g.nodes)
	for i, node := range g.nodes {
		for _, arc := range g.lists[node] {
			if g.degrees[i].Weight += arc.Weight; arc.To == node {
				g.degrees[i].Weight += arc.Weight
			} else if _, in := g.number[arc.To]; in {
				g.degrees[i].Count++
			}
		}
	}
}

func (g *region) Totals() algo.Totals { return g.totals }

func (g *region) Degree(_ context.Context, node algo.NodeID) (algo.Degree, error) {
	return g.degrees[node], nil
}

func (g *region) Neighbors(_ context.Context, node algo.NodeID, buf []algo.Arc) ([]algo.Arc, error) {
	for _, arc := range g.lists[g.nodes[node]] {
		if number, in := g.number[arc.To]; in {
			buf = append(buf, algo.Arc{To: number, Weight: arc.Weight})
		}
	}
	return buf, nil
}

// regroup runs the method again around a node, since single moves can neither
// merge two communities nor split one.
func (r *repair) regroup(node uint32) {
	id := r.label(node)
	if r.work--; id == 0 || r.regrouped[node] || r.skipHub(node) {
		return
	}
	if r.frozen(id) {
		r.held[labels.Regroup] = append(r.held[labels.Regroup], node)
		return
	}
	rule, modular := r.rule.(algo.ModularityRule)
	c := r.community(id)
	if r.rule != nil && len(r.index.Outputs) == 0 && c.Changed <= regroupShare*c.Volume.Value() {
		return
	}
	g := newRegion()
	if modular = modular && len(r.index.Outputs) == 0; modular {
		r.add(g, node, regionWork)
		r.addNeighbors(g, rivalShare*c.Volume.Value())
	} else {
		r.add(g, node, regionWork/2)
		r.addNeighbors(g, 0)
	}
	if r.err != nil {
		return
	}
	g.seal(r.totals)
	// Running a method costs about as much again as reading for it.
	r.work -= g.cost
	for _, member := range g.nodes {
		r.regrouped[member] = true
	}
	for id, taken := range g.taken {
		c := r.community(id)
		if share := float64(taken) / float64(c.Size); share < 1 {
			c.Changed = max(c.Changed-regroupShare*share*c.Volume.Value(), 0)
		} else {
			c.Changed = 0
		}
	}
	if modular {
		r.repack(g, rule.Resolution())
	} else {
		r.rerun(g)
	}
}

// run returns settings whose seed differs from one regrouping to the next, and
// yet follows from the database alone.
func (r *repair) run(g *region) algo.Run {
	return algo.Run{Seed: r.index.Seed + uint64(r.totals.Pairs)<<20 + uint64(g.nodes[0]), Threads: 1}
}

// settle moves each node of a region to the community that target gives it.
func (r *repair) settle(g *region, target func(number int) uint32) {
	for i, node := range g.nodes {
		if to := target(i); to != r.label(node) {
			r.move(node, to, g.lists[node])
			r.suspects[to] = append(r.suspects[to], node)
			r.wake(node)
		}
	}
}
