package labels

import (
	"iter"

	"github.com/kithdb/kith/internal/paged"
)

// Changes is what happened to the graph since its labellings were last told.
type Changes struct {
	// Some is set if anything did, listed here or not.
	Some bool
	// Added holds new nodes, some of which may be in Deleted too.
	Added []uint32
	// Deleted holds the key of each deleted node.
	Deleted map[uint32]string
	Edges   []EdgesChange
	// Rewritten is set after a bulk load, whose changes are not listed.
	Rewritten bool
	// Last is set when the transaction is about to commit.
	Last bool
}

// Delete notes that a node is gone.
func (c *Changes) Delete(id uint32, key string) {
	if c.Deleted == nil {
		c.Deleted = map[uint32]string{}
	}
	c.Deleted[id] = key
}

// EdgesChange is a change to the edges between two nodes, as A's list has them.
type EdgesChange struct {
	A, B          uint32
	Before, After []paged.Entry
}

// PairChange is a change to the weight between two nodes, in some view.
type PairChange struct {
	A, B          uint32
	Before, After float64
}

// Lists is what the repair of a labelling asks of a view, beyond its arcs.
type Lists interface {
	// PairChanges yields the changes that the view shows, in the order they were made.
	PairChanges(*Changes) iter.Seq[PairChange]
	// Long reports whether a node's list is long enough to be stored in chunks.
	Long(id uint32) bool
	// Prefetch reads together the keys and lists of nodes.
	Prefetch(ids []uint32)
}
