package badgerkv

import (
	"bytes"
	"cmp"
	"errors"
	"iter"
	"maps"
	"math"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4/table"
	"github.com/dgraph-io/badger/v4/y"
)

// tableSet checks the blocks that a read depends on, and only those, so that
// opening a large database costs little. The zero value checks nothing. One
// goroutine at a time may change it, beside any number that check.
type tableSet struct {
	byID     map[uint64]*tableFile
	arranged atomic.Pointer[arrangement]
}

type arrangement struct {
	runs    []run
	version uint64 // the latest in any table; memtables hold only later ones
}

// run is tables in key order that share no key: a level, or a table of level 0.
type run []*tableFile

// tableOf returns the only table of the run that can hold key.
func (r run) tableOf(key []byte) int {
	after := sort.Search(len(r), func(i int) bool { return bytes.Compare(r[i].first, key) > 0 })
	return max(after-1, 0)
}

// add opens those of the tables, given as levels by id, that are new.
func (s *tableSet) add(dir string, levels map[uint64]int) error {
	if s.byID == nil {
		s.byID = map[uint64]*tableFile{}
	}
	known := len(s.byID)
	for id, level := range levels {
		if s.byID[id] != nil {
			continue
		}
		t, err := openTable(table.NewFilename(id, dir), level)
		if err != nil {
			return err
		}
		s.byID[id] = t
	}
	if len(s.byID) > known {
		s.arrange()
	}
	return nil
}

func (s *tableSet) arrange() {
	var runs []run
	var version uint64
	for _, t := range slices.SortedFunc(maps.Values(s.byID), func(a, b *tableFile) int {
		return cmp.Or(cmp.Compare(a.level, b.level), bytes.Compare(a.first, b.first))
	}) {
		version = max(version, t.index.MaxVersion())
		if n := len(runs); n > 0 && t.level > 0 && runs[n-1][0].level == t.level {
			runs[n-1] = append(runs[n-1], t)
		} else {
			runs = append(runs, run{t})
		}
	}
	s.arranged.Store(&arrangement{runs, version})
}

// retire forgets all tables, before Badger replaces them.
func (s *tableSet) retire() {
	s.arranged.Store(nil)
	for _, t := range s.byID {
		t.retired.Store(true)
		t.mapped.close()
		_ = t.file.Close() // it was only read
	}
	s.byID = nil
}

func (s *tableSet) current() []run {
	if tables := s.arranged.Load(); tables != nil {
		return tables.runs
	}
	return nil
}

// checkLevels verifies afresh every block of the levels down to last.
func (s *tableSet) checkLevels(last int) error {
	now := secondsRunning()
	for _, t := range slices.Concat(s.current()...) {
		for i := 0; t.level <= last && i < t.blocks(); i++ {
			if err := t.verify(i, now); err != nil {
				return err
			}
		}
	}
	return nil
}

// blocksFor yields each block that can hold the value of a key at its version.
func blocksFor(runs []run, versioned []byte) iter.Seq2[*tableFile, int] {
	return func(yield func(*tableFile, int) bool) {
		key := y.ParseKey(versioned)
		hash := y.Hash(key)
		for _, r := range runs {
			t := r[r.tableOf(key)]
			if len(t.bloom) > 0 && !t.bloom.MayContain(hash) {
				continue
			}
			i := t.blockOf(versioned)
			if !yield(t, i) || (i+1 < t.blocks() && y.SameKey(t.blockKey(i+1), versioned) && !yield(t, i+1)) {
				return
			}
		}
	}
}

// lookUp gives the value of a key at a version if the tables hold all of that
// version. This spares a process that has written nothing the page faults of
// Badger's memory maps, which cost several times the read. Otherwise lookUp
// checks the blocks that Badger will read, and leaves the answer to it.
func (s *tableSet) lookUp(key []byte, version uint64) (value []byte, answered bool, err error) {
	tables := s.arranged.Load()
	if tables == nil {
		return nil, false, nil
	}
	versioned := y.KeyWithTs(key, version)
	if version > tables.version {
		now := secondsRunning()
		for t, i := range blocksFor(tables.runs, versioned) {
			if err := t.check(i, now); err != nil {
				return nil, false, err
			}
		}
		return nil, false, nil
	}
	var latest entry
	for t, i := range blocksFor(tables.runs, versioned) {
		err := t.read(i, func(b block) {
			if e := b.find(versioned); e.version > latest.version {
				latest = e
			}
		})
		if errors.Is(err, errRetired) {
			return nil, false, nil
		}
		if err != nil {
			return nil, false, err
		}
	}
	return latest.value, true, nil
}

// rangeCheck checks blocks in step with a scan.
type rangeCheck []cursor

// cursor is at the first block of a run that is not checked yet.
type cursor struct {
	run   run
	block int
	key   []byte // the block's first, without its version
}

func (s *tableSet) checkFrom(start []byte) rangeCheck {
	runs := s.current()
	cursors := make(rangeCheck, len(runs))
	versioned := y.KeyWithTs(start, math.MaxUint64)
	for i, r := range runs {
		r = r[r.tableOf(start):]
		block := r[0].blockOf(versioned)
		cursors[i] = cursor{run: r, block: block, key: y.ParseKey(r[0].blockKey(block))}
	}
	return cursors
}

// checkUpTo checks each block that can hold a key from the start to last.
func (r rangeCheck) checkUpTo(last []byte) error {
	for i := range r {
		c := &r[i]
		for len(c.run) > 0 && bytes.Compare(c.key, last) <= 0 {
			if err := c.run[0].check(c.block, secondsRunning()); err != nil {
				return err
			}
			c.advance()
		}
	}
	return nil
}

func (c *cursor) advance() {
	if c.block++; c.block == c.run[0].blocks() {
		c.run, c.block = c.run[1:], 0
	}
	if len(c.run) > 0 {
		c.key = y.ParseKey(c.run[0].blockKey(c.block))
	}
}
