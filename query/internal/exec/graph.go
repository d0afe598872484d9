package exec

import (
	"errors"
	"iter"
	"slices"

	"github.com/kithdb/kith/query/internal/value"
	"github.com/kithdb/kith/store"
)

// The properties that stand for a node's key and an edge's weight.
const (
	keyProperty    = "key"
	weightProperty = "weight"
)

var errDeleted = errors.New("the node or edge was deleted earlier in this statement")

// graph is the store as one statement reads and changes it.
type graph struct {
	tx *store.Tx
	// hops is how many edges the plan follows at most, which decides what to prefetch.
	hops int

	counts Counts
	// edgesChanged says that the Link in an edge value may be out of date.
	edgesChanged bool
	// deleted holds the keys of the nodes that the statement has deleted.
	deleted map[value.Node]string
}

// visitAll gives visit each item. On a remote store it first gives them to
// prefetch, in batches that start small so that LIMIT stays cheap.
func visitAll[T any](g *graph, items iter.Seq[T], prefetch func([]T), visit func(T) error) error {
	if g.tx.Remote() {
		items = prefetched(items, prefetch)
	}
	for item := range items {
		if err := visit(item); err != nil {
			return err
		}
	}
	return g.tx.Err()
}

func prefetched[T any](items iter.Seq[T], prefetch func([]T)) iter.Seq[T] {
	const first, most = 64, 1024
	return func(yield func(T) bool) {
		var batch []T
		flush := func() bool {
			prefetch(batch)
			return !slices.ContainsFunc(batch, func(item T) bool { return !yield(item) })
		}
		size := first
		for item := range items {
			if batch = append(batch, item); len(batch) == size {
				if !flush() {
					return
				}
				batch, size = batch[:0], min(4*size, most)
			}
		}
		if len(batch) > 0 {
			flush()
		}
	}
}

func (g *graph) visitNodes(ids iter.Seq[store.NodeID], visit func(value.Node) error) error {
	return visitAll(g, ids,
		func(batch []store.NodeID) { g.tx.Prefetch(batch, g.hops > 0) },
		func(id store.NodeID) error { return visit(value.Node(id)) })
}

func (g *graph) nodes(visit func(value.Node) error) error { return g.visitNodes(g.tx.IDs(), visit) }

func (g *graph) labelled(label string, visit func(value.Node) error) error {
	return g.visitNodes(g.tx.WithLabel(label), visit)
}

func (g *graph) withKeys(keys []string, visit func(value.Node) error) error {
	return g.visitNodes(func(yield func(store.NodeID) bool) {
		for batch := range slices.Chunk(keys, 1024) {
			g.tx.PrefetchKeys(batch...)
			for _, key := range batch {
				if id, ok := g.tx.ID(key); ok && !yield(id) {
					return
				}
			}
		}
	}, visit)
}

func (g *graph) isLabelling(name string) bool { return g.tx.HasLabelling(name) }

func (g *graph) members(labelling string, communities []int64, visit func(value.Node) error) error {
	return g.visitNodes(func(yield func(store.NodeID) bool) {
		for _, community := range communities {
			for id := range g.tx.Members(labelling, community) {
				if !yield(id) {
					return
				}
			}
		}
	}, visit)
}

func edgeOf(link store.Link) value.Edge {
	return value.Edge{EdgeID: value.EdgeID{From: value.Node(link.From), To: value.Node(link.To), Type: link.Type}, Link: link}
}

// edges visits the edges at a node that have one of the types, if any are given. A loop comes once.
func (g *graph) edges(node value.Node, direction store.Direction, types []string, visit func(value.Edge) error) error {
	links := func(yield func(store.Link) bool) {
		for link := range g.tx.Links(store.NodeID(node), direction) {
			if (types == nil || slices.Contains(types, link.Type)) && !yield(link) {
				return
			}
		}
	}
	prefetch := func(batch []store.Link) {
		ends := make([]store.NodeID, len(batch))
		for i, link := range batch {
			ends[i] = store.NodeID(farEnd(edgeOf(link), node))
		}
		g.tx.Prefetch(ends, g.hops > 1)
		g.tx.PrefetchLinks(batch)
	}
	return visitAll(g, links, prefetch, func(link store.Link) error { return visit(edgeOf(link)) })
}

// between is edges, for those that lead to one other node.
func (g *graph) between(node, other value.Node, direction store.Direction, types []string, visit func(value.Edge) error) error {
	for _, link := range g.tx.LinksBetween(store.NodeID(node), store.NodeID(other)) {
		edge := edgeOf(link)
		if direction == store.Outgoing && edge.From != node || direction == store.Incoming && edge.To != node ||
			types != nil && !slices.Contains(types, edge.Type) {
			continue
		}
		if err := visit(edge); err != nil {
			return err
		}
	}
	return g.tx.Err()
}

func (g *graph) findEdge(id value.EdgeID) (store.Link, bool) {
	for _, link := range g.tx.LinksBetween(store.NodeID(id.From), store.NodeID(id.To)) {
		if edgeOf(link).EdgeID == id {
			return link, true
		}
	}
	return store.Link{}, false
}

// current returns an edge as it is now.
func (g *graph) current(edge value.Edge) (store.Link, error) {
	if !g.edgesChanged {
		return edge.Link, nil
	}
	link, ok := g.findEdge(edge.EdgeID)
	if !ok {
		return edge.Link, errDeleted
	}
	return link, nil
}

func (g *graph) isDeleted(entity any) bool {
	if edge, ok := entity.(value.Edge); ok {
		_, err := g.current(edge)
		return err != nil
	}
	_, deleted := g.deleted[entity.(value.Node)]
	return deleted
}

// key also knows the nodes that the statement has deleted.
func (g *graph) key(node value.Node) string {
	if key, deleted := g.deleted[node]; deleted {
		return key
	}
	return g.tx.Key(store.NodeID(node))
}

func (g *graph) labels(node value.Node) ([]string, error) {
	if g.isDeleted(node) {
		return nil, errDeleted
	}
	return g.tx.Labels(store.NodeID(node)), nil
}

func (g *graph) property(entity any, name string) (any, error) {
	if node, ok := entity.(value.Node); ok {
		if name == keyProperty {
			return g.key(node), nil
		}
		if g.isDeleted(entity) {
			return nil, errDeleted
		}
		return g.tx.Property(store.NodeID(node), name), nil
	}
	link, err := g.current(entity.(value.Edge))
	if name == weightProperty || err != nil {
		return link.Weight, err
	}
	return g.tx.LinkProperties(link)[name], nil
}

// properties returns all but the key or the weight, in a map that the caller owns.
func (g *graph) properties(entity any) (map[string]any, error) {
	if g.isDeleted(entity) {
		return nil, errDeleted
	}
	_, properties, err := g.export(entity)
	return orEmpty(properties), err
}

func orEmpty(properties map[string]any) map[string]any {
	if properties == nil {
		return map[string]any{}
	}
	return properties
}

// export returns a store.Node or a store.Edge, and its properties. One that
// was deleted has none.
func (g *graph) export(entity any) (whole any, properties map[string]any, err error) {
	if node, ok := entity.(value.Node); ok {
		if g.isDeleted(entity) {
			return store.Node{Key: g.key(node)}, nil, nil
		}
		found := g.tx.NodeByID(store.NodeID(node))
		return found, found.Properties, g.tx.Err()
	}
	edge := entity.(value.Edge)
	link, gone := g.current(edge)
	if gone == nil {
		properties = g.tx.LinkProperties(link)
	}
	return store.Edge{From: g.key(edge.From), To: g.key(edge.To), Type: edge.Type, Weight: link.Weight, Properties: properties}, properties, g.tx.Err()
}
