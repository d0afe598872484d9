package exec

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/kithdb/kith/query/internal/value"
	"github.com/kithdb/kith/store"
)

// Counts says what a statement has changed.
type Counts struct {
	NodesCreated, NodesDeleted int
	EdgesCreated, EdgesDeleted int
	PropertiesSet              int
	LabelsAdded, LabelsRemoved int
}

// assign applies entries to stored properties. A null removes one, and so does
// replace for all that entries leave out.
func (g *graph) assign(properties, entries map[string]any, replace bool) (map[string]any, error) {
	properties = orEmpty(properties)
	for name := range properties {
		if v, listed := entries[name]; v == nil && (listed || replace) {
			delete(properties, name)
			g.counts.PropertiesSet++
		}
	}
	for name, v := range entries {
		if v == nil {
			continue
		}
		if _, err := rebuild(v, refuseEntity); err != nil {
			return nil, err
		}
		properties[name] = v
		g.counts.PropertiesSet++
	}
	return properties, nil
}

func refuseEntity(entity any) (any, error) {
	return nil, fmt.Errorf("a property cannot hold %s", value.Describe(entity))
}

// without returns entries but for one name, and that name's value.
func without(entries map[string]any, name string) (rest map[string]any, v any, listed bool) {
	if v, listed = entries[name]; listed {
		entries = maps.Clone(entries)
		delete(entries, name)
	}
	return entries, v, listed
}

func (g *graph) putNode(node store.Node, entries map[string]any, replace bool) (err error) {
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		if err := g.tx.CheckProperty(name); err != nil {
			return err
		}
	}
	if node.Properties, err = g.assign(node.Properties, entries, replace); err != nil {
		return err
	}
	return g.tx.PutNode(node)
}

func (g *graph) createNode(labels []string, entries map[string]any) (value.Node, error) {
	entries, given, _ := without(entries, keyProperty)
	key, ok := value.Key(given)
	switch {
	case given == nil:
		key = randomUUID()
	case !ok:
		return 0, value.Mismatch("a string or a whole number as a key", given)
	default:
		g.counts.PropertiesSet++
	}
	g.tx.PrefetchKeys(key)
	if _, exists := g.tx.ID(key); exists {
		return 0, fmt.Errorf("the node %.200q already exists: MERGE it by its key alone, and SET the rest", key)
	}
	labels = slices.Compact(slices.Sorted(slices.Values(labels)))
	if err := g.putNode(store.Node{Key: key, Labels: labels}, entries, false); err != nil {
		return 0, err
	}
	g.counts.NodesCreated++
	g.counts.LabelsAdded += len(labels)
	id, _ := g.tx.ID(key)
	return value.Node(id), nil
}

func (g *graph) putEdge(edge store.Edge, entries map[string]any, replace bool) (err error) {
	entries, weight, _ := without(entries, weightProperty)
	if x, ok := value.Float(weight); ok {
		edge.Weight = x
		g.counts.PropertiesSet++
	} else if weight != nil {
		return value.Mismatch("a number as a weight", weight)
	} else if replace {
		edge.Weight = 1
	}
	if edge.Properties, err = g.assign(edge.Properties, entries, replace); err != nil {
		return err
	}
	return g.tx.PutEdge(edge, false)
}

func (g *graph) createEdge(id value.EdgeID, entries map[string]any) (value.Edge, error) {
	if g.isDeleted(id.From) || g.isDeleted(id.To) {
		return value.Edge{}, errDeleted
	}
	edge := store.Edge{From: g.key(id.From), To: g.key(id.To), Type: id.Type}
	if _, exists := g.findEdge(id); exists {
		return value.Edge{}, fmt.Errorf("the edge %.80q -[%s]-> %.80q already exists: MERGE it without properties, and SET those", edge.From, edge.Type, edge.To)
	}
	if err := g.putEdge(edge, entries, true); err != nil {
		return value.Edge{}, err
	}
	g.counts.EdgesCreated++
	link, _ := g.findEdge(id)
	return edgeOf(link), g.tx.Err()
}

func (g *graph) setProperties(entity any, entries map[string]any, replace bool) error {
	if edge, ok := entity.(value.Edge); ok {
		if weight, listed := entries[weightProperty]; listed && weight == nil && !replace {
			return errors.New("an edge always has a weight: set it to 1")
		}
		link, err := g.current(edge)
		if err != nil {
			return err
		}
		g.edgesChanged = true
		return g.putEdge(g.tx.EdgeOf(link), entries, replace)
	}
	node, err := g.stored(entity.(value.Node))
	if err != nil {
		return err
	}
	entries, given, listed := without(entries, keyProperty)
	if key, _ := value.Key(given); listed && key != node.Key {
		return errors.New("a node's key cannot change: create a node with the new key")
	}
	return g.putNode(node, entries, replace)
}

func (g *graph) stored(node value.Node) (store.Node, error) {
	if g.isDeleted(node) {
		return store.Node{}, errDeleted
	}
	return g.tx.StoredNode(store.NodeID(node)), g.tx.Err()
}

// copyable returns what SET a = b takes from b: neither a key nor what labellings provide.
func (g *graph) copyable(entity any) (map[string]any, error) {
	if id, ok := entity.(value.Node); ok {
		node, err := g.stored(id)
		return node.Properties, err
	}
	properties, err := g.properties(entity)
	if err == nil {
		properties[weightProperty], err = g.property(entity, weightProperty)
	}
	return properties, err
}

func (g *graph) setLabels(id value.Node, labels []string, remove bool) error {
	node, err := g.stored(id)
	if err != nil {
		return err
	}
	for _, label := range labels {
		switch i := slices.Index(node.Labels, label); {
		case remove && i >= 0:
			node.Labels = slices.Delete(node.Labels, i, i+1)
			g.counts.LabelsRemoved++
		case !remove && i < 0:
			node.Labels = append(node.Labels, label)
			g.counts.LabelsAdded++
		}
	}
	return g.tx.PutNode(node)
}

func (g *graph) deleteEdge(edge value.Edge) error {
	if g.edgesChanged = true; g.isDeleted(edge) {
		return nil
	}
	g.counts.EdgesDeleted++
	return g.tx.DeleteEdge(g.key(edge.From), g.key(edge.To), edge.Type, false)
}

func (g *graph) deleteNode(node value.Node, detach bool) error {
	if g.isDeleted(node) {
		return nil
	}
	key := g.key(node)
	for range g.tx.Links(store.NodeID(node), store.Both) {
		if !detach {
			return fmt.Errorf("the node %.200q still has edges: delete them too, or use DETACH DELETE", key)
		}
		g.counts.EdgesDeleted++
	}
	if g.deleted == nil {
		g.deleted = map[value.Node]string{}
	}
	g.deleted[node], g.edgesChanged = key, true
	g.counts.NodesDeleted++
	return g.tx.DeleteNode(key)
}
