package store

import (
	"context"

	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/internal/paged"
	"github.com/kithdb/kith/store/kv"
)

// An Update of up to these many changes always fits, through a new generation
// if need be. Beyond them it has to fit the backend's transaction and maxBuffered.
const (
	assuredEdgeChanges = 2000
	assuredNodeChanges = 2 * assuredEdgeChanges
	maxChanges         = 1_000_000
	maxBuffered        = 64 << 20
)

// Tx reads one snapshot of the graph and, in an Update, changes it. It is for
// one goroutine, and valid only until its View or Update returns.
type Tx struct {
	store *Store
	pages *paged.Tx
	root  root

	edgeChanges, nodeChanges int
	// bulk is set for an import, which may be of any size.
	bulk bool
	// reshapes counts this transaction's changes to nodes, edges and weights.
	reshapes int
	// changes is what labellings have yet to be told.
	changes   labels.Changes
	following bool
	names     map[countedName]int64

	report      Change
	afterCommit []func(Change)
}

// Err returns the first storage failure, or the reason that the Tx is over.
func (tx *Tx) Err() error { return tx.pages.Err() }

// Fail keeps an Update from committing, whatever its function returns.
func (tx *Tx) Fail(err error) { tx.pages.Fail(err) }

// Context is done when the transaction ends, is cancelled or loses its Store.
func (tx *Tx) Context() context.Context { return tx.pages.Context() }

// Writable reports whether the Tx belongs to an Update.
func (tx *Tx) Writable() bool { return tx.pages.Writable() }

// Remote reports whether reads are round trips, which makes Prefetch worthwhile.
func (tx *Tx) Remote() bool { return tx.pages.Remote() }

// Backend returns the backend's own transaction.
func (tx *Tx) Backend() kv.Reader { return tx.pages.Backend() }

func (tx *Tx) checkWritable() error {
	if err := tx.Err(); err != nil || tx.Writable() {
		return err
	}
	return paged.ErrReadOnlyTx
}

func (tx *Tx) assured() bool {
	return tx.bulk || tx.edgeChanges <= assuredEdgeChanges && tx.nodeChanges <= assuredNodeChanges
}

// bound keeps what the transaction holds in memory within limits.
func (tx *Tx) bound() error {
	large := tx.pages.Buffered() > maxBuffered
	switch {
	case large && tx.assured():
		tx.pages.Fork()
	case large || !tx.bulk && tx.edgeChanges+tx.nodeChanges > maxChanges:
		tx.Fail(errUpdateTooLarge)
	}
	if tx.pages.Forked() {
		tx.pages.Spill()
	}
	return tx.Err()
}

// finish completes all that derives from the transaction's changes.
func (tx *Tx) finish() error {
	tx.changes.Last = true
	tx.updateLabellings()
	tx.flushNames()
	tx.appendToFeed()
	if tx.reshapes > 0 {
		tx.root.Shape++
	}
	if tx.assured() {
		tx.pages.AllowFork()
	}
	encoded, err := tx.root.encode()
	if err != nil {
		return err
	}
	tx.pages.SetRoot(encoded)
	return tx.Err()
}

// Prefetch reads, in one or two round trips, the keys, labels, properties and
// communities of nodes, and with links their lists too. It does nothing on a
// local store.
func (tx *Tx) Prefetch(ids []NodeID, links bool) {
	if !tx.Remote() {
		return
	}
	var keys []paged.Key
	for _, id := range ids {
		keys = append(keys, keyColumn.Key(uint64(id)), nodeRecordKey(id))
		for _, meta := range tx.root.Labellings {
			keys = tx.index(meta).PropertyKeys(keys, id)
		}
		if links {
			keys = append(keys, adjacency.Key(uint64(id)))
		}
	}
	tx.pages.Fetch(keys)
	if links {
		tx.fetchLongLists(ids)
	}
}

func (tx *Tx) fetchLongLists(ids []NodeID) {
	indexes := make([]uint64, len(ids))
	for i, id := range ids {
		indexes[i] = uint64(id)
	}
	adjacency.FetchLong(tx.pages, indexes)
}

// appendShapeKeys appends the pages that a change to a node's edges touches.
func (tx *Tx) appendShapeKeys(keys []paged.Key, id NodeID) []paged.Key {
	keys = append(keys, keyColumn.Key(uint64(id)), adjacency.Key(uint64(id)), neighborCounts.Key(id), strengths.Key(id))
	for _, meta := range tx.root.Labellings {
		keys = append(keys, tx.index(meta).LabelKey(id))
	}
	return keys
}
