package store

import (
	"errors"
	"iter"
	"slices"

	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/internal/paged"
)

// Changes is what happened to the graph since its labellings were last told.
type Changes struct {
	// Added holds new nodes, some of which may be in Deleted too.
	Added []NodeID
	// Deleted holds the key of each deleted node.
	Deleted map[NodeID]string
	// Rewritten is set after a bulk load, whose changes are not listed.
	Rewritten bool
	// Last is set when the transaction is about to commit.
	Last bool

	pairs []pairChange
	some  bool
}

type pairChange struct {
	a, b          NodeID
	before, after []paged.Entry
}

// PairChange is a change to the weight between two nodes, in some view.
type PairChange struct {
	A, B          NodeID
	Before, After float64
}

// PairChanges yields the changes that a view shows, in the order they were made.
func (g *Graph) PairChanges(changes *Changes) iter.Seq[PairChange] {
	return func(yield func(PairChange) bool) {
		for _, pair := range changes.pairs {
			change := PairChange{pair.a, pair.b, g.filter.weight(pair.before), g.filter.weight(pair.after)}
			if change.Before != change.After && !yield(change) {
				return
			}
		}
	}
}

// reshaped notes a change, and reports whether any labelling needs its details.
func (tx *Tx) reshaped() bool {
	tx.reshapes++
	tx.changes.some = true
	return slices.ContainsFunc(tx.root.Labellings, (*labels.Meta).Following)
}

func (tx *Tx) nodeAdded(id NodeID) {
	if tx.reshaped() {
		tx.changes.Added = append(tx.changes.Added, id)
	}
}

func (tx *Tx) nodeDeleted(id NodeID, key string) {
	tx.reshaped()
	tx.changes.delete(id, key)
}

func (c *Changes) delete(id NodeID, key string) {
	if c.Deleted == nil {
		c.Deleted = map[NodeID]string{}
	}
	c.Deleted[id] = key
}

func (tx *Tx) pairChanged(a, b NodeID, before, after []paged.Entry) {
	if !sameWeights(before, after) && tx.reshaped() {
		tx.changes.pairs = append(tx.changes.pairs, pairChange{a, b, before, after})
	}
}

func sameWeights(a, b []paged.Entry) bool {
	return slices.EqualFunc(a, b, func(x, y paged.Entry) bool { return x.Compare(y) == 0 && x.Weight == y.Weight })
}

// updateLabellings tells every labelling what has changed. It runs before the
// commit, and before a labelling is read.
func (tx *Tx) updateLabellings() {
	if tx.following || !tx.changes.some && !tx.changes.Last {
		return
	}
	changes := tx.changes
	tx.changes = Changes{}
	for _, meta := range slices.Clone(tx.root.Labellings) {
		tx.tell(meta, &changes)
	}
}

func (tx *Tx) tell(meta *labels.Meta, changes *Changes) {
	if !changes.some && !meta.Pending() || tx.Err() != nil {
		return
	}
	if follow := tx.store.options.Follow; follow != nil && meta.Following() {
		tx.following = true
		followed, err := follow(tx, tx.index(meta), changes)
		tx.following = false
		if tx.Fail(err); followed || err != nil {
			return
		}
	}
	if !changes.some {
		return
	}
	if meta.Following() {
		tx.Report(LabellingChange{Labelling: meta.Name, Reset: true})
	}
	meta.Stale = true
	for id := range changes.Deleted {
		tx.index(meta).Forget(id)
	}
}

var errRestored = errors.New("the database was restored from a backup meanwhile")

// changesSince finds what has changed since an earlier snapshot of the same
// store, by comparing the two. That spares every commit the writing of a log.
func (tx *Tx) changesSince(earlier *Tx) (*Changes, error) {
	changes := &Changes{}
	switch {
	case earlier.root.Lineage != tx.root.Lineage || earlier.root.NextID > tx.root.NextID:
		return nil, errRestored
	case earlier == tx || earlier.root.Shape == tx.root.Shape && tx.reshapes == 0:
		return changes, nil
	}
	changes.some = true
	present := tx.presence()
	err := earlier.EachKey(func(id NodeID, key []byte) {
		if !present[id] {
			changes.delete(id, string(key))
		}
	})
	for id := earlier.root.NextID; id < tx.root.NextID; id++ {
		if present[id] {
			changes.Added = append(changes.Added, id)
		}
	}
	if err == nil {
		err = adjacency.Diff(earlier.pages, tx.pages, uint64(tx.root.NextID), func(id uint64, before, after []paged.Entry) {
			changes.diff(NodeID(id), before, after)
		})
	}
	return changes, errors.Join(err, tx.Err())
}

func (c *Changes) diff(id NodeID, before, after []paged.Entry) {
	for was, is := range zipPairs(before, after) {
		other := pairID(was, is)
		if other >= id && !sameWeights(was, is) {
			c.pairs = append(c.pairs, pairChange{id, other, slices.Clone(was), slices.Clone(is)})
		}
	}
}

// zipPairs yields the pairs of two lists side by side, nil where one has none.
func zipPairs(left, right []paged.Entry) iter.Seq2[[]paged.Entry, []paged.Entry] {
	return func(yield func(l, r []paged.Entry) bool) {
		for len(left) > 0 || len(right) > 0 {
			var l, r []paged.Entry
			if len(left) > 0 && (len(right) == 0 || left[0].ID <= right[0].ID) {
				l = firstPair(left)
			}
			if len(right) > 0 && (len(left) == 0 || right[0].ID <= left[0].ID) {
				r = firstPair(right)
			}
			if left, right = left[len(l):], right[len(r):]; !yield(l, r) {
				return
			}
		}
	}
}

func pairID(left, right []paged.Entry) NodeID {
	if len(left) > 0 {
		return left[0].ID
	}
	return right[0].ID
}

// presence returns, for every id given out, whether its node exists.
func (tx *Tx) presence() []bool {
	present := make([]bool, tx.root.NextID)
	tx.Fail(tx.EachKey(func(id NodeID, _ []byte) { present[id] = true }))
	return present
}
