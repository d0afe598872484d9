package live

import "slices"

// packing is the choice of a home for each piece of a region. Homes below pieces
// are new communities, and the others are what lies outside the region of those
// that exist.
type packing struct {
	pieces  int
	pieceOf []int
	sizes   []int
	// current and proposed are the homes as they are, and as the cut has them.
	current, proposed []int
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

// best returns each piece's home, or nil if nothing beats leaving them all.
func (p *packing) best() (best []int) {
	record := p.quality(p.current) + p.tolerance
	for _, homes := range [][]int{slices.Clone(p.current), p.proposed} {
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
