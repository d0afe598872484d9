package store

import (
	"errors"
	"iter"
	"slices"

	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/internal/paged"
)

// reshaped notes a change, and reports whether any labelling needs its details.
func (tx *Tx) reshaped() bool {
	tx.reshapes++
	tx.changes.Some = true
	return slices.ContainsFunc(tx.root.Labellings, (*labels.Meta).Following)
}

func (tx *Tx) nodeAdded(id NodeID) {
	if tx.reshaped() {
		tx.changes.Added = append(tx.changes.Added, id)
	}
}

func (tx *Tx) nodeDeleted(id NodeID, key string) {
	tx.reshaped()
	tx.changes.Delete(id, key)
}

func (tx *Tx) pairChanged(a, b NodeID, before, after []paged.Entry) {
	if !sameWeights(before, after) && tx.reshaped() {
		tx.changes.Edges = append(tx.changes.Edges, labels.EdgesChange{A: a, B: b, Before: before, After: after})
	}
}

func sameWeights(a, b []paged.Entry) bool {
	return slices.EqualFunc(a, b, func(x, y paged.Entry) bool { return x.Compare(y) == 0 && x.Weight == y.Weight })
}

// updateLabellings tells every labelling what has changed. It runs before the
// commit, and before a labelling is read.
func (tx *Tx) updateLabellings() {
	if tx.following || !tx.changes.Some && !tx.changes.Last {
		return
	}
	changes := tx.changes
	tx.changes = labels.Changes{}
	for _, meta := range slices.Clone(tx.root.Labellings) {
		tx.tell(meta, &changes)
	}
}

func (tx *Tx) tell(meta *labels.Meta, changes *labels.Changes) {
	if !changes.Some && !meta.Pending() || tx.Err() != nil {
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
	if !changes.Some {
		return
	}
	if meta.Following() {
		tx.announce(LabellingChange{Labelling: meta.Name, Reset: true})
	}
	meta.Stale = true
	for id := range changes.Deleted {
		tx.index(meta).Forget(id)
	}
}

var errRestored = errors.New("the database was restored from a backup meanwhile")

// changesSince finds what has changed since an earlier snapshot of the same
// store, by comparing the two. That spares every commit the writing of a log.
func (tx *Tx) changesSince(earlier *Tx) (*labels.Changes, error) {
	changes := &labels.Changes{}
	switch {
	case earlier.root.Lineage != tx.root.Lineage || earlier.root.NextID > tx.root.NextID:
		return nil, errRestored
	case earlier == tx || earlier.root.Shape == tx.root.Shape && tx.reshapes == 0:
		return changes, nil
	}
	changes.Some = true
	present := tx.presence()
	err := earlier.EachKey(func(id NodeID, key []byte) {
		if !present[id] {
			changes.Delete(id, string(key))
		}
	})
	for id := earlier.root.NextID; id < tx.root.NextID; id++ {
		if present[id] {
			changes.Added = append(changes.Added, id)
		}
	}
	if err == nil {
		err = adjacency.Diff(earlier.pages, tx.pages, uint64(tx.root.NextID), func(id uint64, before, after []paged.Entry) {
			diffLists(changes, NodeID(id), before, after)
		})
	}
	return changes, errors.Join(err, tx.Err())
}

func diffLists(changes *labels.Changes, id NodeID, before, after []paged.Entry) {
	for was, is := range zipPairs(before, after) {
		other := pairID(was, is)
		if other >= id && !sameWeights(was, is) {
			changes.Edges = append(changes.Edges, labels.EdgesChange{A: id, B: other, Before: slices.Clone(was), After: slices.Clone(is)})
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
