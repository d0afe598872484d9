package store

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/kithdb/kith/internal/bulk"
	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/internal/paged"
	"github.com/kithdb/kith/store/kv"
)

// Rebuild derives again, all at once, everything that [Tx.Check] compares: the
// key and label indexes, incoming edges, degrees, counts, and each labelling's
// members and totals. Keys, properties, outgoing edges and each node's community
// are taken as right; what points to a missing node is dropped. A labelling that
// leaves a node out becomes stale.
func (s *Store) Rebuild(ctx context.Context) error {
	return s.Update(ctx, func(tx *Tx) error {
		tx.bulk, tx.following = true, true
		tx.pages.Fork()
		present := tx.rebuildKeys()
		tx.rebuildRecords(present)
		if err := tx.rebuildLists(present); err != nil {
			return err
		}
		for _, meta := range tx.root.Labellings {
			tx.rebuildLabelling(meta, present)
		}
		if _, err := tx.ChangesAfter(tx.root.Feed.Dropped); errors.Is(err, kv.ErrCorrupt) {
			tx.restartFeed(tx.root.Feed.Last)
		} else {
			tx.Fail(err)
		}
		return tx.Err()
	})
}

func (tx *Tx) rebuildKeys() (present []bool) {
	tx.pages.Clear(spaceBuckets)
	tx.root.HashSeed = rand.Uint64()
	var slots []uint64
	tx.Fail(keyColumn.Scan(tx.pages, 0, math.MaxUint32, func(id uint64, key []byte) error {
		slots = append(slots, id<<32|uint64(tx.root.hash(string(key))))
		tx.root.NextID = max(tx.root.NextID, NodeID(id)+1)
		return nil
	}))
	tx.root.Nodes, tx.root.Buckets = len(slots), uint32(len(slots)/bucketLoad+1)
	tx.indexKeys(slots)
	return tx.presence()
}

func (tx *Tx) clearLists(lists paged.Lists) {
	for space := range paged.Space(paged.ListSpaces) {
		tx.pages.Clear(paged.Space(lists) + space)
	}
}

func (tx *Tx) rebuildRecords(present []bool) {
	tx.Fail(tx.pages.ScanSpace(spaceNames, func(page paged.Page) error {
		// Nothing else records the ids of dropped labellings.
		if _, _, malformed := decodeName(page.Bytes); malformed != nil || nameClass(page.Key.Part) != classDropped {
			tx.pages.Put(page.Key, nil)
		}
		return tx.Err()
	}))
	tx.clearLists(labelLists)
	labelled := map[string][]NodeID{}
	tx.eachRecord(func(id NodeID, r record) {
		if int(id) >= len(present) || !present[id] {
			tx.pages.Put(nodeRecordKey(id), nil)
			return
		}
		tx.countRecord(r, 1)
		for _, label := range r.labels {
			labelled[label] = append(labelled[label], id)
		}
	})
	for label, ids := range labelled {
		tx.addToLabel(label, ids)
	}
}

// rebuildLists loads the outgoing edges as an import would.
func (tx *Tx) rebuildLists(present []bool) error {
	loader := newLoader(0)
	defer loader.close()
	err := adjacency.Scan(tx.pages, 0, uint64(len(present)), func(index uint64, list []paged.Entry) (err error) {
		id := NodeID(index)
		for _, entry := range list {
			if err != nil || entry.Incoming || !present[id] || int(entry.ID) >= len(present) || !present[entry.ID] || int(entry.Type) >= len(tx.root.Types) {
				continue
			}
			details := bulk.Details{Type: entry.Type, Weight: entry.Weight}
			if entry.Properties {
				details.Properties = tx.pages.Get(propertiesKey(id, entry))
			}
			err = loader.edges.Add(id, entry.ID, &details)
		}
		return err
	})
	if err != nil {
		return err
	}
	tx.clearLists(adjacency)
	for _, space := range []paged.Space{spaceEdgeProperties, paged.Space(neighborCounts), paged.Space(strengths)} {
		tx.pages.Clear(space)
	}
	tx.root.All = counts{}
	for number := range tx.root.Types {
		tx.root.Types[number].Counts = counts{}
	}
	writer := listWriter{tx: tx}
	_, err = loader.lists(tx.Context(), unchangedIDs(len(present), len(tx.root.Types)), writer.rewrite)
	// The graph is what it was, so labellings are not to be told of a change.
	tx.changes = labels.Changes{}
	return err
}

func (tx *Tx) rebuildLabelling(meta *labels.Meta, present []bool) {
	index := tx.index(meta)
	of := index.All(uint32(len(present)))
	for node := range of {
		if !present[node] {
			of[node] = 0
		} else if of[node] == 0 {
			meta.Stale = true
		}
	}
	c := tx.takeCensus(meta, of)
	var communities []labels.Entry
	var apart []uint32
	for id, community := range c.communities {
		communities = append(communities, labels.Entry{ID: id, Community: *community})
		if c.parts[id] > 1 {
			apart = append(apart, id)
		}
	}
	index.Rebuild(of, communities)
	if meta.Pairs = c.pairs; meta.Following() {
		index.Push(labels.Unsure, apart)
	} else if len(apart) > 0 {
		meta.Stale = true
	}
	tx.announce(LabellingChange{Labelling: meta.Name, Reset: true})
}
