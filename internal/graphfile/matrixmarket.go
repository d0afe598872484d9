package graphfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kithdb/kith/store"
)

// matrix reads a Matrix Market file: entry (i, j) is an edge from i to j. A
// symmetric matrix lists one triangle, and so each edge once.
type matrix struct {
	p                         *parser
	in                        *input
	dense, pattern, symmetric bool
	bare                      bool // it has no banner, so values are optional
	rows, columns             *numbering
	entries                   int64
	row, column               int64 // of the next value of a dense matrix
}

func readMatrixMarket(p *parser, in *input) error {
	m := &matrix{p: p, in: in, row: 1, column: 1}
	if err := cmp.Or(m.readBanner(), m.readSize()); err != nil {
		return err
	}
	p.undirected = m.symmetric
	var fields []string
	var count int64
	for line, ok := nextStatement(in); ok; line, ok = nextStatement(in) {
		if count++; count > m.entries {
			return errorAt(in.line, "the header declares %d entries, but there are more", m.entries)
		}
		fields = words(fields, line)
		edge, err := m.entry(fields)
		if err != nil {
			err = p.bad(in.line, err)
		} else if edge.From != "" {
			err = p.edge(in.line, edge)
		}
		if err != nil {
			return err
		}
	}
	if in.failed() {
		return in.err()
	}
	if count < m.entries {
		return errorAt(in.line, "the header declares %d entries, but the file ends after %d", m.entries, count)
	}
	if err := m.rows.emitAll(p, nil); err != nil || m.columns == m.rows {
		return err
	}
	return m.columns.emitAll(p, nil)
}

func (m *matrix) readBanner() error {
	sample := textInput(strings.TrimSpace(m.in.rest))
	banner, _ := sample.next()
	if m.bare = !mtxStart.MatchString(banner); m.bare {
		return nil
	}
	terms := strings.Fields(strings.ToLower(banner))
	has := func(term string) bool { return slices.Contains(terms, term) }
	m.dense, m.pattern, m.symmetric = has("array"), has("pattern"), has("symmetric") || has("hermitian")
	switch {
	case !m.dense && !has("coordinate"):
		return errorAt(1, `expected "coordinate" or "array" in the banner`)
	case m.dense && (has("complex") || has("skew-symmetric")):
		return errorAt(1, "a dense matrix that is complex or skew-symmetric cannot be imported")
	case (has("complex") || has("skew-symmetric")) && !m.p.opts.IgnoreWeights:
		return errorAt(1, "the values of a complex or skew-symmetric matrix cannot be weights; --ignore-weights counts every entry as 1")
	}
	return nil
}

func (m *matrix) readSize() error {
	line, _ := nextStatement(m.in)
	size := words(nil, line)
	var counted bool
	if m.entries, counted = smallNumber(cell(size, 2)); m.dense && len(size) != 2 || !m.dense && (len(size) != 3 || !counted) {
		return cmp.Or(m.in.err(), errorAt(max(m.in.line, 1), "expected the numbers of rows, columns and entries, found %s", excerpt(line)))
	}
	rows, rowsErr := declareNodes(m.in.line, size[0])
	columns, columnsErr := declareNodes(m.in.line, size[1])
	if err := cmp.Or(rowsErr, columnsErr); err != nil {
		return err
	}
	m.rows, m.columns = &rows, &rows
	if rows.count != columns.count {
		rows.prefix, columns.prefix, m.columns = "row:", "column:", &columns
		m.p.warn(`the matrix is not square, so its nodes have keys such as "row:1" and "column:1"`)
	}
	switch {
	case m.symmetric && m.rows != m.columns:
		return errorAt(m.in.line, "a symmetric matrix must be square")
	case m.dense && max(rows.count, columns.count) > maxUnmentioned:
		return errorAt(m.in.line, "a dense matrix has at most %d rows and columns", maxUnmentioned)
	case m.dense && m.symmetric:
		m.entries = rows.count * (rows.count + 1) / 2
	case m.dense:
		m.entries = rows.count * columns.count
	}
	return nil
}

// entry returns an edge without ends for a zero in a dense matrix.
func (m *matrix) entry(fields []string) (edge store.Edge, err error) {
	if m.dense {
		return m.denseEntry(fields)
	}
	if _, edge.From, err = m.rows.parse(cell(fields, 0)); err != nil {
		return edge, err
	}
	if _, edge.To, err = m.columns.parse(cell(fields, 1)); err != nil {
		return edge, err
	}
	switch edge.Weight = 1; {
	case len(fields) > 2:
		edge.Weight, err = m.p.weight(fields[2])
	case !m.pattern && !m.bare && !m.p.opts.IgnoreWeights:
		err = errors.New("the entry has no value; --ignore-weights counts every entry as 1")
	}
	return edge, err
}

// denseEntry follows the values down each column.
func (m *matrix) denseEntry(fields []string) (store.Edge, error) {
	row, column := m.row, m.column
	if m.row++; m.row > m.rows.count {
		if m.row, m.column = 1, m.column+1; m.symmetric {
			m.row = m.column
		}
	}
	value, ok := plainFloat(cell(fields, 0))
	switch {
	case !ok || len(fields) != 1:
		return store.Edge{}, fmt.Errorf("expected one number, found %s", excerpt(strings.Join(fields, " ")))
	case value == 0:
		return store.Edge{}, nil
	case m.p.opts.IgnoreWeights:
		value = 1
	}
	return store.Edge{From: m.rows.key(row), To: m.columns.key(column), Weight: value}, nil
}
