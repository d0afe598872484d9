package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/kithdb/kith/internal/paged"
	"github.com/kithdb/kith/internal/suggest"
)

// The key index is a linear hash table (Litwin 1980): it grows by splitting one
// bucket at a time, so a million keys take a few thousand pages and an insert
// rewrites at most three.
const (
	bucketLoad = 48
	slotSize   = 8
)

var errTooManyNodes = errors.New("the database has given out all its node ids: export it and import it afresh")

func (r *root) hash(key string) uint32 {
	var digest xxhash.Digest
	digest.ResetWithSeed(r.HashSeed)
	_, _ = digest.WriteString(key) // It never fails.
	return uint32(digest.Sum64())
}

func (r *root) bucketOf(hash uint32) uint32 {
	if r.Buckets <= 1 {
		return 0
	}
	level := bits.Len32(r.Buckets - 1)
	bucket := hash & (1<<level - 1)
	if bucket >= r.Buckets {
		bucket -= 1 << (level - 1)
	}
	return bucket
}

func appendSlot(bucket []byte, hash uint32, id NodeID) []byte {
	return binary.LittleEndian.AppendUint64(bucket, uint64(id)<<32|uint64(hash))
}

func slots(bucket []byte) iter.Seq2[uint32, NodeID] {
	return func(yield func(uint32, NodeID) bool) {
		for ; len(bucket) >= slotSize; bucket = bucket[slotSize:] {
			slot := binary.LittleEndian.Uint64(bucket)
			if !yield(uint32(slot), NodeID(slot>>32)) {
				return
			}
		}
	}
}

// ID returns the id of the node with a key, and whether there is one.
func (tx *Tx) ID(key string) (NodeID, bool) {
	if tx.root.Nodes == 0 {
		return 0, false
	}
	hash := tx.root.hash(key)
	for stored, id := range slots(tx.pages.Get(bucketKey(tx.root.bucketOf(hash)))) {
		if stored == hash && key != "" && string(keyColumn.Get(tx.pages, uint64(id))) == key {
			return id, true
		}
	}
	return 0, false
}

// PrefetchKeys reads, in two round trips, what it takes to find nodes by their
// keys and to read or change their edges. It does nothing on a local store.
func (tx *Tx) PrefetchKeys(keys ...string) {
	if !tx.Remote() {
		return
	}
	pages := make([]paged.Key, len(keys))
	for i, key := range keys {
		pages[i] = bucketKey(tx.root.bucketOf(tx.root.hash(key)))
	}
	tx.pages.Fetch(pages)
	pages = pages[:0]
	for _, key := range keys {
		hash, found := tx.root.hash(key), false
		for stored, id := range slots(tx.pages.Get(bucketKey(tx.root.bucketOf(hash)))) {
			if stored == hash {
				pages, found = tx.appendShapeKeys(pages, id), true
			}
		}
		if !found && tx.Writable() {
			pages = tx.appendShapeKeys(pages, tx.root.NextID)
		}
	}
	tx.pages.Fetch(pages)
}

// Lookup is ID with an error that wraps ErrNodeNotFound and, in a small graph,
// suggests the nearest key.
func (tx *Tx) Lookup(key string) (NodeID, error) {
	// Callers test for existence too, so the search must stay cheap.
	const searched = 5000
	id, ok := tx.ID(key)
	if err := tx.Err(); ok || err != nil {
		return id, err
	}
	if tx.root.NextID <= searched {
		nearest, ok := suggest.Nearest(key, func(yield func(string) bool) {
			for id := range tx.IDs() {
				if !yield(tx.Key(id)) {
					return
				}
			}
		})
		if ok {
			return 0, fmt.Errorf("%w: %q (did you mean %q?)", ErrNodeNotFound, key, nearest)
		}
	}
	return 0, errors.Join(fmt.Errorf("%w: %.200q", ErrNodeNotFound, key), tx.Err())
}

// Key returns a node's key, or "" if there is no such node.
func (tx *Tx) Key(id NodeID) string { return string(keyColumn.Get(tx.pages, uint64(id))) }

// Keys returns the keys of nodes, reading them together.
func (tx *Tx) Keys(ids []NodeID) []string {
	if tx.Remote() {
		pages := make([]paged.Key, len(ids))
		for i, id := range ids {
			pages[i] = keyColumn.Key(uint64(id))
		}
		tx.pages.Fetch(pages)
	}
	keys := make([]string, len(ids))
	for i, id := range ids {
		keys[i] = tx.Key(id)
	}
	return keys
}

// EachKey visits every node with its key, in order of id and past the cache. The
// key is valid until visit returns.
func (tx *Tx) EachKey(visit func(id NodeID, key []byte)) error {
	return keyColumn.Scan(tx.pages, 0, uint64(tx.root.NextID), func(id uint64, key []byte) error {
		visit(NodeID(id), key)
		return nil
	})
}

// Has reports whether a node exists.
func (tx *Tx) Has(id NodeID) bool { return len(keyColumn.Get(tx.pages, uint64(id))) > 0 }

// IDs yields every node in order of id. Nodes added meanwhile are left out.
func (tx *Tx) IDs() iter.Seq[NodeID] {
	return func(yield func(NodeID) bool) {
		const fetched = 256
		limit, perPage := uint64(tx.root.NextID), uint64(keyColumn.PerPage())
		var records [][]byte
		for first := uint64(0); first < limit && tx.Err() == nil; first += perPage {
			if tx.Remote() && first%(fetched*perPage) == 0 {
				var pages []paged.Key
				for index := first; index < min(limit, first+fetched*perPage); index += perPage {
					pages = append(pages, keyColumn.Key(index))
				}
				tx.pages.Fetch(pages)
			}
			records = keyColumn.GetPage(tx.pages, first, records[:0])
			reshapes := tx.reshapes
			for slot, key := range records[:min(perPage, limit-first)] {
				id := NodeID(first) + NodeID(slot)
				if len(key) > 0 && (tx.reshapes == reshapes || tx.Has(id)) && !yield(id) {
					return
				}
			}
		}
	}
}

// reserveIDs gives out ids to count new nodes, and grows the index for them.
func (tx *Tx) reserveIDs(count int) NodeID {
	r := &tx.root
	if uint64(r.NextID)+uint64(count) >= math.MaxUint32 {
		tx.Fail(errTooManyNodes)
		return 0
	}
	if r.Buckets == 0 {
		r.Buckets, r.HashSeed = uint32(count/bucketLoad+1), rand.Uint64()
	}
	r.Nodes += count
	for r.Nodes > int(r.Buckets)*bucketLoad && tx.Err() == nil {
		tx.splitBucket()
	}
	r.NextID += NodeID(count)
	return r.NextID - NodeID(count)
}

func (tx *Tx) splitBucket() {
	added := tx.root.Buckets
	split := added - 1<<(bits.Len32(added)-1)
	tx.root.Buckets++
	var stay, leave []byte
	for hash, id := range slots(tx.pages.Get(bucketKey(split))) {
		if tx.root.bucketOf(hash) == split {
			stay = appendSlot(stay, hash, id)
		} else {
			leave = appendSlot(leave, hash, id)
		}
	}
	if len(leave) > 0 {
		tx.pages.Put(bucketKey(split), stay)
		tx.pages.Put(bucketKey(added), leave)
	}
}

// ensureNode returns the id of a node, having created it if need be.
func (tx *Tx) ensureNode(key string) NodeID {
	if id, ok := tx.ID(key); ok {
		return id
	}
	id := tx.reserveIDs(1)
	keyColumn.Set(tx.pages, uint64(id), []byte(key))
	hash := tx.root.hash(key)
	bucket := bucketKey(tx.root.bucketOf(hash))
	tx.pages.Put(bucket, appendSlot(slices.Clip(tx.pages.Get(bucket)), hash, id))
	tx.nodeAdded(id)
	return id
}

func (tx *Tx) removeKey(id NodeID, key string) {
	keyColumn.Set(tx.pages, uint64(id), nil)
	bucket := bucketKey(tx.root.bucketOf(tx.root.hash(key)))
	var kept []byte
	for hash, other := range slots(tx.pages.Get(bucket)) {
		if other != id {
			kept = appendSlot(kept, hash, other)
		}
	}
	tx.pages.Put(bucket, kept)
	tx.root.Nodes--
}

// indexKeys adds many nodes to the index, touching each bucket once. A slot is
// a node's id<<32 | its key's hash.
func (tx *Tx) indexKeys(added []uint64) {
	ends := make([]uint32, tx.root.Buckets+1)
	for _, slot := range added {
		ends[tx.root.bucketOf(uint32(slot))+1]++
	}
	for bucket := range tx.root.Buckets {
		ends[bucket+1] += ends[bucket]
	}
	sorted := make([]byte, slotSize*len(added))
	for _, slot := range added {
		end := &ends[tx.root.bucketOf(uint32(slot))]
		binary.LittleEndian.PutUint64(sorted[slotSize*int(*end):], slot)
		*end++
	}
	// Reading in order spares a remote store a round trip for each bucket.
	stored := map[uint64][]byte{}
	tx.Fail(tx.pages.ScanSpace(spaceBuckets, func(page paged.Page) error {
		stored[page.Key.Page] = page.Bytes
		return nil
	}))
	start := 0
	for bucket, end := range ends[:tx.root.Buckets] {
		if end := slotSize * int(end); end > start {
			tx.pages.Put(bucketKey(uint32(bucket)), slices.Concat(stored[uint64(bucket)], sorted[start:end]))
			tx.pages.Spill()
			start = end
		}
	}
}
