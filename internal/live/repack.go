package live

import (
	"maps"
	"slices"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/detect"
)

// pieceScales says how much finer than the method's own a region may be cut. Each
// size of piece finds other gains, so they take turns. The first draws anew the
// borders between several communities.
var pieceScales = [...]float64{1, 6, 48}

// A neighbour that takes rivalShare of a community's volume is regrouped with it:
// where borders are that weak, no one community can redraw them.
const rivalShare = 0.01

// repack cuts a region into pieces, and lets each join the community, old or
// new, where modularity gains most.
func (r *repair) repack(g *region, resolution float64) {
	if r.totals.Weight == 0 {
		return
	}
	options, run := algo.LeidenOptions{Resolution: resolution}, r.run(g)
	scales := pieceScales[:]
	if len(g.taken) == 1 {
		scales = scales[1:]
	}
	options.Resolution *= scales[uint64(r.totals.Pairs)%uint64(len(scales))]
	cut, err := algo.Leiden(r.ctx, g, options, run)
	if r.fail(err); err != nil {
		return
	}
	p := r.newPacking(g, cut, resolution)
	homes := p.best()
	if homes == nil {
		return
	}
	r.bequeath(g, p, homes)
	r.settle(g, func(number int) uint32 {
		home := homes[p.pieceOf[number]]
		if p.ids[home] == 0 {
			p.ids[home] = r.newCommunity()
		}
		return p.ids[home]
	})
}

// bequeath gives each community that would be left empty to the new home with
// most of its members, who then need not move.
func (r *repair) bequeath(g *region, p *packing, homes []int) {
	var overlaps overlapCounter
	for piece, home := range homes {
		was := p.current[piece]
		if id := p.ids[was]; home < p.pieces && g.taken[id] == r.community(id).Size && !slices.Contains(homes, was) {
			overlaps.add(id, uint32(home), p.sizes[piece])
		}
	}
	for home, id := range detect.Match(overlaps.list) {
		p.ids[home] = id
	}
}

// newPacking makes a piece of the nodes that share both a part of the cut and a
// community.
func (r *repair) newPacking(g *region, cut *algo.Partition, resolution float64) *packing {
	var pieces overlapCounter
	p := &packing{pieceOf: make([]int, len(g.nodes)), price: resolution / (2 * r.totals.Weight), tolerance: 1e-12 * r.totals.Weight}
	for i, node := range g.nodes {
		p.pieceOf[i] = pieces.add(r.label(node), cut.Labels[i], 1)
	}
	p.pieces = len(pieces.list)
	p.volumes, p.ids, p.ties = make([]float64, p.pieces), make([]uint32, p.pieces), make([][]tie, p.pieces)
	places := map[uint32]int{}
	place := func(id uint32) int {
		at, ok := places[id]
		if !ok {
			at, places[id] = len(p.ids), len(p.ids)
			p.ids, p.volumes = append(p.ids, id), append(p.volumes, r.community(id).Volume.Value())
		}
		return at
	}
	for _, id := range slices.Sorted(maps.Keys(g.taken)) {
		place(id)
	}
	firstPiece := map[uint32]int{}
	for piece, overlap := range pieces.list {
		if _, ok := firstPiece[overlap.New]; !ok {
			firstPiece[overlap.New] = piece
		}
		p.current, p.proposed = append(p.current, places[overlap.Old]), append(p.proposed, firstPiece[overlap.New])
		p.sizes = append(p.sizes, overlap.Count)
	}
	positions := map[[2]int]int{}
	for i, node := range g.nodes {
		piece, degree := p.pieceOf[i], g.degrees[i].Weight
		p.volumes[piece] += degree
		p.volumes[p.current[piece]] = max(p.volumes[p.current[piece]]-degree, 0)
		for _, arc := range g.lists[node] {
			var to int
			if number, in := g.number[arc.To]; in {
				to = p.pieceOf[number]
			} else if other := r.label(arc.To); r.frozen(other) {
				continue
			} else {
				to = place(other)
			}
			if to == piece {
				continue
			}
			at, ok := positions[[2]int{piece, to}]
			if !ok {
				at, positions[[2]int{piece, to}] = len(p.ties[piece]), len(p.ties[piece])
				p.ties[piece] = append(p.ties[piece], tie{to: to})
			}
			p.ties[piece][at].weight += arc.Weight
		}
	}
	p.sums = make([]float64, len(p.ids))
	return p
}
