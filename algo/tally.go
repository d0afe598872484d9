package algo

import (
	"context"
	"math"
	"math/bits"
	"slices"
)

// tieMargin is how far apart two amounts must be, as a share of their scale,
// to differ by more than rounding.
const tieMargin = 1e-10

// tally sums a node's arcs by the label at their far end. It is sized by the
// longest list it has seen, not by the graph, so that it stays in cache and each
// worker can have its own.
type tally struct {
	// own is the node's label, ownWeight the weight of the arcs to it, and
	// otherWeight that of the rest.
	own                    uint32
	ownWeight, otherWeight float64
	// labels and weights hold the rest: an entry an arc until merge, and then an
	// entry a label, in the order they were met.
	labels  []uint32
	weights []float64

	// cells is the hash table of merge, and empty between its calls.
	cells []tallyCell
	// touched gives the reads of prefetch somewhere to go.
	touched NodeID
}

type tallyCell struct {
	// key is a label plus 1, or 0 in an empty cell.
	key uint32
	sum float64
}

// prefetch reads both ends of some nodes' rows. These reads do not wait for each
// other, so their cache misses overlap, as those of the work that follows cannot.
func (t *tally) prefetch(r *rows, nodes []NodeID) {
	const mostRows = 1 << 13
	var touched NodeID
	for _, node := range nodes[:min(len(nodes), mostRows)] {
		if lo, hi := r.start[node-r.first], r.start[node-r.first+1]; lo < hi {
			touched += r.to[lo] + r.to[hi-1]
			if len(r.weight) > 0 {
				touched += NodeID(math.Float64bits(r.weight[lo]) + math.Float64bits(r.weight[(lo+hi)/2]))
			}
		}
	}
	t.touched = touched
}

// labelView is the labels as one worker sees them: the shared ones, but for the
// run of nodes that it is deciding.
type labelView struct {
	shared []uint32
	first  NodeID
	fresh  []uint32
}

func (v *labelView) of(node NodeID) uint32 {
	if i := uint(node - v.first); i < uint(len(v.fresh)) {
		return v.fresh[i]
	}
	return v.shared[node]
}

// one turns a condition into 0 or 1, which the compiler does without a branch.
// Whether two labels are equal is too random for the processor to predict.
func one(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func (t *tally) reset(own uint32) {
	t.own, t.ownWeight, t.otherWeight = own, 0, 0
	t.labels, t.weights = t.labels[:0], t.weights[:0]
}

// room returns space for n more entries, of which keep then takes the first.
func (t *tally) room(n int) (labels []uint32, weights []float64) {
	used := len(t.labels)
	if used+n > min(cap(t.labels), cap(t.weights)) {
		t.labels, t.weights = slices.Grow(t.labels, max(n, 32)), slices.Grow(t.weights, max(n, 32))
	}
	return t.labels[used : used+n], t.weights[used : used+n]
}

func (t *tally) keep(n int) {
	n += len(t.labels)
	t.labels, t.weights = t.labels[:n], t.weights[:n]
}

// add enters node's arcs.
func (t *tally) add(r *rows, node NodeID, view *labelView) {
	to, weight := r.row(node)
	labels, weights := t.room(len(to))
	own, others := t.own, 0
	if weight == nil {
		unit := r.unit
		for _, other := range to {
			label := view.of(other)
			labels[others], weights[others] = label, unit
			others += one(label != own)
		}
		t.ownWeight += unit * float64(len(to)-others)
		t.otherWeight += unit * float64(others)
	} else {
		var inside, all float64
		for i, other := range to {
			label, w := view.of(other), weight[i]
			labels[others], weights[others] = label, w
			others += one(label != own)
			inside += math.Float64frombits(math.Float64bits(w) & -uint64(one(label == own)))
			all += w
		}
		t.ownWeight += inside
		t.otherWeight += all - inside
	}
	t.keep(others)
}

// merge sums the entries of each label. All labels are below limit.
func (t *tally) merge(limit int) {
	if len(t.labels) < 2 {
		return
	}
	cells, factor, shift := t.table(limit)
	labels, weights := t.labels, t.weights[:len(t.labels)]
	// The front of labels collects the slots in use. A new label and a known one
	// take the same steps, as a branch between them would be mispredicted.
	used := 0
	for i, label := range labels {
		slot, key := label*factor>>(shift&31), label+1
		c := &cells[slot]
		for uint64(c.key)*uint64(c.key^key) != 0 { // Neither empty nor this label's.
			slot = (slot + 1) & uint32(len(cells)-1)
			c = &cells[slot]
		}
		labels[used] = slot
		used += one(c.key == 0)
		c.key, c.sum = key, c.sum+weights[i]
	}
	for i, slot := range labels[:used] {
		c := &cells[slot]
		labels[i], weights[i], *c = c.key-1, c.sum, tallyCell{}
	}
	t.labels, t.weights = labels[:used], weights[:used]
}

// top returns the index of a heaviest entry, of which there must be one.
func (t *tally) top() int {
	// Floats that are not negative sort as their bits do, which compare faster.
	top, most := 0, uint64(0)
	for i, weight := range t.weights {
		if bits := math.Float64bits(weight); bits > most {
			top, most = i, bits
		}
	}
	return top
}

// table returns an empty table in which a label's first slot is label·factor
// shifted down. Where there are few labels, each has a slot of its own.
func (t *tally) table(limit int) (cells []tallyCell, factor, shift uint32) {
	const fibonacci = 0x9e3779b1
	width := bits.Len(uint(len(t.labels)))
	// A sparse table has few collisions, but a hub's must not be huge.
	width, factor = min(max(width+1, min(width+3, 14), 10), 31), fibonacci
	if direct := bits.Len(uint(limit)); direct <= max(width, 12) {
		width, factor = direct, 1<<(32-direct)
	}
	t.cells = resized(t.cells, 1<<width)
	return t.cells, factor, uint32(32 - width)
}

// linksInside returns the weight of each node's arcs into its own community.
func (s *source) linksInside(ctx context.Context, labels []uint32) ([]float64, error) {
	inside, tallies := make([]float64, len(labels)), make([]paddedTally, s.workers)
	return inside, s.each(ctx, func(worker int, r *rows, from, to NodeID) {
		t, view := &tallies[worker], labelView{shared: labels}
		for node := from; node < to; node++ {
			t.reset(labels[node])
			t.add(r, node, &view)
			inside[node] = t.ownWeight
		}
	})
}
