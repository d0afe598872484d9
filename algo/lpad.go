package algo

import (
	"context"
	"math"
	"slices"
)

// LPAdOptions are the settings of LPAd.
type LPAdOptions struct {
	// Sweeps caps the passes over the nodes; 0 means 500.
	Sweeps int
}

// LPAd partitions g by label propagation in which each node takes the
// neighbouring label that raises the modularity density most:
//
//	D = Σ d(C),  d(C) = (2·internal(C) − cut(C)) / |C|
//
// A node whose community has d < 0 must leave it if it can, so a run that settles
// has communities with more link ends inside than out. On a well-mixed graph that
// never settles and wears the partition down. LPAd therefore drops the rule when no
// community has taken hold after 5 sweeps, when D has not risen for 60, or after 10
// on a large graph. Unless the graph is large, it then starts outsize communities
// afresh where that raises D. It finishes with ordinary moves and reports that it
// did not converge. A sweep costs O(arcs). It streams under Run.Stream.
//
// Reference: Chen and Ye, "Label Propagation Community Detection Algorithm Based on
// Modularity Density Optimization" (in Chinese).
func LPAd(ctx context.Context, g Graph, options LPAdOptions, run Run) (*Partition, error) {
	sweeps, err := sweepsSetting(options.Sweeps)
	if err != nil {
		return nil, err
	}
	src, err := openSource(ctx, g, run)
	if err != nil {
		return nil, err
	}
	weights, _, err := src.weights(ctx)
	if err != nil {
		return nil, err
	}
	rule := &densityMover{nodeWeights: weights, bodies: make([]body, src.nodes), evicts: true}
	for node := range rule.bodies {
		rule.bodies[node] = body{}.with(rule.asMember(NodeID(node), 0))
	}
	s, progress := newSweeper(src, identity(src.nodes), rule, diceFor(run.Seed, 0)), meterFor(run)
	s.exact, s.confirms = true, true
	settled, used, err := rule.evict(ctx, s, (sweeps+1)/2, progress.take(0.6))
	if err != nil {
		return nil, err
	}
	if settled {
		return s.partition(ctx, true, progress)
	}
	// The last tenth of the sweeps is for the ordinary moves.
	spent, err := rule.reseed(ctx, s, sweeps-used-sweeps/10)
	if err != nil {
		return nil, err
	}
	rule.evicts = false
	s.wakeAll()
	result, err := s.propagate(ctx, sweeps-used-spent, progress)
	if err != nil {
		return nil, err
	}
	result.Converged = false
	return result, nil
}

// body is what density needs to know of a community.
type body struct {
	// surplus is 2·internal − cut, which is 4·internal − volume.
	surplus, size float64
}

// memberSurplus returns what a node adds to the surplus of a community that it
// has the given links with.
func memberSurplus(links, loop, degree float64) float64 { return 4*(links+loop) - degree }

func (b body) with(surplus float64) body    { return body{b.surplus + surplus, b.size + 1} }
func (b body) without(surplus float64) body { return body{b.surplus - surplus, b.size - 1} }
func (b body) density() float64             { return quotient(b.surplus, b.size) }

// gain returns how much the density rises with one more member.
func (b body) gain(surplus float64) float64 { return (surplus - b.density()) / (b.size + 1) }

// densityMover is the move rule of LPAd.
type densityMover struct {
	nodeWeights
	bodies []body
	// evicts makes a node leave a community of negative density.
	evicts bool
}

func (m *densityMover) asMember(node NodeID, links float64) float64 {
	return memberSurplus(links, m.loop(node), m.degree[node])
}

func (m *densityMover) decide(node NodeID, t *tally, d *dice) verdict {
	own, here := m.bodies[t.own], m.asMember(node, t.ownWeight)
	margin := tieMargin * (m.degree[node] + math.Abs(own.density()))
	pick, best, ties := Stay, own.without(here).gain(here), 0
	if m.evicts && own.density() < -margin {
		best = math.Inf(-1)
	}
	t.merge(len(m.bodies))
	for i, label := range t.labels {
		switch gain := m.bodies[label].gain(m.asMember(node, t.weights[i])); {
		case gain > best+margin:
			pick, best, ties = i, gain, 1
		case pick != Stay && gain >= best-margin:
			if ties++; d.below(ties) == 0 {
				pick = i
			}
		}
	}
	return picked(pick)
}

func (m *densityMover) apply(s *step) bool {
	m.bodies[s.from] = m.bodies[s.from].without(m.asMember(s.node, s.fromLinks))
	m.bodies[s.to] = m.bodies[s.to].with(m.asMember(s.node, s.toLinks))
	return true
}

// evict sweeps under the eviction rule for as long as that may still settle.
func (m *densityMover) evict(ctx context.Context, s *sweeper, sweeps int, progress meter) (settled bool, used int, err error) {
	const (
		// A small graph can wander for long and still settle. A large one never
		// settles everywhere at once.
		patience, largeSweeps = 60, 10
		leastRise             = 0.02
		// Without a hundredth of the nodes at rest by this sweep, no community has
		// a foothold, and evictions only blur what there is. On fewer nodes a
		// late foothold is common.
		footholdSweep, footholdNodes = 5, 500
	)
	height, reached := m.total(), 0
	for used < sweeps && used-reached < patience {
		used++
		s.wakeAll()
		unsettled, err := s.sweep(ctx, progress.take(sweepShare))
		if err != nil || unsettled <= s.slack() {
			return err == nil, used, err
		}
		noFoothold := used >= footholdSweep && s.linked >= footholdNodes && unsettled > s.linked-s.linked/100
		if noFoothold || used >= largeSweeps && isLarge(s.linked, s.src.arcs) {
			break
		}
		if now := m.total(); now > height+leastRise*math.Abs(height) {
			height, reached = now, used
		}
	}
	return false, used, nil
}

// reseed lets the nodes of outsize communities start again, a few times, and keeps
// each outcome that raises D. Evicted nodes gather where they weigh least, in a
// large community, from which no single move can split another.
func (m *densityMover) reseed(ctx context.Context, s *sweeper, sweeps int) (used int, err error) {
	const sweepsEach = 40
	for used+sweepsEach <= sweeps && !isLarge(s.linked, s.src.arcs) {
		labels, bodies, height := slices.Clone(s.labels), slices.Clone(m.bodies), m.total()
		if !m.dissolveOutsize(s.labels) {
			break
		}
		if _, _, err := m.evict(ctx, s, sweepsEach, meter{}); err != nil {
			return used, err
		}
		used += sweepsEach
		if m.total() <= height+tieMargin*math.Abs(height) {
			copy(s.labels, labels)
			m.bodies = bodies
		}
	}
	return used, nil
}

// dissolveOutsize leaves alone each member of a community of over three times the
// mean size, and reports whether there was one.
func (m *densityMover) dissolveOutsize(labels []uint32) (dissolved bool) {
	const outsize = 3
	var members, communities float64
	for _, b := range m.bodies {
		if b.size > 1 {
			members, communities = members+b.size, communities+1
		}
	}
	// A label is a node's number, so a community that stays takes its first member's.
	bodies, renamed := slices.Clone(m.bodies), map[uint32]uint32{}
	clear(m.bodies)
	for node, label := range labels {
		if labels[node] = NodeID(node); bodies[label].size*communities > outsize*members {
			m.bodies[node], dissolved = body{}.with(m.asMember(NodeID(node), 0)), true
		} else if first, ok := renamed[label]; ok {
			labels[node] = first
		} else {
			renamed[label], m.bodies[node] = NodeID(node), bodies[label]
		}
	}
	return dissolved
}

func (m *densityMover) total() float64 {
	sum := 0.0
	for _, b := range m.bodies {
		sum += b.density()
	}
	return sum
}

// LPAdRule returns the move rule of LPAd without its evictions, which need not
// come to rest: a node joins the community that raises D most.
func LPAdRule() Rule { return densityRule{} }

type densityRule struct{}

func (densityRule) Choose(move *Move) int {
	bodyOf := func(g *Group) body { return body{4*g.Internal - g.Volume, float64(g.Size)} }
	gain := func(g *Group) float64 {
		return bodyOf(g).gain(memberSurplus(g.Links, move.Loop, move.Degree.Weight))
	}
	margin := tieMargin * (move.Degree.Weight + math.Abs(bodyOf(&move.Own).density()))
	pick, best := Stay, gain(&move.Own)
	for i := range move.Others {
		if g := gain(&move.Others[i]); g > best+margin {
			pick, best = i, g
		}
	}
	return pick
}
