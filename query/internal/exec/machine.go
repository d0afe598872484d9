// Package exec plans and runs statements.
//
// A plan is made for one run, when the parameters and the labellings are known.
// Expressions and operators are closures over one row, in which every variable
// has a slot. An operator fills its slots and calls the next, so rows stream;
// only sorting, grouping and the clauses that write keep copies of them.
package exec

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/kithdb/kith/query/internal/value"
)

// ErrMemory means that a statement needed more memory than it may hold.
var ErrMemory = errors.New("the query needs too much memory")

// machine is the state of one run.
type machine struct {
	ctx   context.Context
	graph *graph
	row   []any
	// started is the time that timestamp() gives, once it has been asked.
	started time.Time

	limit int64
	// scratch is the size of the values built for the current row. Each step
	// puts it back when it is done with a row.
	scratch int64
	// held is the size of what operators keep from row to row.
	held int64
}

// room is how many more bytes the statement may hold.
func (m *machine) room() int64 { return m.limit - m.held - m.scratch }

// spend accounts for bytes that are about to be allocated for the current row.
func (m *machine) spend(bytes int64) error {
	if bytes > m.room() {
		return fmt.Errorf("%w: the limit is %s; narrow the match, add a LIMIT or raise the limit", ErrMemory, humanize.IBytes(uint64(m.limit)))
	}
	m.scratch += bytes
	return m.ctx.Err()
}

// built accounts for a value that was made for the current row.
func (m *machine) built(v any) (any, error) {
	size, err := value.Size(v, m.room())
	if err != nil {
		return nil, err
	}
	return v, m.spend(size)
}

// account is one operator's share of the held memory.
type account struct {
	m        *machine
	bytes    int64
	previous []any
}

func (a *account) hold(bytes int64) error {
	if err := a.m.spend(bytes); err != nil {
		return err
	}
	a.m.scratch -= bytes
	a.m.held += bytes
	a.bytes += bytes
	return nil
}

// keep holds the size of v, and returns it.
func (a *account) keep(v any) (int64, error) {
	size, err := value.Size(v, a.m.room())
	if err != nil {
		return 0, err
	}
	return size, a.hold(size)
}

// keepRow returns a copy of values, and holds its size. A value that the row
// shares with the one kept before it, as all rows of an UNWIND share the list,
// counts once.
func (a *account) keepRow(values []any) (row []any, size int64, err error) {
	row, before := slices.Clone(values), a.bytes
	err = a.hold(2 * value.Slot)
	for i := 0; i < len(row) && err == nil; i++ {
		if a.previous != nil && shared(row[i], a.previous[i]) {
			row[i], err = a.previous[i], a.hold(value.Slot)
		} else {
			_, err = a.keep(row[i])
		}
	}
	a.previous = row
	return row, a.bytes - before, err
}

// shared reports whether b can stand for a at no cost.
func shared(a, b any) bool {
	switch a := a.(type) {
	case string:
		return a == b
	case []any:
		b, ok := b.([]any)
		return ok && len(a) == len(b) && len(a) > 0 && &a[0] == &b[0]
	case map[string]any:
		return is[map[string]any](b) && reflect.ValueOf(a).Pointer() == reflect.ValueOf(b).Pointer()
	}
	return false
}

func (a *account) release(bytes int64) {
	a.m.held -= bytes
	a.bytes -= bytes
}

func (a *account) close() { a.release(a.bytes) }

// entryOverhead is what a Go map spends on one entry, beyond its key's bytes.
const entryOverhead = 64

// identitySet remembers values as DISTINCT tells them apart.
type identitySet struct {
	seen map[string]int
	buf  []byte
}

// add returns the rank at which v was first added, and whether that is now.
func (s *identitySet) add(v any, memory *account) (rank int, fresh bool, err error) {
	s.buf = value.AppendIdentity(s.buf[:0], v)
	if rank, found := s.seen[string(s.buf)]; found {
		return rank, false, nil
	}
	if s.seen == nil {
		s.seen = map[string]int{}
	}
	rank = len(s.seen)
	s.seen[string(s.buf)] = rank
	return rank, true, memory.hold(int64(len(s.buf) + entryOverhead))
}
