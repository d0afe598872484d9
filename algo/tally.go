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

	// slots is a hash table from a label to base plus its index in labels. Raising
	// base empties it.
	slots []uint32
	base  uint32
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
	slots, factor, shift := t.table(limit)
	labels, weights := t.labels, t.weights[:len(t.labels)]
	base, distinct := t.base, uint32(0)
	for i, label := range labels {
		// The entry goes to the end of the merged ones unless its label is among
		// them, and the two cases take the same steps.
		weight := weights[i]
		labels[distinct], weights[distinct] = label, 0
		slot := label * factor >> (shift & 31)
		at := min(slots[slot]-base, distinct)
		for labels[at] != label {
			slot = (slot + 1) & uint32(len(slots)-1)
			at = min(slots[slot]-base, distinct)
		}
		slots[slot] = base + at
		weights[at] += weight
		distinct += uint32(one(at == distinct))
	}
	t.base += distinct
	t.labels, t.weights = labels[:distinct], weights[:distinct]
}

// table returns an empty table in which a label's first slot is label·factor
// shifted down.
func (t *tally) table(limit int) (slots []uint32, factor, shift uint32) {
	const fibonacci = 0x9e3779b1
	width := min(max(bits.Len(uint(len(t.labels)))+3, 11), 31)
	factor = fibonacci
	if direct := bits.Len(uint(limit)); direct <= max(width, 15) {
		width, factor = direct, 1<<(32-direct)
	}
	if len(t.slots) < 1<<width || t.base == 0 || t.base > math.MaxInt32 {
		t.slots, t.base = make([]uint32, max(1<<width, len(t.slots))), 1
	}
	return t.slots[:1<<width], factor, uint32(32 - width)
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
