package exec

import (
	"cmp"
	"math"
	"slices"

	"github.com/kithdb/kith/query/internal/syntax"
	"github.com/kithdb/kith/query/internal/value"
)

// sortedRow holds a row's slots and, after them, its sort keys.
type sortedRow struct {
	values        []any
	size, arrival int64
}

// sorter orders rows, and keeps no more than about twice the first keep of them.
type sorter struct {
	m        *machine
	order    []syntax.SortKey
	keys     []expr
	from, to int
	keep     int64

	memory  account
	rows    []sortedRow
	next    sortedRow
	trimmed bool
}

func (p *planner) sort(order []syntax.SortKey, keep int64) {
	s := &sorter{m: p.machine, order: order, from: p.base, to: len(p.row), keep: max(keep, 1)}
	var keys []column
	for _, key := range order {
		s.keys, keys = append(s.keys, p.expression(key.Expr)), append(keys, column{tree: key.Expr})
	}
	if keep < math.MaxInt64 {
		p.note("Sort by", p.describe(keys)+", keeping the first", keep)
	} else {
		p.note("Sort by", p.describe(keys))
	}
	input := p.root
	p.root = func(emit func() error) error { return s.run(input, emit) }
}

func (s *sorter) compare(a, b sortedRow) int {
	for i, key := range s.order {
		if order := value.Order(a.values[s.to-s.from+i], b.values[s.to-s.from+i]); order != 0 {
			if key.Descending {
				return -order
			}
			return order
		}
	}
	return cmp.Compare(a.arrival, b.arrival)
}

func (s *sorter) addRow() error {
	defer func(mark int64) { s.m.scratch = mark }(s.m.scratch)
	s.next.arrival++
	s.next.values = append(s.next.values[:0], s.m.row[s.from:s.to]...)
	for _, key := range s.keys {
		v, err := key()
		if err != nil {
			return err
		}
		s.next.values = append(s.next.values, v)
	}
	if s.trimmed && s.compare(s.next, s.rows[s.keep-1]) > 0 {
		return nil
	}
	if s.keep < math.MaxInt64 {
		s.memory.previous = nil // That row may be dropped, and its size released.
	}
	values, size, err := s.memory.keepRow(s.next.values)
	if err != nil {
		return err
	}
	if s.rows = append(s.rows, sortedRow{values, size, s.next.arrival}); int64(len(s.rows))/2 >= s.keep {
		return s.trim()
	}
	return nil
}

// trim sorts the rows and drops all but the first keep.
func (s *sorter) trim() error {
	slices.SortFunc(s.rows, func(a, b sortedRow) int {
		// Calling all rows equal ends a cancelled sort in linear time.
		if s.m.ctx.Err() != nil {
			return 0
		}
		return s.compare(a, b)
	})
	if int64(len(s.rows)) > s.keep {
		for _, row := range s.rows[s.keep:] {
			s.memory.release(row.size)
		}
		s.rows, s.trimmed = slices.Delete(s.rows, int(s.keep), len(s.rows)), true
	}
	return s.m.ctx.Err()
}

func (s *sorter) run(input operator, emit func() error) error {
	s.memory = account{m: s.m}
	defer s.memory.close()
	err := input(s.addRow)
	if err == nil {
		err = s.trim()
	}
	for i := 0; i < len(s.rows) && err == nil; i++ {
		copy(s.m.row[s.from:s.to], s.rows[i].values)
		if err = s.m.ctx.Err(); err == nil {
			err = emit()
		}
	}
	clear(s.m.row[s.from:s.to])
	s.rows, s.next = nil, sortedRow{}
	return err
}
