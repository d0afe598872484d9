package algo

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"time"
)

// slot numbers the nodes that a local search has met, densely and in that order.
type slot int32

const noSlot slot = -1

// seenNode is what a local search knows of a node. Its weights are in the
// search's unit.
type seenNode struct {
	degree float64
	// links is the weight of the arcs to members, and ties their number.
	links float64
	// seedLinks is the part of links that leads to seeds, for the methods that ask.
	seedLinks float64
	// loop and the sum of the arcs' squared weights are known once the list is read.
	loop, squares float64
	// list is where the node's arcs, but for its loop, start in localView.arcs.
	list       int
	length     int32
	neighbours int32
	ties       int32
	id         NodeID
	// mark is scratch space for one stage of a search.
	mark int32
	// resolved says that the list's arcs lead to slots instead of nodes.
	fetched, read, resolved bool
	member                  bool
}

// localView is the part of a graph that a local search has read. It reads each
// list and degree at most once, and keeps the search within its limits.
type localView struct {
	ctx      context.Context
	graph    Graph
	prefetch Prefetcher
	limits   Limits
	deadline time.Time
	// hidden, if set, marks the nodes to leave out of every list.
	hidden []bool

	// unit is the weight that counts as 1.
	unit  float64
	nodes []seenNode
	index slotIndex
	arcs  []Arc

	listsRead int
	truncated bool
	// err is the first failure. It ends the search as a limit does.
	err error
}

func (v *localView) reset() {
	v.nodes, v.arcs = v.nodes[:0], v.arcs[:0]
	v.index.reset()
	v.unit, v.listsRead, v.truncated, v.err = 0, 0, false, nil
}

// scaled returns weight in the search's unit, rounded to 32 binary digits. The
// rounding makes sums exact and ties real, whatever factor all weights share.
func (v *localView) scaled(weight float64) float64 {
	const dropped, extreme = 52 - 32, 1e60
	if v.unit != 1 {
		weight /= v.unit
	}
	if weight > extreme || weight < 1/extreme && weight != 0 {
		weight = min(max(weight, 1/extreme), extreme)
	}
	return math.Float64frombits((math.Float64bits(weight) + 1<<(dropped-1)) &^ (1<<dropped - 1))
}

// running reports whether the search may go on.
func (v *localView) running() bool {
	if v.err == nil {
		v.err = v.ctx.Err()
	}
	if v.limits.Time > 0 && !time.Now().Before(v.deadline) {
		v.truncated = true
		return false
	}
	return v.err == nil
}

func (v *localView) fail(err error) {
	if v.err == nil {
		v.err = err
	}
}

// meet returns a node's slot, and reads its degree the first time.
func (v *localView) meet(node NodeID) slot {
	entry := v.index.entry(node)
	if entry.next != 0 {
		return entry.next - 1
	}
	s := slot(len(v.nodes))
	v.index.fill(entry, node, s)
	v.nodes = append(v.nodes, seenNode{id: node})
	if s%4096 == 0 {
		v.fail(v.ctx.Err())
	}
	if v.err != nil {
		return s
	}
	degree, err := v.graph.Degree(v.ctx, node)
	if err == nil && degree.Weight != 0 && !isWeight(degree.Weight) {
		err = fmt.Errorf("node %d: degree %v is negative or not finite", node, degree.Weight)
	}
	if v.err = err; err != nil {
		return s
	}
	if v.unit == 0 && degree.Weight > 0 {
		v.unit = degree.Weight / float64(max(degree.Count, 1))
	}
	if degree.Weight > 0 {
		v.nodes[s].degree = v.scaled(degree.Weight)
	}
	v.nodes[s].neighbours = int32(degree.Count)
	return s
}

// load reads s's list unless a limit forbids it, and reports whether it is there.
func (v *localView) load(s slot) bool {
	if v.nodes[s].read {
		return true
	}
	if v.limits.Lists > 0 && v.listsRead >= v.limits.Lists {
		v.truncated = true
		return false
	}
	if !v.running() {
		return false
	}
	if v.prefetch != nil && !v.nodes[s].fetched {
		v.fetch(append(v.promising(s), s))
	}
	v.readList(s)
	return v.err == nil
}

func (v *localView) readList(s slot) {
	if v.err != nil {
		return
	}
	n, from := &v.nodes[s], len(v.arcs)
	arcs, err := v.graph.Neighbors(v.ctx, n.id, v.arcs)
	if err == nil && len(arcs) < from {
		err = fmt.Errorf("node %d: Neighbors did not append to its buffer", n.id)
	}
	if v.err = err; err != nil {
		return
	}
	v.arcs = arcs[:from]
	for _, arc := range arcs[from:] {
		switch {
		case arc.Weight == v.unit && v.unit > 0:
			arc.Weight = 1
		case isWeight(arc.Weight):
			arc.Weight = v.scaled(arc.Weight)
		default:
			v.err = fmt.Errorf("edge %d-%d: weight %v is not a finite number above 0", n.id, arc.To, arc.Weight)
			return
		}
		if arc.To == n.id {
			n.loop = arc.Weight
			n.squares += 2 * arc.Weight * arc.Weight
		} else if !v.isHidden(arc.To) {
			n.squares += arc.Weight * arc.Weight
			v.arcs = append(v.arcs, arc)
		}
	}
	n.list, n.length, n.read, n.fetched = from, int32(len(v.arcs)-from), true, true
	v.listsRead++
}

func (v *localView) isHidden(node NodeID) bool { return int(node) < len(v.hidden) && v.hidden[node] }

func (v *localView) rawList(s slot) []Arc {
	n := &v.nodes[s]
	return v.arcs[n.list : n.list+int(n.length)]
}

// list returns the arcs of a loaded node, with a slot in each To.
func (v *localView) list(s slot) []Arc {
	arcs := v.rawList(s)
	if !v.nodes[s].resolved {
		v.nodes[s].resolved = true
		for i := range arcs {
			arcs[i].To = NodeID(v.meet(arcs[i].To))
		}
	}
	return arcs
}

// eachMarked visits those neighbours of a loaded node that bear mark. It meets no
// new node, and so reads no degree.
func (v *localView) eachMarked(s slot, mark int32, visit func(other slot, weight float64)) {
	resolved := v.nodes[s].resolved
	for _, arc := range v.rawList(s) {
		other := slot(arc.To)
		if !resolved {
			other = v.index.entry(arc.To).next - 1
		}
		if other != noSlot && v.nodes[other].mark == mark {
			visit(other, arc.Weight)
		}
	}
}

// fetch tells a Prefetcher of the lists that are about to be loaded.
func (v *localView) fetch(wanted []slot) {
	if v.prefetch == nil || v.err != nil {
		return
	}
	var ids []NodeID
	for _, s := range wanted {
		if n := &v.nodes[s]; !n.fetched {
			n.fetched = true
			ids = append(ids, n.id)
		}
	}
	if len(ids) > 0 {
		slices.Sort(ids)
		v.err = v.prefetch.Prefetch(v.ctx, ids)
	}
}

// promising guesses which lists will be needed after that of next. The batch
// grows with the search, so the number of round trips is about its logarithm.
func (v *localView) promising(next slot) []slot {
	const leastBatch, longestGuess = 48, 2000
	var guesses []slot
	for s := range v.nodes {
		if n := &v.nodes[s]; !n.fetched && slot(s) != next && n.neighbours <= longestGuess {
			guesses = append(guesses, slot(s))
		}
	}
	promise := func(s slot) float64 { return v.nodes[s].links * v.nodes[s].links / v.nodes[s].degree }
	slices.SortFunc(guesses, func(a, b slot) int { return cmp.Compare(promise(b), promise(a)) })
	batch := max(leastBatch, v.listsRead)
	if v.limits.Lists > 0 {
		batch = min(batch, v.limits.Lists-v.listsRead-1)
	}
	return guesses[:min(batch, len(guesses))]
}

// slotIndex maps nodes to slots by open addressing.
type slotIndex struct {
	entries []slotEntry
	shift   int
	used    int
}

// slotEntry holds one more than the slot, so that 0 is an empty entry.
type slotEntry struct {
	node NodeID
	next slot
}

func (x *slotIndex) reset() {
	const size = 4096
	x.entries = slices.Grow(x.entries[:0], size)[:size]
	clear(x.entries)
	x.shift, x.used = bits.LeadingZeros64(size-1), 0
}

// entry returns node's entry, or the empty one that it would fill.
func (x *slotIndex) entry(node NodeID) *slotEntry {
	for i := uint64(node) * golden >> x.shift; ; i = (i + 1) & uint64(len(x.entries)-1) {
		if e := &x.entries[i]; e.next == 0 || e.node == node {
			return e
		}
	}
}

func (x *slotIndex) fill(e *slotEntry, node NodeID, s slot) {
	*e = slotEntry{node, s + 1}
	if x.used++; 2*x.used <= len(x.entries) {
		return
	}
	old := x.entries
	x.entries, x.shift = make([]slotEntry, 4*len(old)), x.shift-2
	for _, e := range old {
		if e.next != 0 {
			*x.entry(e.node) = e
		}
	}
}
