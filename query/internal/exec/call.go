package exec

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/suggest"
	"github.com/kithdb/kith/plugin"
	"github.com/kithdb/kith/query/internal/syntax"
	"github.com/kithdb/kith/query/internal/value"
)

// callWrites reports whether a call may store a labelling. Env only reads, so the
// built-in community.detect is the one procedure that can, under its write option.
func callWrites(c *syntax.Call, params map[string]any) bool {
	if c.Name != "community.detect" || len(c.Args) == 0 {
		return false
	}
	switch options := c.Args[0].(type) {
	case *syntax.Map:
		return slices.Contains(options.Keys, "write")
	case *syntax.Parameter:
		v, _ := value.FromGo(params[options.Name])
		entries, _ := v.(map[string]any)
		return entries["write"] != nil
	}
	return true
}

// output is a procedure's column that a call yields.
type output struct {
	column, slot int
}

func (p *planner) call(c *syntax.Call, alone bool) {
	procedure, err := plugin.LookupProcedure(c.Name)
	if err != nil {
		panic(located(c.Pos, err))
	}
	if p.options.Env == nil {
		p.failf(c.Pos, "CALL needs an environment for its procedure")
	}
	required := len(procedure.Args)
	if i := slices.IndexFunc(procedure.Args, func(arg plugin.Arg) bool { return arg.Optional }); i >= 0 {
		required = i
	}
	p.checkArity(c.Pos, c.Name, len(c.Args), required, len(procedure.Args))
	if callWrites(c, p.options.Params) {
		// It stores the labelling before its first row, so its own rows need not be gathered.
		p.settle()
		p.wrote = true
	}
	perRow, args := len(p.row) > 0, p.expressions(c.Args)
	call := *c
	call.Where = nil
	p.step(p.invoke(c.Pos, procedure, args, p.outputs(c, procedure, alone)), &call)
	if perRow && callWrites(c, p.options.Params) {
		p.settle()
	}
	p.filter(c.Where)
}

// outputs declares what a call yields. A call that stands alone also returns it.
func (p *planner) outputs(c *syntax.Call, procedure plugin.Procedure, alone bool) (outputs []output) {
	names, yields := make([]string, len(procedure.Columns)), c.Yield
	for i, column := range procedure.Columns {
		if names[i] = column.Name; c.Yield == nil {
			yields = append(yields, syntax.Yield{Pos: c.Pos, Column: column.Name, Name: column.Name})
		}
	}
	if c.Yield == nil && !alone {
		p.failf(c.Pos, "among other clauses, CALL needs YIELD with the names of columns: %s", procedure)
	}
	for _, y := range yields {
		i := slices.Index(names, y.Column)
		if i < 0 {
			p.failf(y.Pos, "there is no column %s%s: %s", syntax.QuoteName(y.Column), suggest.Hint(y.Column, names), procedure)
		}
		k := kindUnknown
		if procedure.Columns[i].Type == plugin.TypeNode {
			k = kindNode
		}
		slot := p.declare(y.Pos, y.Name, k)
		if outputs = append(outputs, output{i, slot}); alone {
			p.columns, p.results = append(p.columns, y.Name), append(p.results, slot)
		}
	}
	return outputs
}

func (p *planner) invoke(at syntax.Pos, procedure plugin.Procedure, args []expr, outputs []output) operator {
	m, env := p.machine, p.options.Env()
	return func(emit func() error) error {
		values, err := evalAll(args)
		for i := 0; i < len(values) && err == nil; i++ {
			values[i], err = rebuild(values[i], m.asArgument)
		}
		if err != nil {
			return located(at, err)
		}
		// later is the error of a later clause, which has nothing to do with this place.
		var later error
		mark := m.scratch
		err = procedure.Run(m.ctx, env, values, func(row ...any) (err error) {
			m.scratch = mark
			for _, o := range outputs {
				column := procedure.Columns[o.column]
				if m.row[o.slot], err = m.fromProcedure(env, column.Type, row[o.column]); err != nil {
					return fmt.Errorf("%s: column %s: %w", procedure.Name, column.Name, err)
				}
			}
			if later = m.ctx.Err(); later == nil {
				later = emit()
			}
			return later
		})
		if later != nil {
			return later
		}
		return located(at, err)
	}
}

// asArgument gives a procedure a node as its key.
func (m *machine) asArgument(entity any) (any, error) {
	if !is[value.Node](entity) {
		return nil, value.Mismatch("a value or a node as an argument", entity)
	}
	return m.graph.property(entity, keyProperty)
}

// fromProcedure converts what a procedure yielded, whose Go kind suits the column.
func (m *machine) fromProcedure(env plugin.Env, t plugin.Type, yielded any) (_ any, err error) {
	switch {
	case yielded == nil:
		return nil, nil
	case t == plugin.TypeNode:
		return m.yieldedNode(env, reflect.ValueOf(yielded))
	case t == plugin.TypeNodes:
		items := reflect.ValueOf(yielded)
		nodes := make([]any, items.Len())
		for i := range nodes {
			if nodes[i], err = m.yieldedNode(env, items.Index(i)); err != nil {
				return nil, err
			}
		}
		return m.built(nodes)
	}
	v, err := value.FromGo(yielded)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", plugin.ErrFaulty, err)
	}
	if t == plugin.TypeFloat {
		v, _ = value.Float(v)
	}
	return m.built(v)
}

// yieldedNode finds the node that a procedure gave as a key or an id.
func (m *machine) yieldedNode(env plugin.Env, node reflect.Value) (_ any, err error) {
	key := node.String()
	if node.Kind() != reflect.String {
		if key, err = env.Key(m.ctx, algo.NodeID(node.Uint())); err != nil {
			return nil, fmt.Errorf("%w: %w", plugin.ErrFaulty, err)
		}
	}
	id, ok := m.graph.tx.ID(key)
	if !ok {
		return nil, fmt.Errorf("%w: there is no node %.200q", plugin.ErrFaulty, key)
	}
	return value.Node(id), nil
}
