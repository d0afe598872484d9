package live

import (
	"slices"

	"github.com/kithdb/kith/algo"
)

// pieceResolution is how much finer than the method's own the pieces are cut.
const pieceResolution = 4

// repack cuts a region of one community into pieces, and lets each join the
// community, old or new, where modularity gains most.
func (r *repair) repack(g *region, id uint32, resolution float64) {
	if r.totals.Weight == 0 {
		return
	}
	cut, err := algo.Leiden(r.ctx, g, algo.LeidenOptions{Resolution: pieceResolution * resolution}, r.run(g))
	if r.fail(err); err != nil {
		return
	}
	p := r.newPacking(g, id, cut, resolution)
	homes := p.best()
	if homes == nil {
		return
	}
	// Where the whole community is in the region, its largest heir need not move.
	if g.taken[id] == r.community(id).Size {
		sizes := make([]int, p.pieces)
		for _, piece := range cut.Labels {
			if homes[piece] < p.pieces {
				sizes[homes[piece]]++
			}
		}
		if !slices.Contains(homes, p.pieces) {
			p.ids[slices.Index(sizes, slices.Max(sizes))] = id
		}
	}
	r.settle(g, func(number int) uint32 {
		home := homes[cut.Labels[number]]
		if p.ids[home] == 0 {
			p.ids[home] = r.newCommunity()
		}
		return p.ids[home]
	})
}

// packing is the choice of a home for each piece. Homes below pieces are new
// communities. The next is what is left of the old one, and the others are its
// neighbours.
type packing struct {
	pieces int
	// volumes and ids run over the pieces and then the existing communities.
	volumes []float64
	ids     []uint32
	ties    [][]tie
	// price is the resolution over twice the total weight.
	price, tolerance float64
	sums             []float64
	touched          []int
}

type tie struct {
	to     int
	weight float64
}

func (r *repair) newPacking(g *region, id uint32, cut *algo.Partition, resolution float64) *packing {
	count := cut.Communities
	p := &packing{
		pieces: count, volumes: make([]float64, count+1), ids: make([]uint32, count+1), ties: make([][]tie, count),
		price: resolution / (2 * r.totals.Weight), tolerance: 1e-12 * r.totals.Weight,
	}
	p.ids[count], p.volumes[count] = id, r.community(id).Volume.Value()
	places, positions := map[uint32]int{id: count}, map[[2]int]int{}
	for i, node := range g.nodes {
		piece := int(cut.Labels[i])
		p.volumes[piece] += g.degrees[i].Weight
		p.volumes[count] = max(p.volumes[count]-g.degrees[i].Weight, 0)
		for _, arc := range g.lists[node] {
			var to int
			if number, in := g.number[arc.To]; in {
				to = int(cut.Labels[number])
			} else if other := r.label(arc.To); r.frozen(other) {
				continue
			} else if to, in = places[other]; !in {
				to, places[other] = len(p.ids), len(p.ids)
				p.ids, p.volumes = append(p.ids, other), append(p.volumes, r.community(other).Volume.Value())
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

// best returns each piece's home, or nil if nothing beats leaving them all. It
// tries two starts: every piece alone, and every piece where it is.
func (p *packing) best() (best []int) {
	alone, together := make([]int, p.pieces), make([]int, p.pieces)
	for piece := range alone {
		alone[piece], together[piece] = piece, p.pieces
	}
	record := p.quality(together) + p.tolerance
	for _, homes := range [][]int{together, alone} {
		p.improve(homes)
		if quality := p.quality(homes); quality > record {
			best, record = homes, quality+p.tolerance
		}
	}
	return best
}

func (p *packing) homeOf(homes []int, place int) int {
	if place < p.pieces {
		return homes[place]
	}
	return place
}

func (p *packing) loads(homes []int) []float64 {
	loads := make([]float64, len(p.volumes))
	for place, volume := range p.volumes {
		loads[p.homeOf(homes, place)] += volume
	}
	return loads
}

// quality is modularity times the total weight, less a constant.
func (p *packing) quality(homes []int) (quality float64) {
	for piece, ties := range p.ties {
		for _, t := range ties {
			if p.homeOf(homes, t.to) == homes[piece] && t.to > piece {
				quality += t.weight
			}
		}
	}
	for home, load := range p.loads(homes) {
		before := 0.0
		if home >= p.pieces {
			before = p.volumes[home]
		}
		quality -= p.price * (load - before) * (load + before) / 2
	}
	return quality
}

// improve moves single pieces, and then all those of one home together, until
// neither gains.
func (p *packing) improve(homes []int) {
	const maxRounds = 16
	loads := p.loads(homes)
	for round, moved := 0, true; moved && round < maxRounds; round++ {
		moved = false
		for piece := range homes {
			moved = p.shift(homes, loads, []int{piece}) || moved
		}
		if moved {
			continue
		}
		groups := make([][]int, len(loads))
		for piece, home := range homes {
			groups[home] = append(groups[home], piece)
		}
		grown := make([]bool, len(loads))
		for home, group := range groups {
			if len(group) > 1 && !grown[home] && p.shift(homes, loads, group) {
				grown[homes[group[0]]], moved = true, true
			}
		}
	}
}

// shift moves some pieces of one home to the best home, and reports whether
// that is another. They are one piece, or all of that home's.
func (p *packing) shift(homes []int, loads []float64, group []int) bool {
	from, volume := homes[group[0]], 0.0
	p.touched = p.touched[:0]
	for _, piece := range group {
		volume += p.volumes[piece]
		for _, t := range p.ties[piece] {
			home := p.homeOf(homes, t.to)
			if len(group) > 1 && t.to < p.pieces && home == from {
				continue
			}
			if p.sums[home] == 0 {
				p.touched = append(p.touched, home)
			}
			p.sums[home] += t.weight
		}
	}
	loads[from] -= volume
	to, best := from, p.sums[from]-p.price*volume*loads[from]+p.tolerance
	// The home named after a piece is free whenever no piece is in it.
	if spare := group[0]; best < 0 && !slices.Contains(homes, spare) {
		to, best = spare, 0
	}
	for _, home := range p.touched {
		if gain := p.sums[home] - p.price*volume*loads[home]; gain > best {
			to, best = home, gain
		}
		p.sums[home] = 0
	}
	loads[to] += volume
	for _, piece := range group {
		homes[piece] = to
	}
	return to != from
}
