package badgerkv

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/y"
	"github.com/dgraph-io/ristretto/v2/z"

	"github.com/kithdb/kith/store/kv"
)

// Every read consults every table of level 0, so their number is bounded: by a
// merge while the database is open, and by a cheaper fold when it closes.
const (
	maxFlushes       = 32
	maxFlushesClosed = 8
)

// shape sums up the tables.
type shape struct {
	flushes       int    // tables in level 0
	upper, bottom int64  // bytes above the bottom level, and in it
	version       uint64 // the latest in any table
}

func (s *shape) add(level int, size int64) {
	if level == 0 {
		s.flushes++
	}
	if level == bottomLevel {
		s.bottom += size
	} else {
		s.upper += size
	}
}

// waste estimates what a merge is worth, to be compared with s.bottom. Deleted
// bytes count twice, as they also make the live data smaller.
func (s *shape) waste(deleted int64) int64 {
	return s.upper + 2*deleted
}

// mergeSpace is the most disk space that a merge can take: the upper levels are
// written twice, and a scan can keep the old tables in being.
func (s *shape) mergeSpace() int64 {
	if s.bottom == 0 {
		return s.upper
	}
	return 2*s.upper + s.bottom
}

// merge is a run of Badger's compactions that leaves all in the bottom level.
type merge struct {
	done  chan struct{}
	space int64 // on disk, which writers must leave to it
}

// lookAtTables takes note of the tables that Badger has flushed by itself.
func (e *engine) lookAtTables() {
	tables := e.keys.db.Tables()
	e.sinceLook, e.shape = 0, shape{}
	for _, t := range tables {
		e.shape.add(t.Level, int64(t.OnDiskSize))
		e.shape.version = max(e.shape.version, t.MaxVersion)
	}
	e.unflushed.dropUpTo(e.shape.version)
	if e.dir != nil && e.merging == nil && e.failure == nil {
		e.failure = e.dir.adoptTables(tables)
	}
}

func (e *engine) mergeIfDue() {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.merging != nil || e.failure != nil || e.shape.upper == 0 {
		return
	}
	deleted := e.deleted.upTo(min(e.shape.version, e.versions.oldest()))
	if e.shape.flushes >= maxFlushes || e.shape.waste(deleted) > e.shape.bottom {
		e.startMerge()
	}
}

// startMerge starts a merge in the background, if the disk has room for it.
func (e *engine) startMerge() {
	before := e.shape
	if e.unflushed.total >= memTableSize {
		before.upper += e.unflushed.total // a flush may be under way
	}
	if e.dir.needFree(before.mergeSpace()) != nil {
		return
	}
	e.merging = &merge{done: make(chan struct{}), space: before.mergeSpace()}
	go e.merge(e.versions.oldest(), before)
}

// merge drops every value that was replaced or deleted by the version oldest.
func (e *engine) merge(oldest uint64, before shape) {
	err := e.keys.tables.checkLevels(bottomLevel)
	if err == nil {
		e.keys.tables.retire()
		e.keys.db.SetDiscardTs(oldest)
		err = e.keys.db.Flatten(1)
		dropTableBuffers(e.keys.db)
	}

	e.mu.Lock()
	defer e.mu.Unlock()
	defer close(e.merging.done)
	e.merging = nil
	if err != nil {
		e.failure = errors.Join(e.failure, fmt.Errorf("merge tables: %w", asNoSpace(err)))
		return
	}
	e.deleted.dropUpTo(min(oldest, before.version))
	e.lookAtTables()
	if oldest < before.version {
		e.revisit(oldest, before.upper)
	}
}

// dropTableBuffers empties Badger's pool of buffers for building tables. A merge
// leaves eight there, and flushes would grow each to as much as 24 MiB, for as
// long as writes go on. No option bounds the pool, so it is found by reflection.
func dropTableBuffers(db *badger.DB) {
	field := reflect.ValueOf(db).Elem().FieldByName("allocPool")
	if !field.IsValid() || field.Type() != reflect.TypeFor[*z.AllocatorPool]() {
		return
	}
	pool := (*z.AllocatorPool)(field.UnsafePointer())
	for range 8 {
		pool.Get(0, "").Release()
	}
}

// revisit arranges for a later merge to rewrite the tables in which a snapshot
// kept old values alive. Badger rewrites only tables that newer keys overlap.
func (e *engine) revisit(oldest uint64, kept int64) {
	var keys [][]byte
	for _, t := range e.keys.db.Tables() {
		if t.MaxVersion > oldest {
			keys = append(keys, y.ParseKey(t.Left))
		}
	}
	// Without room the old values just stay until their neighbours change.
	if err := e.rewrite(context.Background(), keys); err != nil && !errors.Is(err, kv.ErrNoSpace) {
		e.failure = err
	}
	e.deleted.add(e.written, kept)
}

// awaitMerge returns when no merge runs. It lets go of e.mu meanwhile.
func (e *engine) awaitMerge(ctx context.Context) error {
	for e.merging != nil {
		done := e.merging.done
		e.mu.Unlock()
		select {
		case <-done:
		case <-ctx.Done():
		}
		e.mu.Lock()
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// tidy leaves a directory that Badger has closed small and quick to open. Only
// now is the memtable in a table, so this is where a process that wrote little
// gives space back.
func (d *directory) tidy(settings badger.Options, last mark) error {
	if err := d.writeMark(last); err != nil {
		return err
	}
	s, err := d.loadTables()
	if err != nil {
		return err
	}
	switch {
	case s.upper > 0 && s.waste(last.deleted) > s.bottom/2 && d.needFree(s.mergeSpace()) == nil:
		if err = d.mergeClosed(settings, last.version, bottomLevel); err == nil {
			err = d.writeMark(mark{version: last.version})
		}
	case s.flushes >= maxFlushesClosed && d.needFree(s.upper) == nil:
		err = d.mergeClosed(settings, last.version, 1)
	}
	if err != nil {
		return err
	}
	return errors.Join(d.removeScratch(), d.shortenManifest(), d.makePrivate())
}

// mergeClosed opens Badger just to merge the levels above one into it.
func (d *directory) mergeClosed(settings badger.Options, version uint64, level int) error {
	if err := d.tables.checkLevels(level); err != nil {
		return err
	}
	d.tables.retire()
	db, err := badger.OpenManaged(settings.WithCompactL0OnClose(true))
	if err != nil {
		return err
	}
	db.SetDiscardTs(version)
	if level == bottomLevel {
		err = db.Flatten(1)
	}
	return errors.Join(err, db.Close())
}
