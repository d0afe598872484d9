package paged

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kithdb/kith/store/kv"
)

// Tx reads one snapshot and, in an Update, buffers changed pages. Only Scan
// may be called from several goroutines, and only while nothing is written.
type Tx struct {
	db     *DB
	ctx    context.Context
	cancel context.CancelCauseFunc
	reader kv.Reader
	writer kv.Writer
	head   head
	era    uint64
	err    error

	// loaded holds recent reads, which the shared cache may have refused.
	loaded     map[Key][]byte
	loadedSize int

	dirty     map[Key][]byte
	dirtySize int
	// unspillable is what was left buffered after the last staging.
	unspillable int
	// fresh lists the owners made here, whose pages no other reader can see.
	// The pages of the dropped ones are needed until the commit.
	fresh, dropped                    []Owner
	headChanged, mayFork, forked      bool
	swept, staged, rebased, committed bool
}

const (
	loadedLimit = 16 << 20
	// scanBatch bounds what Scan copies before it hands pages to its caller.
	scanBatch = 1 << 20
)

func (tx *Tx) begin(writable bool) error {
	if writable {
		writer, err := tx.db.backend.Begin(tx.ctx)
		if err != nil {
			return err
		}
		tx.reader, tx.writer, tx.dirty = writer, writer, map[Key][]byte{}
	} else {
		reader, err := tx.db.backend.Snapshot(tx.ctx)
		if err != nil {
			return err
		}
		tx.reader = reader
	}
	encoded, err := tx.reader.Get(tx.ctx, headKey())
	if err != nil {
		return err
	}
	if tx.head, err = decodeHead(encoded); err != nil {
		return err
	}
	tx.era = tx.db.cache.join(tx.head.version())
	return nil
}

func (tx *Tx) call(do func() error) error {
	if tx.ctx.Err() != nil {
		return tx.stopped()
	}
	return tx.db.call(do)
}

// stopped explains a done context. A caller's own cause is not passed on,
// since callers test for context.Canceled.
func (tx *Tx) stopped() error {
	if cause := context.Cause(tx.ctx); errors.Is(cause, ErrTxDone) || errors.Is(cause, kv.ErrClosed) {
		return cause
	}
	return tx.ctx.Err()
}

// Context is done when the transaction ends, is cancelled or loses its DB.
func (tx *Tx) Context() context.Context { return tx.ctx }

// Err returns the first failure, or the reason that the Tx can go no further.
func (tx *Tx) Err() error {
	if tx.err == nil && tx.ctx.Err() != nil {
		return tx.stopped()
	}
	return tx.err
}

// Fail records err, if it is the first failure, so that nothing is committed.
func (tx *Tx) Fail(err error) {
	if tx.err == nil {
		tx.err = err
	}
}

// Writable reports whether this is an Update.
func (tx *Tx) Writable() bool { return tx.writer != nil }

// Remote reports whether reads are round trips.
func (tx *Tx) Remote() bool { return tx.db.Remote() }

// Backend returns the backend's own transaction.
func (tx *Tx) Backend() kv.Reader { return tx.reader }

// Version returns the state that the transaction began from.
func (tx *Tx) Version() Version { return tx.head.version() }

// Root returns the caller's record that is stored with every commit.
func (tx *Tx) Root() []byte { return tx.head.Root }

// SetRoot replaces the record that Root returns.
func (tx *Tx) SetRoot(root []byte) {
	if !bytes.Equal(root, tx.head.Root) {
		tx.head.Root, tx.headChanged = root, true
	}
}

// Get returns a page, which must not be changed, or nil.
func (tx *Tx) Get(key Key) []byte {
	if page, ok := tx.held(key); ok || tx.err != nil {
		return page
	}
	var page []byte
	tx.Fail(tx.call(func() (err error) {
		page, err = tx.reader.Get(tx.ctx, key.encode(tx.head.Generation))
		return err
	}))
	if tx.err != nil {
		return nil
	}
	tx.keep(key, page)
	return page
}

func (tx *Tx) held(key Key) ([]byte, bool) {
	if len(tx.dirty) > 0 {
		if page, ok := tx.dirty[key]; ok {
			return page, true
		}
	}
	if !tx.hidden(key) {
		if page, ok := tx.db.cache.get(key, tx.era, tx.head.Sequence); ok {
			return page, true
		}
	} else if !tx.staged {
		return nil, true
	}
	page, ok := tx.loaded[key]
	return page, ok
}

// hidden reports whether nothing committed points to the page.
func (tx *Tx) hidden(key Key) bool {
	return tx.forked || len(tx.fresh) > 0 && slices.Contains(tx.fresh, key.Space.Owner())
}

func (tx *Tx) keep(key Key, page []byte) {
	if !tx.hidden(key) {
		tx.db.cache.offer(key, page, tx.era, tx.head.Sequence)
	}
	if tx.loaded == nil || tx.loadedSize > loadedLimit {
		tx.loaded, tx.loadedSize = map[Key][]byte{}, 0
	}
	tx.loaded[key] = page
	tx.loadedSize += len(page) + entryOverhead
}

// Fetch reads in one round trip those of the pages that are not at hand. It
// reorders keys.
func (tx *Tx) Fetch(keys []Key) {
	keys = slices.DeleteFunc(keys, func(key Key) bool {
		_, ok := tx.held(key)
		return ok
	})
	if len(keys) == 0 || tx.err != nil {
		return
	}
	slices.SortFunc(keys, Key.Compare)
	keys = slices.Compact(keys)
	encoded := make([][]byte, len(keys))
	for i, key := range keys {
		encoded[i] = key.encode(tx.head.Generation)
	}
	tx.Fail(tx.call(func() error {
		pages, err := tx.reader.GetMany(tx.ctx, encoded)
		if err != nil {
			return err
		}
		for i, page := range pages {
			tx.keep(keys[i], page)
		}
		return nil
	}))
}

// Put replaces a page, or deletes it if page is empty. The Tx takes page over.
func (tx *Tx) Put(key Key, page []byte) {
	switch {
	case tx.writer == nil:
		tx.Fail(ErrReadOnlyTx)
		return
	case len(page) > kv.MaxValueSize:
		tx.Fail(fmt.Errorf("%w: one record takes %d bytes, and the limit is %d", kv.ErrTooLarge, len(page), kv.MaxValueSize))
		return
	case len(page) == 0:
		page = nil
	}
	old, ok := tx.dirty[key]
	if !ok {
		tx.dirtySize += entryOverhead
	}
	tx.dirty[key] = page
	tx.dirtySize += len(page) - len(old)
}

// Buffered returns the bytes of changed pages that the Tx holds.
func (tx *Tx) Buffered() int { return tx.dirtySize }

// Page is a page with its key.
type Page struct {
	Key   Key
	Bytes []byte
}

// Scan visits the pages in [from, to) in order, past the cache. visit may keep
// them, and runs outside any backend call.
func (tx *Tx) Scan(from, to Key, visit func(Page) error) error {
	var changed []Page
	for key, page := range tx.dirty {
		if key.Compare(from) >= 0 && key.Compare(to) < 0 {
			changed = append(changed, Page{key, page})
		}
	}
	slices.SortFunc(changed, func(a, b Page) int { return a.Key.Compare(b.Key) })
	flush := func(upTo Key) (replaced bool, err error) {
		for ; err == nil && len(changed) > 0 && changed[0].Key.Compare(upTo) <= 0; changed = changed[1:] {
			replaced = changed[0].Key == upTo
			if changed[0].Bytes != nil {
				err = visit(changed[0])
			}
		}
		return replaced, err
	}
	generation := tx.head.Generation
	err := tx.scanStored(from.encode(generation), to.encode(generation), func(batch []Page) error {
		for _, page := range batch {
			replaced, err := flush(page.Key)
			if err == nil && !replaced {
				err = visit(page)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		_, err = flush(to)
	}
	return err
}

// scanStored hands over the stored pages of one generation, a batch at a time.
func (tx *Tx) scanStored(start, end []byte, visit func([]Page) error) error {
	for more := true; more; {
		var batch []Page
		size := 0
		more = false
		err := tx.call(func() error {
			return tx.reader.Scan(tx.ctx, start, end, func(encoded, page []byte) error {
				if more = size >= scanBatch; more {
					start = bytes.Clone(encoded)
					return errStopScan
				}
				_, key, err := decodeKey(encoded)
				batch = append(batch, Page{key, bytes.Clone(page)})
				size += len(page) + entryOverhead
				return err
			})
		})
		if err != nil && !errors.Is(err, errStopScan) {
			return err
		}
		if err := visit(batch); err != nil {
			return err
		}
	}
	return nil
}

// ScanSpace is Scan over all of one space.
func (tx *Tx) ScanSpace(space Space, visit func(Page) error) error {
	return tx.Scan(Key{Space: space}, Key{Space: space + 1}, visit)
}

// ScanOwner is Scan over all of one owner's pages.
func (tx *Tx) ScanOwner(owner Owner, visit func(Page) error) error {
	return tx.Scan(Key{Space: owner.Space(0)}, Key{Space: owner.Space(lastKind)}, visit)
}

// lastKind is never used, so that it can end a range.
const lastKind = 255

// Forgive returns the first failure and, in a View, forgets it: an audit
// reports damage as a finding rather than failing on it.
func (tx *Tx) Forgive() error {
	err := tx.err
	if tx.writer == nil {
		tx.err = nil
	}
	return err
}
