package algo

// pricing holds the arithmetic of modularity for one node. Joining a community
// raises modularity in step with
//
//	links − resolution · degree · volume / 2m
//
// where the volume leaves the node out.
type pricing struct {
	// rate is what a unit of the community's volume costs.
	rate float64
	// margin is the least difference between two gains that is more than rounding.
	margin float64
}

// rateOf returns resolution / 2m, or 0 for a graph without weight.
func rateOf(resolution, totalWeight float64) float64 {
	if totalWeight <= 0 {
		return 0
	}
	return resolution / (2 * totalWeight)
}

func priceNode(rate, degree float64) pricing {
	return pricing{rate: rate * degree, margin: tieMargin * degree}
}

func (p pricing) gain(links, volume float64) float64 { return links - p.rate*volume }

// best returns the entry of a merged tally that gains most, or Stay if none
// gains more than floor.
func (p pricing) best(t *tally, volume []float64, floor float64) int {
	if len(t.weights) == 0 {
		return Stay
	}
	// Beside the heaviest entry most lose on their links alone, which spares
	// looking up their volumes.
	top := t.top()
	if t.weights[top] <= floor {
		return Stay
	}
	pick, rival := Stay, p.gain(t.weights[top], volume[t.labels[top]])-2*p.margin
	for i, links := range t.weights {
		if links <= floor || links < rival {
			continue
		}
		if gain := p.gain(links, volume[t.labels[i]]); gain > floor+p.margin {
			pick, floor = i, gain
		}
	}
	return pick
}

// modularityMover moves each node to where modularity rises most.
type modularityMover struct {
	degree, volume []float64
	rate           float64
	// unused is the lowest label that no node has had. While there is one, a node
	// may leave for a community of its own.
	unused int
	// moves counts the steps since start.
	moves int
}

// start takes the totals of the labels 0 to count-1.
func (m *modularityMover) start(degree []float64, labels []uint32, count int, rate float64) {
	m.degree, m.volume, m.rate, m.unused = degree, resized(m.volume, len(labels)), rate, count
	m.moves = 0
	clear(m.volume)
	for node, label := range labels {
		m.volume[label] += degree[node]
	}
}

func (m *modularityMover) decide(node NodeID, t *tally, _ *dice) verdict {
	degree := m.degree[node]
	price := priceNode(m.rate, degree)
	pick, staying := Stay, price.gain(t.ownWeight, m.volume[t.own]-degree)
	if staying >= t.otherWeight {
		return picked(Stay)
	}
	if staying < -price.margin && m.unused < len(m.volume) {
		pick, staying = leave, 0
	}
	t.merge(len(m.volume))
	if better := price.best(t, m.volume, staying); better != Stay {
		pick = better
	}
	return picked(pick)
}

func (m *modularityMover) apply(s *step) bool {
	if s.to == alone {
		if m.unused == len(m.volume) {
			return false
		}
		s.to = uint32(m.unused)
		m.unused++
	}
	degree := m.degree[s.node]
	price := priceNode(m.rate, degree)
	if price.gain(s.toLinks, m.volume[s.to]) <= price.gain(s.fromLinks, m.volume[s.from]-degree) {
		return false
	}
	m.volume[s.from] -= degree
	m.volume[s.to] += degree
	m.moves++
	return true
}

// NewModularityRule returns the move rule of Leiden and Louvain: a node joins the
// community that raises modularity most at the given resolution.
func NewModularityRule(resolution float64, standing Standing) ModularityRule {
	return modularityRule{resolution, rateOf(resolution, standing.Totals.Weight)}
}

type modularityRule struct{ resolution, rate float64 }

func (r modularityRule) Resolution() float64 { return r.resolution }

func (r modularityRule) Choose(move *Move) int {
	price := priceNode(r.rate, move.Degree.Weight)
	pick, best := Stay, price.gain(move.Own.Links, move.Own.Volume)
	for i, other := range move.Others {
		if gain := price.gain(other.Links, other.Volume); gain > best+price.margin {
			pick, best = i, gain
		}
	}
	return pick
}
