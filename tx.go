package kith

import (
	"iter"
	"maps"

	"github.com/kithdb/kith/store"
	"github.com/kithdb/kith/store/kv"
)

// Tx reads one snapshot of the graph and, in an Update, changes it. Its reads
// see its own writes. A write that is refused as invalid changes nothing, and
// the Tx can go on.
type Tx struct {
	db    *DB
	store *store.Tx
}

// Labels gives a node labels. For AddNode.
func Labels(labels ...string) Option {
	return option("Labels", callAddNode, func(s *settings) { s.labels = append(s.labels, labels...) })
}

// Properties gives a node or an edge properties. A value is nil, a bool, a
// number, a string, or a slice or string-keyed map of such; it is read back as
// nil, bool, int64, float64, string, []any or map[string]any. For AddNode and
// AddEdge.
func Properties(properties map[string]any) Option {
	return option("Properties", callAddNode|callAddEdge, func(s *settings) {
		if s.properties == nil {
			s.properties = map[string]any{}
		}
		maps.Copy(s.properties, properties)
	})
}

// Type names an edge's type, by default LINK. For AddEdge, Edge and DeleteEdge,
// and for Import, where it is the type of the edges that the file gives none.
func Type(name string) Option {
	return option("Type", callAddEdge|callFindEdge|callImport, func(s *settings) { s.edgeType = name })
}

// Weight gives an edge's weight, by default 1. For AddEdge.
func Weight(weight float64) Option {
	return option("Weight", callAddEdge, func(s *settings) { s.weight = weight })
}

// Undirected makes an edge and its reverse the same one. For AddEdge, Edge,
// DeleteEdge, Load and Import.
func Undirected() Option {
	return option("Undirected", callAddEdge|callFindEdge|callLoad|callImport, func(s *settings) { s.undirected = true })
}

// AddNode creates a node, or adds labels and properties to the one that exists.
func (tx *Tx) AddNode(key string, options ...Option) error {
	s, err := gather(callAddNode, "AddNode", options)
	if err != nil {
		return err
	}
	node := Node{Key: key}
	tx.store.PrefetchKeys(key)
	if id, ok := tx.store.ID(key); ok {
		node = tx.store.StoredNode(id)
	}
	if node.Labels = append(node.Labels, s.labels...); node.Properties == nil {
		node.Properties = map[string]any{}
	}
	for name, value := range s.properties {
		if err := tx.store.CheckProperty(name); err != nil {
			return err
		}
		node.Properties[name] = value
	}
	return tx.store.PutNode(node)
}

// PutNode creates a node, or replaces all its labels and properties. Those that
// labellings provide may be left out, or left as [Tx.Node] gave them.
func (tx *Tx) PutNode(node Node) error { return tx.store.PutNode(node) }

// DeleteNode removes a node and its edges.
func (tx *Tx) DeleteNode(key string) error { return tx.store.DeleteNode(key) }

// Node returns a node. Its properties include those that labellings provide.
func (tx *Tx) Node(key string) (Node, error) { return tx.store.Node(key) }

// HasNode reports whether a node exists.
func (tx *Tx) HasNode(key string) (bool, error) {
	_, ok := tx.store.ID(key)
	return ok, tx.store.Err()
}

// Nodes yields every node. A failure is the last thing yielded.
func (tx *Tx) Nodes() iter.Seq2[Node, error] { return tx.store.Nodes() }

// AddEdge creates an edge, and its ends if need be, or replaces it.
func (tx *Tx) AddEdge(from, to string, options ...Option) error {
	s, err := gather(callAddEdge, "AddEdge", options)
	if err != nil {
		return err
	}
	return tx.store.PutEdge(Edge{From: from, To: to, Type: s.edgeType, Weight: s.weight, Properties: s.properties}, s.undirected)
}

// DeleteEdge removes an edge, or fails with [ErrEdgeNotFound].
func (tx *Tx) DeleteEdge(from, to string, options ...Option) error {
	s, err := gather(callFindEdge, "DeleteEdge", options)
	if err != nil {
		return err
	}
	return tx.store.DeleteEdge(from, to, s.edgeType, s.undirected)
}

// Edge returns an edge, or fails with [ErrEdgeNotFound].
func (tx *Tx) Edge(from, to string, options ...Option) (Edge, error) {
	s, err := gather(callFindEdge, "Edge", options)
	if err != nil {
		return Edge{}, err
	}
	return tx.store.Edge(from, to, s.edgeType, s.undirected)
}

// Edges yields every edge. A failure is the last thing yielded.
func (tx *Tx) Edges() iter.Seq2[Edge, error] { return tx.store.Edges() }

// EdgesAt yields the edges at a node. A failure is the last thing yielded.
func (tx *Tx) EdgesAt(key string, direction Direction) iter.Seq2[Edge, error] {
	return tx.store.EdgesAt(key, direction)
}

// Neighbors returns the keys at the other ends of a node's edges, each once.
func (tx *Tx) Neighbors(key string, direction Direction) ([]string, error) {
	id, err := tx.store.Lookup(key)
	if err != nil {
		return nil, err
	}
	var ids []store.NodeID
	for link := range tx.store.Links(id, direction) {
		other := link.To
		if other == id {
			other = link.From
		}
		if len(ids) == 0 || ids[len(ids)-1] != other {
			ids = append(ids, other)
		}
	}
	return tx.keys(ids)
}

func (tx *Tx) keys(ids []store.NodeID) ([]string, error) {
	keys := tx.store.Keys(ids)
	if err := tx.store.Err(); err != nil {
		return nil, err
	}
	return keys, nil
}

// Stats describes the database from its running totals.
func (tx *Tx) Stats() (Stats, error) { return tx.store.Stats() }

// Backend returns the backend's own transaction, for badgerkv.Txn.
func (tx *Tx) Backend() kv.Reader { return tx.store.Backend() }

// Prefetch reads together what it takes to find these nodes and to change their
// edges, which saves round trips on PostgreSQL. It does nothing on Badger.
func (tx *Tx) Prefetch(keys ...string) { tx.store.PrefetchKeys(keys...) }
