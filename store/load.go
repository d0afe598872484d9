package store

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/kithdb/kith/internal/bulk"
	"github.com/kithdb/kith/internal/paged"
	"github.com/kithdb/kith/store/kv"
)

// A load that is small, or small beside the graph, is applied edge by edge, and
// live labellings repair around it. Any other is merged into a new generation.
const (
	smallLoadShare = 20
	smallLoadLimit = 100_000
)

// LoadOptions configure [Store.Load].
type LoadOptions struct {
	// Undirected makes an edge and its reverse the same one.
	Undirected bool
	// Progress, if set, is told the share of the work that is done.
	Progress func(done float64)
}

// Fill adds rows to a Loader, and says how they are to be stored.
type Fill func(*Loader) (LoadOptions, error)

// Load stores all that fill adds, or nothing. Its edges replace those that are
// there. New nodes are numbered in key order, so the order of the rows changes
// no result.
//
// It holds about memory bytes at most, and sorts in a temporary file beyond
// that. With 0 it keeps up to 512 MiB of rows in memory, and any number of keys.
func (s *Store) Load(ctx context.Context, memory int64, fill Fill) (Loaded, error) {
	// The mark outlives a crash, to say that the import has to be run again.
	marked := false
	err := s.Update(ctx, func(tx *Tx) error {
		marked = !tx.root.Importing && tx.root.Nodes > 0
		tx.root.Importing = tx.root.Nodes > 0
		return nil
	})
	if err != nil {
		return Loaded{}, err
	}
	loaded, err := withLoader(memory, fill, func(loader *Loader, options LoadOptions) (loaded Loaded, err error) {
		err = s.Update(ctx, func(tx *Tx) (err error) {
			tx.root.Importing = false
			loaded, err = tx.load(loader, options)
			return err
		})
		return loaded, err
	})
	if err != nil && marked && !errors.Is(err, kv.ErrUnknownOutcome) {
		// If this fails too, as after a cancellation, the mark is still true.
		_ = s.Update(ctx, func(tx *Tx) error {
			tx.root.Importing = false
			return nil
		})
	}
	return loaded, err
}

// CountLoad is [Store.Load] without a database: it only counts.
func CountLoad(ctx context.Context, memory int64, fill Fill) (Loaded, error) {
	return withLoader(memory, fill, func(l *Loader, options LoadOptions) (Loaded, error) {
		plan := unchangedIDs(l.keys.Len(), len(l.types))
		plan.Undirected = options.Undirected
		return l.lists(ctx, plan, func(*bulk.Batch) error { return nil })
	})
}

func withLoader(memory int64, fill Fill, use func(*Loader, LoadOptions) (Loaded, error)) (Loaded, error) {
	loader := newLoader(memory)
	defer loader.close()
	options, err := fill(loader)
	if err == nil {
		err = loader.seal()
	}
	if err != nil {
		return Loaded{}, err
	}
	loaded, err := use(loader, options)
	if err != nil {
		return Loaded{}, err
	}
	return loaded, nil
}

func (tx *Tx) load(loader *Loader, options LoadOptions) (Loaded, error) {
	for _, name := range slices.Sorted(maps.Keys(loader.properties)) {
		if err := tx.CheckProperty(name); err != nil {
			return Loaded{}, err
		}
	}
	plan := bulk.Plan{Types: make([]uint16, len(loader.types)), Undirected: options.Undirected}
	for _, name := range slices.Sorted(maps.Keys(loader.types)) {
		number, err := tx.root.addType(name)
		if err != nil {
			return Loaded{}, err
		}
		plan.Types[loader.types[name]] = number
	}
	rows := loader.edges.Rows() + loader.nodeRows
	small := tx.root.Nodes > 0 && rows <= max(assuredEdgeChanges, min(tx.root.All.Edges/smallLoadShare, smallLoadLimit))
	if tx.bulk = true; !small {
		tx.pages.Fork()
	}
	firstNew := tx.root.NextID
	plan.IDs = tx.loadKeys(loader.keys, small)
	plan.Limit, loader.keys = tx.root.NextID, bulk.NewKeys()
	if err := tx.loadRecords(loader, plan.IDs, firstNew); err != nil {
		return Loaded{}, err
	}
	writer := listWriter{tx: tx, undirected: options.Undirected, firstNew: firstNew}
	return loader.lists(tx.Context(), plan, func(batch *bulk.Batch) error {
		if options.Progress != nil {
			options.Progress(float64(batch.First) / float64(plan.Limit))
		}
		if small {
			return writer.putEach(batch)
		}
		return writer.rewrite(batch)
	})
}

// loadKeys returns the node id of each key number, having created the new nodes.
func (tx *Tx) loadKeys(keys *bulk.Keys, small bool) []NodeID {
	ids := make([]NodeID, keys.Len())
	added := identity[uint32](keys.Len())
	if tx.root.Nodes > 0 {
		added = tx.findKeys(keys, ids)
	}
	if len(added) == 0 || tx.Err() != nil {
		return ids
	}
	keys.Sort(added)
	if small {
		for _, number := range added {
			ids[number] = tx.ensureNode(string(keys.Key(number)))
		}
		return ids
	}
	first := tx.reserveIDs(len(added))
	slots := make([]uint64, len(added))
	keyColumn.Fill(tx.pages, uint64(first), uint64(tx.root.NextID), func(id uint64) []byte {
		number := added[id-uint64(first)]
		ids[number], slots[id-uint64(first)] = NodeID(id), id<<32|uint64(tx.root.hash(string(keys.Key(number))))
		return keys.Key(number)
	})
	tx.indexKeys(slots)
	tx.rewritten()
	return ids
}

// findKeys sets the ids of the keys that exist, and returns the others' numbers.
func (tx *Tx) findKeys(keys *bulk.Keys, ids []NodeID) (missing []uint32) {
	var texts []string
	for numbers := range slices.Chunk(identity[uint32](keys.Len()), 1024) {
		texts = texts[:0]
		for _, number := range numbers {
			texts = append(texts, string(keys.Key(number)))
		}
		tx.PrefetchKeys(texts...)
		for i, number := range numbers {
			var ok bool
			if ids[number], ok = tx.ID(texts[i]); !ok {
				missing = append(missing, number)
			}
		}
	}
	return missing
}

func (tx *Tx) rewritten() {
	tx.reshaped()
	tx.changes.Rewritten = true
}

func (tx *Tx) loadRecords(loader *Loader, ids []NodeID, firstNew NodeID) error {
	written := make([]bool, len(ids))
	labelled := map[string][]NodeID{}
	err := loader.records.Read(true, func(spooled []byte) (err error) {
		var keys []paged.Key
		for number := range spooledRecords(spooled) {
			if ids[number] < firstNew && tx.Remote() {
				keys = append(keys, nodeRecordKey(ids[number]))
			}
		}
		tx.pages.Fetch(keys)
		for number, encoded := range spooledRecords(spooled) {
			var old, r record
			if r, err = decodeRecord(encoded); err != nil {
				return err
			}
			id := ids[number]
			if id < firstNew || written[number] {
				old = tx.record(id)
				if r, encoded, err = old.merged(r); err != nil {
					return fmt.Errorf("node %q: %w", tx.Key(id), err)
				}
			}
			for _, label := range r.labels {
				if !old.has(label) {
					labelled[label] = append(labelled[label], id)
				}
			}
			tx.countRecord(old, -1)
			tx.countRecord(r, 1)
			tx.pages.Put(nodeRecordKey(id), encoded)
			written[number] = true
		}
		return tx.bound()
	})
	for label, added := range labelled {
		tx.addToLabel(label, added)
	}
	if err != nil {
		return err
	}
	return tx.bound()
}

func spooledRecords(spooled []byte) func(yield func(number uint32, encoded []byte) bool) {
	return func(yield func(uint32, []byte) bool) {
		for rest := spooled; len(rest) > 0; {
			word := binary.LittleEndian.Uint64(rest)
			end := 8 + word>>32
			if !yield(uint32(word), rest[8:end:end]) {
				return
			}
			rest = rest[end:]
		}
	}
}

func (tx *Tx) addToLabel(label string, added []NodeID) {
	if !tx.pages.Forked() {
		for _, id := range added {
			labelLists.Add(tx.pages, nameHash(label), id)
		}
		return
	}
	entries := labelLists.Read(tx.pages, nameHash(label), nil)
	for _, id := range added {
		entries = append(entries, paged.Member(id))
	}
	slices.SortFunc(entries, paged.Entry.Compare)
	labelLists.Write(tx.pages, nameHash(label), entries)
	tx.pages.Spill()
}
