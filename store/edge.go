package store

import (
	"fmt"
	"iter"
	"slices"

	"github.com/kithdb/kith/internal/paged"
)

// Link is an edge between ids, without its properties.
type Link struct {
	From, To NodeID
	Type     string
	Weight   float64

	number     uint16
	properties bool
}

func (tx *Tx) link(id NodeID, entry paged.Entry) Link {
	link := Link{From: id, To: entry.ID, Weight: entry.Weight, number: entry.Type, properties: entry.Properties}
	if entry.Incoming {
		link.From, link.To = entry.ID, id
	}
	if int(entry.Type) >= len(tx.root.Types) {
		tx.Fail(paged.Corrupt("node %d has an edge of the unknown type %d", id, entry.Type))
		return link
	}
	link.Type = tx.root.Types[entry.Type].Name
	return link
}

// Links yields the edges at a node, in order of the other end's id. A loop
// comes once, whatever the direction.
func (tx *Tx) Links(id NodeID, direction Direction) iter.Seq[Link] {
	return func(yield func(Link) bool) {
		for entry := range adjacency.From(tx.pages, uint64(id), 0) {
			wanted := direction == Both || entry.ID == id || entry.Incoming == (direction == Incoming)
			if wanted && !yield(tx.link(id, entry)) {
				return
			}
		}
	}
}

// LinksBetween returns the edges between two nodes, in both directions.
func (tx *Tx) LinksBetween(id, other NodeID) []Link {
	var links []Link
	for _, entry := range adjacency.Find(tx.pages, uint64(id), other) {
		links = append(links, tx.link(id, entry))
	}
	return links
}

// LinkProperties returns an edge's properties.
func (tx *Tx) LinkProperties(link Link) map[string]any {
	if !link.properties {
		return nil
	}
	properties, err := decodeProperties(tx.pages.Get(edgePropertiesKey(link.From, link.To, link.number)))
	tx.Fail(err)
	return properties
}

// PrefetchLinks reads, in one round trip, the properties of edges and the keys
// of their ends. It does nothing on a local store.
func (tx *Tx) PrefetchLinks(links []Link) {
	if !tx.Remote() {
		return
	}
	var keys []paged.Key
	for _, link := range links {
		keys = append(keys, keyColumn.Key(uint64(link.From)), keyColumn.Key(uint64(link.To)))
		if link.properties {
			keys = append(keys, edgePropertiesKey(link.From, link.To, link.number))
		}
	}
	tx.pages.Fetch(keys)
}

// EdgeOf returns the edge of a link, with its ends' keys and its properties.
func (tx *Tx) EdgeOf(link Link) Edge {
	return Edge{From: tx.Key(link.From), To: tx.Key(link.To), Type: link.Type, Weight: link.Weight, Properties: tx.LinkProperties(link)}
}

// Edges yields every edge. A failure is the last thing yielded.
func (tx *Tx) Edges() iter.Seq2[Edge, error] {
	return tx.edgesOf(func(yield func(Link) bool) {
		for batch := range batches(tx.IDs()) {
			tx.prefetchLists(batch)
			for _, id := range batch {
				for link := range tx.Links(id, Outgoing) {
					if !yield(link) {
						return
					}
				}
			}
		}
	})
}

// EdgesAt yields the edges at a node. A failure is the last thing yielded.
func (tx *Tx) EdgesAt(key string, direction Direction) iter.Seq2[Edge, error] {
	return func(yield func(Edge, error) bool) {
		id, err := tx.Lookup(key)
		if err != nil {
			yield(Edge{}, err)
			return
		}
		tx.edgesOf(tx.Links(id, direction))(yield)
	}
}

func (tx *Tx) edgesOf(links iter.Seq[Link]) iter.Seq2[Edge, error] {
	return func(yield func(Edge, error) bool) {
		changes := tx.edgeChanges + tx.nodeChanges
		for batch := range batches(links) {
			tx.PrefetchLinks(batch)
			for _, link := range batch {
				present := true
				if tx.edgeChanges+tx.nodeChanges != changes {
					link, present = tx.findLink(link.From, link.To, link.number)
				}
				edge := tx.EdgeOf(link)
				if err := tx.Err(); err != nil {
					yield(Edge{}, err)
					return
				}
				if present && !yield(edge, nil) {
					return
				}
			}
		}
		if err := tx.Err(); err != nil {
			yield(Edge{}, err)
		}
	}
}

func (tx *Tx) findLink(from, to NodeID, number uint16) (Link, bool) {
	pair := adjacency.Find(tx.pages, uint64(from), to)
	if i := indexOf(pair, number, false); i >= 0 {
		return tx.link(from, pair[i]), true
	}
	return Link{}, false
}

func indexOf(pair []paged.Entry, number uint16, incoming bool) int {
	return slices.IndexFunc(pair, func(e paged.Entry) bool { return e.Type == number && e.Incoming == incoming })
}

// located is an edge that exists, with the pair that holds it.
type located struct {
	from, to NodeID
	pair     []paged.Entry
	// forward and reverse index the pair, or are -1.
	forward, reverse int
}

func (tx *Tx) locate(from, to, edgeType string, undirected bool) (at located, err error) {
	tx.PrefetchKeys(from, to)
	if at.from, err = tx.Lookup(from); err == nil {
		at.to, err = tx.Lookup(to)
	}
	if err != nil {
		if tx.Err() != nil {
			return at, tx.Err()
		}
		return at, fmt.Errorf("%w: %s: %w", ErrEdgeNotFound, describeEdge(from, to, edgeType), err)
	}
	at.pair, at.forward, at.reverse = adjacency.Find(tx.pages, uint64(at.from), at.to), -1, -1
	if number, ok := tx.root.findType(edgeType); ok {
		at.forward, at.reverse = indexOf(at.pair, number, false), indexOf(at.pair, number, true)
	}
	if err := tx.Err(); err != nil || at.forward >= 0 || undirected && at.reverse >= 0 {
		return at, err
	}
	hint := ""
	if at.reverse >= 0 {
		hint = fmt.Sprintf(" (the reverse %s exists: swap the ends, or treat the graph as undirected)", describeEdge(to, from, edgeType))
	} else if len(at.pair) > 0 {
		hint = fmt.Sprintf(" (they are joined by an edge of type %q)", tx.link(at.from, at.pair[0]).Type)
	}
	return at, fmt.Errorf("%w: %s%s", ErrEdgeNotFound, describeEdge(from, to, edgeType), hint)
}

// Edge returns one edge. If undirected, the reverse edge serves as well.
func (tx *Tx) Edge(from, to, edgeType string, undirected bool) (Edge, error) {
	at, err := tx.locate(from, to, edgeType, undirected)
	if err != nil {
		return Edge{}, err
	}
	found := at.forward
	if found < 0 {
		found = at.reverse
	}
	return tx.EdgeOf(tx.link(at.from, at.pair[found])), tx.Err()
}

// PutEdge creates an edge, and its ends if need be, or replaces it. If
// undirected, the reverse edge is the same one, and keeps its direction.
func (tx *Tx) PutEdge(edge Edge, undirected bool) error {
	if err := tx.checkWritable(); err != nil {
		return err
	}
	properties, err := checkEdge(&edge)
	if err != nil {
		return err
	}
	number, err := tx.root.addType(edge.Type)
	if err != nil {
		return err
	}
	tx.PrefetchKeys(edge.From, edge.To)
	from, to := tx.ensureNode(edge.From), tx.ensureNode(edge.To)
	tx.putEntry(from, paged.Entry{ID: to, Type: number, Properties: properties != nil, Weight: max(edge.Weight, 0)}, properties, undirected)
	tx.edgeChanges++
	return tx.bound()
}

func (tx *Tx) putEntry(id NodeID, entry paged.Entry, properties []byte, undirected bool) {
	before := adjacency.Find(tx.pages, uint64(id), entry.ID)
	after := tx.mergeEntry(id, slices.Clone(before), entry, properties, undirected)
	tx.replacePair(id, entry.ID, before, after)
}

// mergeEntry writes an edge into a pair of id's list, and stores its properties.
func (tx *Tx) mergeEntry(id NodeID, pair []paged.Entry, entry paged.Entry, properties []byte, undirected bool) []paged.Entry {
	pair, entry, replaced := withEntry(pair, entry, undirected)
	for _, old := range replaced {
		if old.Properties {
			tx.pages.Put(propertiesKey(id, old), nil)
		}
	}
	if entry.Properties {
		tx.pages.Put(propertiesKey(id, entry), properties)
	}
	return pair
}

// withEntry puts an entry in a pair, in place. It returns the entry as it was
// placed, and those that it replaced.
func withEntry(pair []paged.Entry, entry paged.Entry, undirected bool) (after []paged.Entry, placed paged.Entry, replaced [2]paged.Entry) {
	count := 0
	pair = slices.DeleteFunc(pair, func(old paged.Entry) bool {
		same := count < len(replaced) && old.Type == entry.Type && (undirected || old.Incoming == entry.Incoming)
		if same {
			replaced[count] = old
			count++
		}
		return same
	})
	if count == 1 {
		entry.Incoming = replaced[0].Incoming
	}
	at, _ := slices.BinarySearchFunc(pair, entry, paged.Entry.Compare)
	return slices.Insert(pair, at, entry), entry, replaced
}

// DeleteEdge removes an edge. If undirected, it removes the reverse edge too,
// and either is enough.
func (tx *Tx) DeleteEdge(from, to, edgeType string, undirected bool) error {
	if err := tx.checkWritable(); err != nil {
		return err
	}
	at, err := tx.locate(from, to, edgeType, undirected)
	if err != nil {
		return err
	}
	var after []paged.Entry
	for i, entry := range at.pair {
		switch {
		case i != at.forward && (i != at.reverse || !undirected):
			after = append(after, entry)
		case entry.Properties:
			tx.pages.Put(propertiesKey(at.from, entry), nil)
		}
	}
	tx.replacePair(at.from, at.to, at.pair, after)
	tx.edgeChanges++
	return tx.bound()
}
