package badgerkv

import (
	"bytes"
	"cmp"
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
	byID map[uint64]*tableFile
	runs atomic.Pointer[[]run]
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
	for _, t := range slices.SortedFunc(maps.Values(s.byID), func(a, b *tableFile) int {
		return cmp.Or(cmp.Compare(a.level, b.level), bytes.Compare(a.first, b.first))
	}) {
		if n := len(runs); n > 0 && t.level > 0 && runs[n-1][0].level == t.level {
			runs[n-1] = append(runs[n-1], t)
		} else {
			runs = append(runs, run{t})
		}
	}
	s.runs.Store(&runs)
}

// retire forgets all tables, before Badger replaces them.
func (s *tableSet) retire() {
	s.runs.Store(nil)
	for _, t := range s.byID {
		t.retired.Store(true)
		_ = t.file.Close() // it was only read
	}
	s.byID = nil
}

func (s *tableSet) current() []run {
	if runs := s.runs.Load(); runs != nil {
		return *runs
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

// checkKey checks each block that can hold the value of key at a version.
func (s *tableSet) checkKey(key []byte, version uint64) error {
	runs := s.current()
	if len(runs) == 0 {
		return nil
	}
	versioned, hash, now := y.KeyWithTs(key, version), y.Hash(key), secondsRunning()
	for _, r := range runs {
		t := r[r.tableOf(key)]
		if len(t.bloom) > 0 && !t.bloom.MayContain(hash) {
			continue
		}
		i := t.blockOf(versioned)
		if err := t.check(i, now); err != nil {
			return err
		}
		if i+1 < t.blocks() && y.SameKey(t.blockKey(i+1), versioned) {
			if err := t.check(i+1, now); err != nil {
				return err
			}
		}
	}
	return nil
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
