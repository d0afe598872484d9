package exec

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kithdb/kith/plugin"
	"github.com/kithdb/kith/query/internal/syntax"
	"github.com/kithdb/kith/query/internal/value"
	"github.com/kithdb/kith/store"
)

// An operator calls emit once for each of its rows, and stops at emit's first error.
type operator func(emit func() error) error

func oneRow(emit func() error) error { return emit() }

// Options are the settings of one run.
type Options struct {
	Params map[string]any
	Memory int64
	Env    func() plugin.Env
	Retain bool
}

// Plan is a statement ready to run, once.
type Plan struct {
	Columns []string
	m       *machine
	root    operator
	slots   []int
	retain  bool
}

// NewPlan checks a statement and plans it. It neither reads nor writes a node.
func NewPlan(ctx context.Context, tx *store.Tx, statement *syntax.Statement, options Options) (plan *Plan, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case *syntax.Error:
			plan, err = nil, r
		default:
			panic(r)
		}
	}()
	m := &machine{ctx: ctx, limit: options.Memory}
	m.graph = &graph{tx: tx}
	p := &planner{machine: m, options: options, root: oneRow, settled: true, explain: statement.Explain, scope: newScope()}
	p.clauses(statement.Clauses)
	if statement.Explain {
		p.replaceByNotes()
	}
	return &Plan{Columns: p.columns, m: m, root: p.root, slots: p.results, retain: options.Retain}, nil
}

// Run calls emit with each row, which emit then owns. Nodes and edges appear as
// store.Node and store.Edge. Once emit has failed, Run leaves the transaction alone.
func (p *Plan) Run(emit func(row []any) error) error {
	var stopped error
	err := p.root(func() error {
		if len(p.slots) == 0 {
			return nil
		}
		row, err := p.result()
		if err != nil {
			return err
		}
		stopped = emit(row)
		return stopped
	})
	if stopped != nil {
		return stopped
	}
	// After a storage failure reads give zero values, which may have led to any other error.
	return cmp.Or(p.m.graph.tx.Err(), err)
}

// result copies the current row's columns out.
func (p *Plan) result() (_ []any, err error) {
	m, mark := p.m, p.m.scratch
	row := make([]any, len(p.slots))
	for i, slot := range p.slots {
		if p.retain {
			_, err = m.built(m.row[slot])
		}
		if err == nil {
			row[i], err = m.export(m.row[slot])
		}
		if err != nil {
			return nil, err
		}
	}
	if p.retain {
		m.held += m.scratch - mark + 2*value.Slot
	}
	m.scratch = mark
	return row, m.graph.tx.Err()
}

// Counts returns what the run has changed.
func (p *Plan) Counts() Counts { return p.m.graph.counts }

// export copies v for the caller, with its nodes and edges read in full.
func (m *machine) export(v any) (any, error) {
	return rebuild(v, func(entity any) (any, error) {
		whole, properties, err := m.graph.export(entity)
		if err == nil {
			_, err = m.built(properties)
		}
		return whole, err
	})
}

// rebuild copies v deeply, and puts what convert returns in place of each node and edge.
func rebuild(v any, convert func(entity any) (any, error)) (_ any, err error) {
	switch v := v.(type) {
	case value.Node, value.Edge:
		return convert(v)
	case []any:
		list := make([]any, len(v))
		for i, item := range v {
			if list[i], err = rebuild(item, convert); err != nil {
				return nil, err
			}
		}
		return list, nil
	case map[string]any:
		entries := make(map[string]any, len(v))
		for key, item := range v {
			if entries[key], err = rebuild(item, convert); err != nil {
				return nil, err
			}
		}
		return entries, nil
	}
	return v, nil
}

// planner turns clauses into operators. Like the parser, it unwinds by
// panicking with a *syntax.Error.
type planner struct {
	*machine
	options Options
	params  map[string]any

	root  operator
	scope scope
	// base is the first slot that is still in use.
	base int
	// settled says that root has done all its work before it emits a row.
	settled bool
	wrote   bool
	// matched and tested count the node patterns and their conditions so far.
	matched, tested int

	explain bool
	notes   []string
	indent  string

	columns []string
	results []int
}

func (p *planner) failf(at syntax.Pos, format string, args ...any) {
	panic(syntax.Errorf(at, format, args...))
}

// located gives an error the place in the statement at which it arose.
func located(at syntax.Pos, err error) error {
	if err == nil {
		return nil
	}
	if _, ok := errors.AsType[*syntax.Error](err); ok {
		return err
	}
	return &syntax.Error{Pos: at, Message: err.Error(), Cause: err}
}

func (p *planner) clauses(clauses []syntax.Clause) {
	for i := 0; i < len(clauses); i++ {
		switch c := clauses[i].(type) {
		case *syntax.Match:
			p.matchClause(c)
		case *syntax.Unwind:
			p.unwind(c)
		case *syntax.Projection:
			p.projection(c)
		case *syntax.Call:
			p.call(c, len(clauses) == 1)
		case *syntax.Create:
			p.write(func() { p.step(p.create(c.Paths, false), c) })
		case *syntax.Merge:
			p.write(func() { p.merge(c) })
		case *syntax.Set:
			p.write(func() { p.step(thenEmit(p.changes(c.Changes, c.Remove)), c) })
		case *syntax.Delete:
			// As one step, so that a node may be deleted a clause before its edges.
			deletes := []*syntax.Delete{c}
			for ; i+1 < len(clauses) && is[*syntax.Delete](clauses[i+1]); i++ {
				deletes = append(deletes, clauses[i+1].(*syntax.Delete))
			}
			p.write(func() { p.delete(deletes) })
		}
	}
	last := clauses[len(clauses)-1]
	if p.columns == nil && !changesGraph(last) && !bareCall(last) {
		p.failf(last.Position(), "expected RETURN, or a clause that writes, after this clause")
	}
}

func is[T any](v any) bool {
	_, ok := v.(T)
	return ok
}

func bareCall(c syntax.Clause) bool {
	call, ok := c.(*syntax.Call)
	return ok && call.Yield == nil
}

func changesGraph(c syntax.Clause) bool {
	return is[*syntax.Create](c) || is[*syntax.Merge](c) || is[*syntax.Set](c) || is[*syntax.Delete](c)
}

// Writes reports whether a statement may change the database.
func Writes(statement *syntax.Statement, params map[string]any) bool {
	return !statement.Explain && slices.ContainsFunc(statement.Clauses, func(c syntax.Clause) bool {
		call, ok := c.(*syntax.Call)
		return changesGraph(c) || ok && callWrites(call, params)
	})
}

// step adds an operator that runs once for each row so far.
func (p *planner) step(each operator, note ...any) {
	p.note(note...)
	m, input := p.machine, p.root
	p.settled = false
	p.root = func(emit func() error) error {
		return input(func() error {
			if err := m.ctx.Err(); err != nil {
				return err
			}
			mark := m.scratch
			err := each(emit)
			m.scratch = mark
			return err
		})
	}
}

// thenEmit makes an operator that acts on a row and passes it on.
func thenEmit(act func() error) operator {
	return func(emit func() error) error {
		if err := act(); err != nil {
			return err
		}
		return emit()
	}
}

// branch plans a pipeline of its own, which starts from the current row.
func (p *planner) branch(plan func()) operator {
	root, settled, indent := p.root, p.settled, p.indent
	p.root, p.indent = oneRow, indent+"  "
	plan()
	branch := p.root
	p.root, p.settled, p.indent = root, settled, indent
	return branch
}

// write plans a clause that changes the graph. Every earlier clause finishes
// before it starts and it finishes before any later one starts, so no clause
// sees a later one's changes and LIMIT cannot cut them short.
func (p *planner) write(plan func()) {
	p.settle()
	plan()
	p.settle()
	p.wrote = true
}

// settle gathers every row before passing any on.
func (p *planner) settle() {
	if p.settled {
		return
	}
	m, input, from, to := p.machine, p.root, p.base, len(p.row)
	p.settled = true
	p.root = func(emit func() error) error {
		memory := account{m: m}
		defer memory.close()
		var rows [][]any
		err := input(func() error {
			row, _, err := memory.keepRow(m.row[from:to])
			rows = append(rows, row)
			return err
		})
		for i := 0; i < len(rows) && err == nil; i++ {
			copy(m.row[from:], rows[i])
			err = emit()
		}
		clear(m.row[from:to])
		return err
	}
}

// note adds a line to EXPLAIN's answer. Trees among its words print as query text.
func (p *planner) note(words ...any) {
	if !p.explain || len(words) == 0 {
		return
	}
	texts := make([]string, len(words))
	for i, word := range words {
		if tree, ok := word.(syntax.Expr); ok {
			word = syntax.Format(tree)
		}
		texts[i] = fmt.Sprint(word)
	}
	p.notes = append(p.notes, p.indent+strings.ReplaceAll(strings.Join(texts, " "), hidden, ""))
}

func (p *planner) replaceByNotes() {
	slot := p.newSlot()
	p.columns, p.results = []string{"plan"}, []int{slot}
	p.root = func(emit func() error) (err error) {
		for i := 0; i < len(p.notes) && err == nil; i++ {
			p.row[slot] = p.notes[i]
			err = emit()
		}
		return err
	}
}
