package store

import (
	"fmt"
	"iter"
	"maps"
	"reflect"

	"github.com/kithdb/kith/internal/paged"
)

// Node returns a node. Its properties include those that labellings provide.
func (tx *Tx) Node(key string) (Node, error) {
	id, err := tx.Lookup(key)
	if err != nil {
		return Node{}, err
	}
	return tx.NodeByID(id), tx.Err()
}

// NodeByID is Node for an id.
func (tx *Tx) NodeByID(id NodeID) Node {
	node := tx.StoredNode(id)
	tx.updateLabellings()
	for _, meta := range tx.root.Labellings {
		labelling := tx.index(meta)
		if labelling.Of(id) == 0 {
			continue
		}
		if node.Properties == nil {
			node.Properties = map[string]any{}
		}
		for i, name := range meta.PropertyNames() {
			node.Properties[name] = labelling.Property(id, i)
		}
	}
	return node
}

// StoredNode is NodeByID without the properties that labellings provide.
func (tx *Tx) StoredNode(id NodeID) Node {
	r := tx.record(id)
	return Node{Key: tx.Key(id), Labels: r.labels, Properties: r.properties}
}

// Property returns one property of a node, or nil: its key, what a labelling
// provides, or an ordinary one.
func (tx *Tx) Property(id NodeID, name string) any {
	if name == keyProperty {
		return tx.Key(id)
	}
	if meta, _ := tx.provider(name); meta != nil {
		tx.updateLabellings()
		// Following an import may replace the labelling.
		meta, index := tx.provider(name)
		return tx.index(meta).Property(id, index)
	}
	return tx.record(id).properties[name]
}

// Labels returns a node's labels, sorted.
func (tx *Tx) Labels(id NodeID) []string {
	labels, _, err := decodeLabels(tx.pages.Get(nodeRecordKey(id)))
	tx.Fail(err)
	return labels
}

// WithLabel yields the nodes that have a label, in order of id.
func (tx *Tx) WithLabel(label string) iter.Seq[NodeID] {
	return func(yield func(NodeID) bool) {
		// The list may be that of another label with the same hash.
		if tx.labelCount(label) == 0 {
			return
		}
		for entry := range labelLists.From(tx.pages, nameHash(label), 0) {
			if !yield(entry.ID) {
				return
			}
		}
	}
}

// labelCount returns the number of nodes that have a label.
func (tx *Tx) labelCount(label string) int { return int(tx.nameCount(classLabel, label)) }

// NodeCount returns the number of nodes.
func (tx *Tx) NodeCount() int { return tx.root.Nodes }

// Nodes yields every node in order of id. A failure is the last thing yielded.
func (tx *Tx) Nodes() iter.Seq2[Node, error] {
	return func(yield func(Node, error) bool) {
		for batch := range batches(tx.IDs()) {
			tx.Prefetch(batch, false)
			for _, id := range batch {
				node := tx.NodeByID(id)
				if tx.Err() != nil {
					break
				}
				if node.Key != "" && !yield(node, nil) {
					return
				}
			}
		}
		if err := tx.Err(); err != nil {
			yield(Node{}, err)
		}
	}
}

// batches groups items into slices that are worth one round trip.
func batches[T any](items iter.Seq[T]) iter.Seq[[]T] {
	const size = 512
	return func(yield func([]T) bool) {
		var batch []T
		for item := range items {
			if batch = append(batch, item); len(batch) == size {
				if !yield(batch) {
					return
				}
				batch = batch[:0]
			}
		}
		if len(batch) > 0 {
			yield(batch)
		}
	}
}

// CheckProperty refuses a name that an ordinary node property may not have.
func (tx *Tx) CheckProperty(name string) error {
	if name == keyProperty {
		return fmt.Errorf("property %q: %w by the node's own key, which cannot change", name, ErrReservedName)
	}
	if meta, _ := tx.provider(name); meta != nil {
		return fmt.Errorf("property %q: %w by the labelling %q, whose values come from its method", name, ErrReservedName, meta.Name)
	}
	return nil
}

// PutNode creates a node, or replaces its labels and properties. A property
// that a labelling provides is refused, unless it has the value that Node gave.
func (tx *Tx) PutNode(node Node) error {
	if err := tx.checkWritable(); err != nil {
		return err
	}
	if err := checkKey(node.Key); err != nil {
		return err
	}
	tx.PrefetchKeys(node.Key)
	properties, err := tx.ordinaryProperties(node)
	if err != nil {
		return fmt.Errorf("node %q: %w", node.Key, err)
	}
	r, encoded, err := newRecord(node.Labels, properties)
	if err != nil {
		return fmt.Errorf("node %q: %w", node.Key, err)
	}
	var old record
	id, exists := tx.ID(node.Key)
	if exists {
		old = tx.record(id)
	} else {
		id = tx.ensureNode(node.Key)
	}
	tx.replaceRecord(id, old, r, encoded)
	tx.nodeChanges++
	return tx.bound()
}

func (tx *Tx) ordinaryProperties(node Node) (map[string]any, error) {
	ordinary := node.Properties
	for name, value := range node.Properties {
		err := tx.CheckProperty(name)
		if err == nil {
			continue
		}
		if id, ok := tx.ID(node.Key); !ok || name == keyProperty || value == nil || !reflect.DeepEqual(value, tx.Property(id, name)) {
			return nil, err
		}
		ordinary = maps.Clone(ordinary)
		delete(ordinary, name)
	}
	return ordinary, nil
}

// DeleteNode removes a node and all its edges, however many they are.
func (tx *Tx) DeleteNode(key string) error {
	if err := tx.checkWritable(); err != nil {
		return err
	}
	tx.PrefetchKeys(key)
	id, err := tx.Lookup(key)
	if err != nil {
		return err
	}
	tx.nodeChanges++
	for batch := range batches(pairs(adjacency.Read(tx.pages, uint64(id), nil))) {
		tx.fetchShapes(batch)
		for _, pair := range batch {
			tx.detach(id, pair)
		}
		if err := tx.bound(); err != nil {
			return err
		}
	}
	adjacency.Clear(tx.pages, uint64(id))
	tx.setDegree(id, degree{})
	tx.replaceRecord(id, tx.record(id), record{}, nil)
	tx.removeKey(id, key)
	tx.nodeDeleted(id, key)
	return tx.bound()
}

func (tx *Tx) fetchShapes(pairs [][]paged.Entry) {
	if !tx.Remote() {
		return
	}
	var keys []paged.Key
	for _, pair := range pairs {
		keys = tx.appendShapeKeys(keys, pair[0].ID)
	}
	tx.pages.Fetch(keys)
}
