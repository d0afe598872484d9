package badgerkv

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4"
	"github.com/dustin/go-humanize"

	"github.com/kithdb/kith/store/kv"
)

// maxCommitSize bounds the footprint of one Commit.
const maxCommitSize = 10 << 20

// engine runs a Badger database of our own, in managed mode: it numbers the
// versions itself, so a snapshot never waits for a commit, and one commit can
// span several of the small transactions that a small memtable allows.
//
// Each Badger transaction has the next version, with no gaps, and writes the
// head key, which is the bare prefix. The head holds the last version that is
// whole: its own, or an earlier one in all but the last part of a commit.
type engine struct {
	keys     *keyspace
	dir      *directory // nil in memory
	settings badger.Options
	versions versions

	mu        sync.Mutex // guards the fields below, and is held while writing
	written   uint64     // the last version, whole or not
	unflushed ledger     // what is only in memtables
	deleted   ledger     // values that are deleted but still take space
	sinceLook int64      // bytes written since lookAtTables
	shape     shape
	merging   *merge
	failure   error // ends all writing
}

func startEngine(ctx context.Context, dir *directory, settings badger.Options) (*engine, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	db, err := badger.OpenManaged(settings)
	if err != nil {
		return nil, err
	}
	e := &engine{dir: dir, settings: settings, written: db.MaxVersion()}
	e.keys = &keyspace{db: db, prefix: []byte(ownPrefix), tables: &tableSet{}}
	if dir != nil {
		e.keys.tables = &dir.tables
		e.unflushed.add(e.written, dir.logged)
		e.deleted.add(e.written, dir.mark.deleted)
	}
	err = e.readHead()
	if err == nil && dir != nil && !settings.ReadOnly {
		err = e.resume(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return e, nil
}

func (e *engine) viewAt(version uint64) *badger.Txn {
	return e.keys.db.NewTransactionAt(version, false)
}

func (e *engine) readHead() error {
	head, err := e.keys.get(e.viewAt(e.written), nil)
	switch {
	case err != nil || e.written == 0:
		return err
	case len(head) != 8:
		return corrupt("the record of the last commit is missing")
	}
	e.versions.publish(binary.BigEndian.Uint64(head))
	return nil
}

// resume finishes what a process that did not close the database left behind.
func (e *engine) resume(ctx context.Context) error {
	if err := e.dir.makePrivate(); err != nil {
		return err
	}
	if whole := e.versions.latest(); whole < e.written {
		if err := e.undoAfter(ctx, whole); err != nil {
			return err
		}
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.lookAtTables()
	if e.shape.flushes >= maxFlushes {
		// This process may not live to see a merge through either.
		e.startMerge()
		if err := e.awaitMerge(context.WithoutCancel(ctx)); err != nil {
			return err
		}
	}
	return e.failure
}

// undoAfter gives each key written since a version the value that it had then.
func (e *engine) undoAfter(ctx context.Context, version uint64) error {
	if err := e.keys.tables.checkLevels(bottomLevel); err != nil {
		return err
	}
	var keys [][]byte
	it := e.viewAt(math.MaxUint64).NewIterator(badger.IteratorOptions{AllVersions: true, SinceTs: version})
	for it.Rewind(); it.Valid(); it.Next() {
		keys = append(keys, it.Item().KeyCopy(nil))
	}
	it.Close()
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.rewrite(ctx, keys)
}

// rewrite writes full keys again, as they are in the latest whole version.
func (e *engine) rewrite(ctx context.Context, keys [][]byte) error {
	view := e.viewAt(e.versions.latest())
	var writes []kv.Write
	for _, key := range keys {
		if len(key) <= len(ownPrefix) {
			continue
		}
		key = key[len(ownPrefix):]
		value, err := e.keys.get(view, key)
		if err != nil {
			return err
		}
		writes = append(writes, kv.Write{Key: key, Value: value})
	}
	return e.applyLocked(ctx, writes)
}

// footprint is no less than the bytes that writes take in a memtable, in the
// log or in a table.
func footprint(writes []kv.Write) int64 {
	const perWrite = 128 // a skip-list node, the prefix and the version
	size := int64(2 * perWrite)
	for _, w := range writes {
		size += int64(len(w.Key) + len(w.Value) + perWrite)
	}
	return size
}

// apply makes writes visible, all or none.
func (e *engine) apply(ctx context.Context, writes []kv.Write) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.applyLocked(ctx, writes)
}

func (e *engine) applyLocked(ctx context.Context, writes []kv.Write) error {
	size := footprint(writes)
	if err := e.admit(ctx, size); err != nil {
		return err
	}
	freed, err := e.sizeOfDeleted(writes)
	if err != nil {
		return err
	}
	if err := e.writeParts(writes); err != nil {
		e.failure = fmt.Errorf("an earlier write failed, so the database must be reopened: %w", err)
		return fmt.Errorf("%w: %w", kv.ErrUnknownOutcome, err)
	}
	e.versions.publish(e.written)
	e.unflushed.add(e.written, size)
	e.deleted.add(e.written, freed)
	if e.dir != nil && e.settings.SyncWrites {
		// The commit is durable whatever becomes of the mark.
		e.failure = e.dir.writeMark(mark{version: e.written, deleted: e.deleted.total})
	}
	if e.sinceLook += size; e.sinceLook >= ledgerStep && e.unflushed.total >= memTableSize {
		e.lookAtTables()
	}
	return nil
}

func (e *engine) writeParts(writes []kv.Write) error {
	for {
		n := e.keys.fitting(writes, usage{}, math.MaxInt)
		last := n == len(writes)
		whole := e.versions.latest()
		if last {
			whole = e.written + 1
		}
		txn := e.keys.db.NewTransactionAt(e.written, true)
		head := kv.Write{Value: binary.BigEndian.AppendUint64(nil, whole)}
		if err := errors.Join(e.keys.put(txn, writes[:n]), e.keys.put(txn, []kv.Write{head})); err != nil {
			return err
		}
		e.written++
		if err := txn.CommitAt(e.written, nil); err != nil || last {
			return asNoSpace(err)
		}
		writes = writes[n:]
	}
}

// admit waits until size more bytes can be written. While a merge runs, that is
// only as long as they cause no flush, which the merge would have to chase.
func (e *engine) admit(ctx context.Context, size int64) error {
	if e.merging != nil {
		if e.unflushed.total+size >= memTableSize {
			e.lookAtTables()
		}
		if e.unflushed.total+size < memTableSize && e.dir.makeRoom(size, e.unflushed.total, e.merging.space) == nil {
			return e.failure
		}
		if err := e.awaitMerge(ctx); err != nil {
			return err
		}
	}
	if e.failure != nil {
		return e.failure
	}
	if e.dir.makeRoom(size, e.unflushed.total, 0) == nil {
		return nil
	}
	e.lookAtTables() // less may be waiting for a flush than we knew
	return e.dir.makeRoom(size, e.unflushed.total, 0)
}

func (e *engine) sizeOfDeleted(writes []kv.Write) (int64, error) {
	var size int64
	for _, w := range writes {
		if w.Value != nil {
			continue
		}
		old, err := e.keys.get(e.viewAt(e.written), w.Key)
		if err != nil {
			return 0, err
		}
		size += int64(len(old))
	}
	return size, nil
}

func (e *engine) close() error {
	e.mu.Lock()
	defer e.mu.Unlock()
	err := e.awaitMerge(context.Background())
	failure := errors.Join(err, e.failure)
	e.failure = kv.ErrClosed
	switch {
	case e.dir == nil:
		return errors.Join(failure, e.keys.db.Close())
	case e.settings.ReadOnly:
		return errors.Join(e.keys.db.Close(), e.dir.close())
	}
	// Closing flushes the memtable, into the space that was reserved for it.
	err = errors.Join(failure, e.dir.releaseReserve(), e.keys.db.Close())
	if err == nil {
		err = e.dir.tidy(e.settings, mark{version: e.written, deleted: e.deleted.total})
	}
	return asNoSpace(errors.Join(err, e.dir.close()))
}

func (e *engine) read() session {
	return &snapshotSession{engine: e, txn: e.viewAt(e.versions.pin())}
}

type snapshotSession struct {
	engine *engine
	txn    *badger.Txn
}

func (s *snapshotSession) view() *badger.Txn { return s.txn }
func (s *snapshotSession) end()              { s.engine.versions.unpin(s.txn.ReadTs()) }

func (e *engine) write() writeSession {
	s := &engineSession{engine: e}
	s.catchUp()
	return s
}

// engineSession needs no pin, as merges start only between writers.
type engineSession struct {
	engine *engine
	txn    atomic.Pointer[badger.Txn]
}

func (s *engineSession) view() *badger.Txn { return s.txn.Load() }
func (s *engineSession) end()              { s.engine.mergeIfDue() }

func (s *engineSession) catchUp() {
	s.txn.Store(s.engine.viewAt(s.engine.versions.latest()))
}

func (s *engineSession) stage(ctx context.Context, writes []kv.Write) error {
	defer s.catchUp()
	for len(writes) > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		n := s.engine.keys.fitting(writes, usage{}, math.MaxInt)
		if err := s.engine.apply(ctx, writes[:n]); err != nil {
			return err
		}
		writes = writes[n:]
	}
	return nil
}

func (s *engineSession) commit(ctx context.Context, writes []kv.Write) error {
	if len(writes) == 0 {
		return nil
	}
	if size := footprint(writes); size > maxCommitSize {
		return fmt.Errorf("%w: %s, where the limit is %s",
			kv.ErrTooLarge, humanize.IBytes(uint64(size)), humanize.IBytes(maxCommitSize))
	}
	return s.engine.apply(ctx, writes)
}
