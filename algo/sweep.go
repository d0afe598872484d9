package algo

import (
	"context"
	"math/bits"
	"slices"
)

// mover is a move rule together with the community totals that it needs.
type mover interface {
	// decide places a node, given the tally of its arcs, not yet merged. Several
	// goroutines call it at once, so it changes nothing but t and d.
	decide(node NodeID, t *tally, d *dice) verdict

	// apply enters a step in the totals, or refuses one that the steps before it
	// have spoiled. It replaces the target alone with an unused label.
	apply(s *step) bool
}

type verdict struct {
	// pick is an index into the tally, Stay or leave.
	pick int
	// unsettled marks a node that was not where the rule wants it.
	unsettled bool
	// restless asks for another visit even if no neighbour moves.
	restless bool
}

const (
	// leave is the pick of a node that would be better off by itself.
	leave = Stay - 1
	// alone is the target of that node's step.
	alone = ^uint32(0)
)

// picked is the verdict of a rule that moves a node only to improve it.
func picked(pick int) verdict { return verdict{pick: pick, unsettled: pick != Stay} }

// step is one node's move, with the weight of its arcs into both communities.
type step struct {
	node               NodeID
	from, to           uint32
	fromLinks, toLinks float64
}

// sweeper is the engine of every method that moves one node at a time. A sweep
// visits the nodes that are awake, in random order; a node that moves wakes its
// neighbours.
//
// On a small graph each move takes effect at once. A large one is cut into runs
// of consecutive nodes, which are shuffled and taken in batches. The runs of a
// batch are decided in parallel, each seeing its own moves and those of earlier
// batches, and their steps are then applied in order. Runs and batches depend on
// the graph alone, so the threads cannot change the result.
type sweeper struct {
	src    *source
	labels []uint32
	rule   mover
	dice   dice
	// fixedOrder, if set, replaces the random order, and makes a graph of any size
	// take one move at a time.
	fixedOrder []NodeID
	// exact is for a rule whose totals must not lag. The parallel part of a batch
	// then only finds the nodes that want to move, and those decide again in turn.
	exact bool
	// confirms is for a rule under which a distant move can unsettle a node. A
	// quiet sweep then counts only if it visited every node.
	confirms bool
	// coarse is for a graph whose nodes are groups of another's.
	coarse bool

	// crowded is set while most nodes move, when looking for those is a waste.
	crowded bool
	// linked counts the nodes that have neighbours, from the first sweep on.
	linked int

	awake    nodeSet
	order    []uint32
	visitors []visitor
	batch    []stretch
}

// visitor is one worker's scratch space.
type visitor struct {
	tally
	view  labelView
	nodes []NodeID
	woken nodeSet
	taken step
	// The padding keeps two workers off one cache line.
	_ [128]byte
}

// batchedSize is the size of graph, in arcs plus nodes, that is swept in batches.
const batchedSize = 1 << 18

func isLarge(nodes int, arcs int64) bool { return int64(nodes)+arcs >= batchedSize }

func newSweeper(src *source, labels []uint32, rule mover, d dice) *sweeper {
	s := &sweeper{}
	s.restart(src, labels, rule, d)
	return s
}

// restart points the sweeper at a graph with every node awake, and keeps its
// scratch space.
func (s *sweeper) restart(src *source, labels []uint32, rule mover, d dice) {
	s.src, s.labels, s.rule, s.dice, s.crowded, s.linked = src, labels, rule, d, true, 0
	s.visitors = atLeast(s.visitors, src.workers)
	s.awake = resized(s.awake, (src.nodes+63)/64)
	s.wakeAll()
}

func (s *sweeper) wakeAll() {
	for i := range s.awake {
		s.awake[i] = ^uint64(0)
	}
}

// slack returns how many nodes may be unsettled in a sweep that counts as quiet.
// On a large graph a few always are, long after the partition has taken shape.
func (s *sweeper) slack() int {
	if !isLarge(s.src.nodes, s.src.arcs) {
		return 0
	}
	if s.coarse {
		// Each move wakes a whole list, so the longer the lists, the dearer the last moves.
		return min(max(s.linked/1000, int(s.src.arcs/6000)), s.linked/25)
	}
	return s.linked / 1000
}

// settle sweeps until a sweep is quiet, and reports whether that took no more
// than the given number.
func (s *sweeper) settle(ctx context.Context, sweeps int, progress meter) (bool, error) {
	wasQuiet := true
	for range sweeps {
		unsettled, err := s.sweep(ctx, progress.take(sweepShare))
		if err != nil {
			return false, err
		}
		quiet := unsettled <= s.slack()
		if quiet && (wasQuiet || !s.confirms) {
			return true, nil
		}
		if wasQuiet = quiet; quiet {
			s.wakeAll()
		}
	}
	return false, nil
}

// sweepShare is a guess at how much of the remaining work a sweep does.
const sweepShare = 0.25

// sweep visits the nodes that are awake and returns how many were unsettled.
func (s *sweeper) sweep(ctx context.Context, progress meter) (unsettled int, err error) {
	switch {
	case s.fixedOrder != nil:
		return s.sweepInTurn(ctx, s.fixedOrder, progress)
	case isLarge(s.src.nodes, s.src.arcs):
		return s.sweepInBatches(ctx, progress)
	}
	s.order = refill(s.order, s.src.nodes)
	s.dice.shuffle(s.order)
	return s.sweepInTurn(ctx, s.order, progress)
}

func (s *sweeper) sweepInTurn(ctx context.Context, order []NodeID, progress meter) (unsettled int, err error) {
	r, linked, large := &s.src.packed.rows, 0, s.src.packed.isLarge()
	err = s.src.packed.spans().each(ctx, 1, func(_ int, from, to NodeID) error {
		if v := &s.visitors[0]; large {
			v.nodes = append(v.nodes[:0], order[from:to]...)
			v.prefetch(r, slices.DeleteFunc(v.nodes, func(node NodeID) bool { return !s.awake.has(node) }))
		}
		for _, node := range order[from:to] {
			if s.awake.has(node) {
				s.awake.remove(node)
				unsettled += one(s.visit(r, node, s.awake))
				linked += one(r.count(node) > 0)
			}
		}
		progress.at(float64(to) / float64(len(order)))
		return nil
	})
	s.linked = max(s.linked, linked)
	return unsettled, err
}

// visit moves one node at once, and reports whether it was unsettled.
func (s *sweeper) visit(r *rows, node NodeID, woken nodeSet) bool {
	v := &s.visitors[0]
	v.view = labelView{shared: s.labels, fresh: v.view.fresh[:0]}
	decided := v.decide(s.rule, r, node, &s.dice)
	if decided.restless {
		woken.add(node)
	}
	if decided.pick != Stay {
		v.taken = v.step(node, decided.pick)
		if !s.rule.apply(&v.taken) {
			return false
		}
		s.labels[node] = v.taken.to
		v.wake(r, node, v.taken.to, woken)
	}
	return decided.unsettled
}

func (v *visitor) decide(rule mover, r *rows, node NodeID, d *dice) verdict {
	v.reset(v.view.shared[node])
	v.add(r, node, &v.view)
	return rule.decide(node, &v.tally, d)
}

func (t *tally) step(node NodeID, pick int) step {
	s := step{node: node, from: t.own, to: alone, fromLinks: t.ownWeight}
	if pick != leave {
		s.to, s.toLinks = t.labels[pick], t.weights[pick]
	}
	return s
}

// wake marks the neighbours that do not have the label that node took.
func (v *visitor) wake(r *rows, node NodeID, label uint32, woken nodeSet) {
	to, _ := r.row(node)
	for _, other := range to {
		woken[other/64] |= uint64(one(v.view.of(other) != label)) << (other % 64)
	}
}

// nodeSet holds a bit a node.
type nodeSet []uint64

func (s nodeSet) has(node NodeID) bool { return s[node/64]>>(node%64)&1 != 0 }
func (s nodeSet) add(node NodeID)      { s[node/64] |= 1 << (node % 64) }
func (s nodeSet) remove(node NodeID)   { s[node/64] &^= 1 << (node % 64) }

// appendRange appends the members in [from, to).
func (s nodeSet) appendRange(nodes []NodeID, from, to NodeID) []NodeID {
	for word := int(from / 64); word*64 < int(to); word++ {
		for rest := s[word]; rest != 0; rest &= rest - 1 {
			if node := NodeID(word*64 + bits.TrailingZeros64(rest)); from <= node && node < to {
				nodes = append(nodes, node)
			}
		}
	}
	return nodes
}
