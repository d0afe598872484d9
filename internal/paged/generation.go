package paged

import (
	"context"
	"slices"

	"github.com/kithdb/kith/store/kv"
)

// spillSize is how much a bulk write buffers before it is staged.
const spillSize = 4 << 20

// NewOwner returns an owner with no pages. They may be of any size in all,
// provided that Spill is called now and then.
func (tx *Tx) NewOwner() Owner {
	tx.sweepOnce()
	owner := tx.head.LastOwner%maxOwner + 1
	for tx.inUse(owner) {
		owner = owner%maxOwner + 1
	}
	// Cached pages may date from the number's last use.
	tx.rebased = tx.rebased || owner <= tx.head.LastOwner
	tx.head.LastOwner, tx.headChanged = owner, true
	tx.head.Owners = append(tx.head.Owners, owner)
	tx.fresh = append(tx.fresh, owner)
	return owner
}

// DropOwner gives up an owner's pages. They are deleted after the commit.
func (tx *Tx) DropOwner(owner Owner) {
	tx.head.Owners = slices.DeleteFunc(tx.head.Owners, func(o Owner) bool { return o == owner })
	tx.dropped = append(tx.dropped, owner)
	tx.head.Litter, tx.headChanged = true, true
}

func (tx *Tx) inUse(owner Owner) bool {
	return owner == 0 || slices.Contains(tx.head.Owners, owner) || slices.Contains(tx.dropped, owner)
}

// Owners returns every owner, 0 first.
func (tx *Tx) Owners() []Owner { return append([]Owner{0}, tx.head.Owners...) }

// Fork copies every page to a new generation, in which the Tx goes on. Changes
// there may be of any size in all, provided that Spill is called now and then.
func (tx *Tx) Fork() {
	if tx.forked {
		return
	}
	tx.sweepOnce()
	old := tx.head.Generation
	for _, owner := range tx.Owners() {
		start, end := Key{Space: owner.Space(0)}, Key{Space: owner.Space(lastKind)}
		tx.Fail(tx.scanStored(start.encode(old), end.encode(old), func(batch []Page) error {
			writes := make([]kv.Write, len(batch))
			for i, page := range batch {
				writes[i] = kv.Write{Key: page.Key.encode(old + 1), Value: page.Bytes}
			}
			tx.head.Litter = tx.head.Litter || len(writes) > 0
			return tx.stage(writes)
		}))
	}
	tx.nextGeneration()
}

// Reset is Fork to an empty generation.
func (tx *Tx) Reset() {
	tx.sweepOnce()
	clear(tx.dirty)
	tx.dirtySize, tx.loaded, tx.fresh = 0, nil, nil
	tx.head.Owners, tx.head.Root, tx.head.Litter = nil, nil, true
	tx.nextGeneration()
}

func (tx *Tx) nextGeneration() {
	tx.head.Generation++
	tx.forked, tx.rebased, tx.headChanged, tx.unspillable = true, true, true, 0
}

// Forked reports whether the Tx has moved to a new generation.
func (tx *Tx) Forked() bool { return tx.forked }

// Spill stages the pages that no reader can see yet, once there are many.
func (tx *Tx) Spill() {
	if tx.dirtySize >= tx.unspillable+spillSize {
		tx.stageHidden()
	}
}

func (tx *Tx) stageHidden() {
	var keys []Key
	for key := range tx.dirty {
		if tx.hidden(key) {
			keys = append(keys, key)
		}
	}
	slices.SortFunc(keys, Key.Compare)
	for len(keys) > 0 && tx.err == nil {
		var writes []kv.Write
		for size := 0; len(keys) > 0 && size < 2*spillSize; keys = keys[1:] {
			page := tx.dirty[keys[0]]
			writes = append(writes, kv.Write{Key: keys[0].encode(tx.head.Generation), Value: page})
			size += len(page) + entryOverhead
			tx.dirtySize -= len(page) + entryOverhead
			delete(tx.dirty, keys[0])
			delete(tx.loaded, keys[0])
		}
		tx.Fail(tx.stage(writes))
	}
	tx.unspillable = tx.dirtySize
}

func (tx *Tx) stage(writes []kv.Write) error {
	if tx.writer == nil {
		return ErrReadOnlyTx
	}
	if len(writes) == 0 || tx.err != nil {
		return tx.err
	}
	tx.staged = true
	return tx.call(func() error { return tx.writer.Stage(tx.ctx, writes) })
}

// littered reports whether a bulk write was cut short or not cleaned up after.
func (tx *Tx) littered() (bool, error) {
	unused := Key{Space: tx.head.LastOwner.Space(lastKind)}
	key, err := firstKey(tx.ctx, tx.reader, unused.encode(tx.head.Generation), endOfPages())
	return tx.head.Litter || key != nil, err
}

// collect deletes litter. A failure is not the caller's, whose own commit is
// settled; the litter is then found again by the next open or bulk write.
func (db *DB) collect(ctx context.Context) {
	_ = db.write(ctx, func(tx *Tx) error {
		db.cache.keepOnly(tx.Owners())
		tx.sweep([]byte{pagePrefix})
		tx.head.Litter, tx.headChanged = false, true
		return tx.commit()
	})
}

// sweepOnce clears the numbers that a bulk write is about to use. The one
// writer's turn is what makes this safe: nobody else can be staging.
func (tx *Tx) sweepOnce() {
	if tx.swept {
		return
	}
	tx.swept = true
	staged := tx.staged
	tx.sweep(Key{Space: (tx.head.LastOwner % maxOwner).Space(lastKind)}.encode(tx.head.Generation))
	tx.staged = staged
}

// sweep deletes the pages from start on that the stored head does not own.
func (tx *Tx) sweep(start []byte) {
	for tx.err == nil {
		var first []byte
		tx.Fail(tx.call(func() (err error) {
			first, err = firstKey(tx.ctx, tx.reader, start, endOfPages())
			return err
		}))
		if first == nil {
			return
		}
		generation, key, err := decodeKey(first)
		if err != nil || byte(key.Space) == lastKind {
			tx.Fail(Corrupt("stray key %x", first))
			return
		}
		owner := key.Space.Owner()
		start = Key{Space: owner.Space(lastKind)}.encode(generation)
		if generation == tx.head.Generation && tx.inUse(owner) {
			continue
		}
		tx.Fail(tx.scanStored(first, start, func(batch []Page) error {
			deletes := make([]kv.Write, len(batch))
			for i, page := range batch {
				deletes[i].Key = page.Key.encode(generation)
			}
			return tx.stage(deletes)
		}))
	}
}

// Clear deletes every page of a space. The Tx has forked, or the space is small.
func (tx *Tx) Clear(space Space) {
	var keys []Key
	tx.Fail(tx.ScanSpace(space, func(page Page) error {
		keys = append(keys, page.Key)
		return nil
	}))
	for _, key := range keys {
		tx.Put(key, nil)
		tx.Spill()
	}
}
