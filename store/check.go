package store

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/internal/paged"
	"github.com/kithdb/kith/store/kv"
)

// maxFaults keeps the report on a wrecked database readable.
const maxFaults = 100

// audit compares everything that is derived with what it derives from.
type audit struct {
	*Tx
	faults  []string
	present []bool
}

// Check reads the whole database and describes each fault that it finds, up to
// a hundred. It returns an error only if it could not look.
func (tx *Tx) Check() (faults []string, err error) {
	tx.updateLabellings()
	tx.flushNames()
	if err := tx.Err(); err != nil {
		return nil, err
	}
	a := &audit{Tx: tx}
	steps := []func(){a.checkKeys, a.checkRecords, a.checkLists, a.checkFeed}
	for _, meta := range tx.root.Labellings {
		steps = append(steps, func() { a.checkLabelling(meta) })
	}
	for _, step := range steps {
		// Later steps would only echo what could not be read.
		if step(); errors.Is(tx.Err(), kv.ErrCorrupt) {
			return append(a.faults, tx.pages.Forgive().Error()), nil
		} else if tx.Err() != nil {
			return nil, tx.Err()
		}
	}
	return a.faults, nil
}

func (a *audit) fault(format string, args ...any) {
	if len(a.faults) < maxFaults && a.Err() == nil {
		a.faults = append(a.faults, fmt.Sprintf(format, args...))
	}
}

func (a *audit) exists(id NodeID) bool { return int(id) < len(a.present) && a.present[id] }

func (a *audit) checkKeys() {
	var hashes []uint32
	nodes := 0
	a.Fail(keyColumn.Scan(a.pages, 0, math.MaxUint32, func(id uint64, key []byte) error {
		if nodes++; id >= uint64(a.root.NextID) {
			a.fault("node %q has an id that was never given out", key)
			return nil
		}
		gap := int(id) + 1 - len(hashes)
		a.present, hashes = append(a.present, make([]bool, gap)...), append(hashes, make([]uint32, gap)...)
		a.present[id], hashes[id] = true, a.root.hash(string(key))
		return nil
	}))
	if nodes != a.root.Nodes {
		a.fault("there are %d nodes, and the count says %d", nodes, a.root.Nodes)
	}
	indexed := make([]bool, len(a.present))
	a.Fail(a.pages.ScanSpace(spaceBuckets, func(page paged.Page) error {
		sameHash := map[uint32]NodeID{}
		for hash, id := range slots(page.Bytes) {
			if !a.exists(id) || hashes[id] != hash || uint64(a.root.bucketOf(hash)) != page.Key.Page || indexed[id] {
				a.fault("the key index has a wrong entry for node %d", id)
				continue
			}
			if other, ok := sameHash[hash]; ok && a.Key(other) == a.Key(id) {
				a.fault("two nodes have the key %q", a.Key(id))
			}
			indexed[id], sameHash[hash] = true, id
		}
		return nil
	}))
	for id, present := range a.present {
		if present && !indexed[id] {
			a.fault("node %q is missing from the key index", a.Key(NodeID(id)))
		}
	}
}

// eachRecord visits the nodes that have labels or properties.
func (tx *Tx) eachRecord(visit func(id NodeID, r record)) {
	tx.Fail(tx.pages.ScanSpace(spaceNodeRecords, func(page paged.Page) error {
		r, err := decodeRecord(page.Bytes)
		if err == nil {
			visit(NodeID(page.Key.Page), r)
		}
		return err
	}))
}

func (a *audit) checkRecords() {
	labelled, labelCounts, propertyCounts := map[uint64][]paged.Entry{}, map[string]int64{}, map[string]int64{}
	a.eachRecord(func(id NodeID, r record) {
		if !a.exists(id) {
			a.fault("node %d does not exist, yet has labels or properties", id)
		}
		for _, label := range r.labels {
			labelCounts[label]++
			labelled[nameHash(label)] = append(labelled[nameHash(label)], paged.Member(id))
		}
		for name := range r.properties {
			if propertyCounts[name]++; propertyCounts[name] == 1 && a.CheckProperty(name) != nil {
				a.fault("the property %q is hidden by a labelling or the key", name)
			}
		}
	})
	if !maps.Equal(labelCounts, a.nameCounts(classLabel)) || !maps.Equal(propertyCounts, a.nameCounts(classProperty)) {
		a.fault("the counts of labels and properties are not those of the nodes")
	}
	a.Fail(labelLists.Audit(a.pages, func(hash uint64, entries []paged.Entry) {
		if !slices.Equal(entries, labelled[hash]) {
			a.fault("the index of a label does not list the nodes that have it")
		}
		delete(labelled, hash)
	}))
	if len(labelled) > 0 {
		a.fault("%d labels are missing from the label index", len(labelled))
	}
}

// fingerprint is the same for the two entries of one edge, and sums to the same
// over any two equal sets of edges.
func fingerprint(key paged.Key, entry paged.Entry) uint64 {
	mix := func(x uint64) uint64 {
		x = (x ^ x>>31) * 0x9E3779B97F4A7C15
		return (x ^ x>>29) * 0xBF58476D1CE4E5B9
	}
	if entry.Properties {
		key.Part |= 1 << 16
	}
	return mix(mix(mix(key.Page+1)+uint64(key.Part)) + math.Float64bits(entry.Weight))
}

func (a *audit) checkLists() {
	counts, weights := a.columnValues(neighborCounts), a.columnValues(strengths)
	want := root{Types: make([]edgeType, len(a.root.Types))}
	var unmirrored, unrecorded uint64
	a.Fail(adjacency.Audit(a.pages, func(index uint64, list []paged.Entry) {
		id := NodeID(index)
		if index > math.MaxUint32 || !a.exists(id) {
			a.fault("node %d does not exist, yet has edges", index)
			return
		}
		for _, entry := range list {
			key := propertiesKey(id, entry)
			switch {
			case !a.exists(entry.ID) || int(entry.Type) >= len(want.Types) || entry.ID == id && entry.Incoming:
				a.fault("node %q has an edge to a node, or of a type, that does not exist", a.Key(id))
			case entry.Incoming:
				unmirrored -= fingerprint(key, entry)
			case entry.ID != id:
				unmirrored += fingerprint(key, entry)
			}
			if entry.Properties && !entry.Incoming {
				unrecorded += fingerprint(key, paged.Entry{})
			}
		}
		for pair := range pairs(list) {
			if pair[0].ID >= id {
				want.account(pair, pair[0].ID == id, 1)
			}
		}
		is, stored := allTypes.degree(id, list), degreeOf(counts[id], weights[id])
		if is.neighbors != stored.neighbors || is.loop != stored.loop || !labels.Near(is.weight, stored.weight) {
			a.fault("node %q has degree %g, and records %g", a.Key(id), is.weight, stored.weight)
		}
		counts[id], weights[id] = 0, 0
	}))
	if slices.Max(append(counts, 0))+slices.Max(append(weights, 0)) != 0 {
		a.fault("a node without edges records a degree")
	}
	if unmirrored != 0 {
		a.findUnmirrored()
	}
	a.checkEdgeProperties(unrecorded)
	a.checkCounts("all edges", want.All, a.root.All)
	for number, t := range a.root.Types {
		a.checkCounts(fmt.Sprintf("the type %q", t.Name), want.Types[number].Counts, t.Counts)
	}
}

func (a *audit) columnValues(column paged.Column) []uint64 {
	values := make([]uint64, len(a.present))
	column.Scan(a.pages, func(id uint32, value uint64) {
		if a.exists(id) {
			values[id] = value
		} else {
			a.fault("node %d does not exist, yet records a degree", id)
		}
	})
	return values
}

func (a *audit) findUnmirrored() {
	a.Fail(adjacency.Scan(a.pages, 0, uint64(a.root.NextID), func(index uint64, list []paged.Entry) error {
		id := NodeID(index)
		for pair := range pairs(list) {
			if other := pair[0].ID; other != id && !slices.Equal(mirror(id, pair), adjacency.Find(a.pages, uint64(other), id)) {
				a.fault("the lists of %q and %q disagree on the edges between them", a.Key(id), a.Key(other))
			}
		}
		return nil
	}))
}

func (a *audit) checkEdgeProperties(unrecorded uint64) {
	a.Fail(a.pages.ScanSpace(spaceEdgeProperties, func(page paged.Page) error {
		unrecorded -= fingerprint(page.Key, paged.Entry{})
		_, err := decodeProperties(page.Bytes)
		return err
	}))
	if unrecorded != 0 {
		a.fault("the stored edge properties are not those of the edges that have any")
	}
}

func (a *audit) checkCounts(what string, is, stored counts) {
	weight, storedWeight := is.Weight.Value(), stored.Weight.Value()
	if is.Weight = stored.Weight; is != stored || !labels.Near(weight, storedWeight) {
		a.fault("the totals of %s are wrong: %d edges of weight %g are recorded as %d of weight %g", what, is.Edges, weight, stored.Edges, storedWeight)
	}
}

func (a *audit) checkFeed() {
	_, err := a.ChangesAfter(a.root.Feed.Dropped)
	if errors.Is(err, kv.ErrCorrupt) {
		a.fault("%v", err)
	} else {
		a.Fail(err)
	}
}
