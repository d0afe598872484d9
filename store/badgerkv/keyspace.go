package badgerkv

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/dgraph-io/badger/v4"

	"github.com/kithdb/kith/store/kv"
)

// keyspace reads and writes the keys under one prefix of a Badger database.
type keyspace struct {
	db     *badger.DB
	prefix []byte
	tables *tableSet // empty unless the files are ours
}

func (k *keyspace) full(key []byte) []byte {
	return slices.Concat(k.prefix, key)
}

func corrupt(format string, args ...any) error {
	return fmt.Errorf("%w: %s", kv.ErrCorrupt, fmt.Sprintf(format, args...))
}

// unreadable describes a panic in Badger, which parses a block before it
// verifies it, or a fault in a mapped file.
func unreadable(panicked any) error {
	return corrupt("reading a table failed: %.200s", fmt.Sprint(panicked))
}

func (k *keyspace) get(txn *badger.Txn, key []byte) (value []byte, err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if p := recover(); p != nil {
			value, err = nil, unreadable(p)
		}
	}()
	key = k.full(key)
	if value, answered, err := k.tables.lookUp(key, txn.ReadTs()); answered || err != nil {
		return value, err
	}
	item, err := txn.Get(key)
	if errors.Is(err, badger.ErrKeyNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return valueOf(item, nil)
}

func valueOf(item *badger.Item, buffer []byte) ([]byte, error) {
	value, err := item.ValueCopy(buffer)
	if err == nil && len(value) == 0 {
		// No value is empty, but that is what Badger makes of a bad value log.
		return nil, corrupt("the value of key %q cannot be read", item.Key())
	}
	return value, err
}

func (k *keyspace) scan(ctx context.Context, txn *badger.Txn, start, end []byte, visit func(key, value []byte) error) (err error) {
	visiting := false
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if visiting {
			return // a panic is the caller's own
		}
		if p := recover(); p != nil {
			err = unreadable(p)
		}
	}()
	from, to := k.bounds(start, end)
	blocks := k.tables.checkFrom(from)
	it := txn.NewIterator(badger.IteratorOptions{Prefix: k.full(sharedPrefix(start, end))})
	defer it.Close()
	var value []byte
	for it.Seek(from); it.Valid(); it.Next() {
		item := it.Item()
		if bytes.Compare(item.Key(), to) >= 0 {
			break
		}
		if err := blocks.checkUpTo(item.Key()); err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if value, err = valueOf(item, value); err != nil {
			return err
		}
		visiting = true
		err = visit(item.Key()[len(k.prefix):], value)
		visiting = false
		if err != nil {
			return err
		}
	}
	return blocks.checkUpTo(to)
}

// afterAllKeys sorts after every key that the seam allows.
var afterAllKeys = bytes.Repeat([]byte{0xff}, kv.MaxKeySize+1)

// bounds returns a range in full keys. It leaves out the bare prefix, which is
// no key of the seam.
func (k *keyspace) bounds(start, end []byte) (from, to []byte) {
	if len(start) == 0 {
		start = []byte{0}
	}
	if end == nil {
		end = afterAllKeys
	}
	return k.full(start), k.full(end)
}

// sharedPrefix returns what every key in [start, end) begins with. Given it,
// Badger skips tables, and does not read on through deleted keys after the end.
func sharedPrefix(start, end []byte) []byte {
	n := 0
	for n < len(start) && n < len(end) && start[n] == end[n] {
		n++
	}
	if n < len(start) && n == len(end)-1 && int(start[n])+1 == int(end[n]) {
		n++
	}
	return start[:n]
}

// put adds writes to txn.
func (k *keyspace) put(txn *badger.Txn, writes []kv.Write) error {
	for _, w := range writes {
		var err error
		if w.Value == nil {
			err = txn.Delete(k.full(w.Key))
		} else {
			err = txn.Set(k.full(w.Key), w.Value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// usage is how much of Badger's limits on a transaction is taken.
type usage struct {
	count, size int64
}

// fitting returns how many of writes, from the first, fit into a transaction
// beside used. Values of inlineBelow bytes or more count as pointers into the
// value log. The arithmetic is that of Badger's Txn.checkSize.
func (k *keyspace) fitting(writes []kv.Write, used usage, inlineBelow int) int {
	const perWrite, pointer = 12, 12
	// Leave room for the commit marker and the engine's head key.
	used.count += 2
	used.size += 128
	for i, w := range writes {
		value := len(w.Value)
		if value >= inlineBelow {
			value = pointer
		}
		used.count++
		used.size += int64(len(k.prefix) + len(w.Key) + value + perWrite)
		if used.count >= k.db.MaxBatchCount() || used.size >= k.db.MaxBatchSize() {
			return i
		}
	}
	return len(writes)
}
