package exec

import (
	"fmt"
	"maps"
	"slices"

	"github.com/kithdb/kith/query/internal/syntax"
	"github.com/kithdb/kith/query/internal/value"
)

// An expr computes a value from the current row.
type expr func() (any, error)

func constant(v any) expr { return func() (any, error) { return v, nil } }

func (m *machine) slot(slot int) expr { return func() (any, error) { return m.row[slot], nil } }

func evalAll(exprs []expr) (_ []any, err error) {
	values := make([]any, len(exprs))
	for i, e := range exprs {
		if values[i], err = e(); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// apply1 makes the expr that applies f to an operand. A null gives null.
func apply1(at syntax.Pos, operand expr, f func(v any) (any, error)) expr {
	return func() (any, error) {
		v, err := operand()
		if err != nil || v == nil {
			return nil, err
		}
		v, err = f(v)
		return v, located(at, err)
	}
}

// apply2 makes the expr that applies f to two operands, null or not.
func apply2(at syntax.Pos, left, right expr, f func(a, b any) (any, error)) expr {
	return func() (any, error) {
		a, err := left()
		if err != nil {
			return nil, err
		}
		b, err := right()
		if err != nil {
			return nil, err
		}
		v, err := f(a, b)
		return v, located(at, err)
	}
}

// applyAll makes the expr that applies f to any number of operands.
func applyAll(at syntax.Pos, operands []expr, f func(values []any) (any, error)) expr {
	return func() (any, error) {
		values, err := evalAll(operands)
		if err != nil {
			return nil, err
		}
		v, err := f(values)
		return v, located(at, err)
	}
}

func (p *planner) expressions(trees []syntax.Expr) []expr {
	exprs := make([]expr, len(trees))
	for i, tree := range trees {
		exprs[i] = p.expression(tree)
	}
	return exprs
}

// orElse compiles e, which may be absent.
func (p *planner) orElse(e syntax.Expr, absent any) expr {
	if e == nil {
		return constant(absent)
	}
	return p.expression(e)
}

// alreadyComputed returns the slot that holds e's value, if one does.
func (p *planner) alreadyComputed(e syntax.Expr) (int, bool) {
	if len(p.scope.computed) == 0 {
		return 0, false
	}
	c, ok := p.scope.computed[syntax.Format(e)]
	return c.slot, ok
}

func (p *planner) expression(e syntax.Expr) expr {
	m, at := p.machine, e.Position()
	if slot, ok := p.alreadyComputed(e); ok {
		return m.slot(slot)
	}
	switch e := e.(type) {
	case *syntax.Literal:
		return constant(e.Value)
	case *syntax.Parameter:
		return constant(p.parameter(e))
	case *syntax.Variable:
		return m.slot(p.lookup(at, e.Name).slot)
	case *syntax.List:
		return applyAll(at, p.expressions(e.Items), func(items []any) (any, error) { return m.built(items) })
	case *syntax.Map:
		return applyAll(at, p.expressions(e.Values), func(values []any) (any, error) {
			entries := make(map[string]any, len(values))
			for i, key := range e.Keys {
				entries[key] = values[i]
			}
			return m.built(entries)
		})
	case *syntax.Property:
		return apply1(at, p.expression(e.Of), func(of any) (any, error) { return m.property(of, e.Name) })
	case *syntax.HasLabels:
		return apply1(at, p.expression(e.Of), func(of any) (any, error) { return m.hasLabels(of, e.Labels) })
	case *syntax.Index:
		return apply2(at, p.expression(e.Of), p.expression(e.At), m.index)
	case *syntax.Slice:
		return applyAll(at, []expr{p.expression(e.Of), p.orElse(e.From, int64(0)), p.orElse(e.To, int64(1<<62))}, sliceList)
	case *syntax.Unary:
		return p.unary(e)
	case *syntax.Binary:
		return p.binary(e)
	case *syntax.Comparison:
		return p.comparison(e)
	case *syntax.Function:
		return p.function(e)
	case *syntax.Case:
		return p.choice(e)
	case *syntax.Comprehension:
		return p.comprehension(e)
	}
	return p.subquery(e.(*syntax.Subquery))
}

// truth compiles an expression that must give true, false or null.
func (p *planner) truth(e syntax.Expr) expr {
	if e == nil {
		return constant(true)
	}
	return apply1(e.Position(), p.expression(e), func(v any) (any, error) {
		if !is[bool](v) {
			return nil, value.Mismatch("a boolean", v)
		}
		return v, nil
	})
}

// filter keeps the rows for which a condition, if there is one, is true.
func (p *planner) filter(condition syntax.Expr) {
	if condition == nil {
		return
	}
	test := p.truth(condition)
	p.step(func(emit func() error) error {
		if v, err := test(); v != true || err != nil {
			return err
		}
		return emit()
	}, "Filter", condition)
}

func (m *machine) property(of any, name string) (any, error) {
	switch of := of.(type) {
	case map[string]any:
		return of[name], nil
	case value.Node, value.Edge:
		v, err := m.graph.property(of, name)
		if err != nil {
			return nil, err
		}
		switch v.(type) {
		case string, []any, map[string]any:
			return m.built(v)
		}
		return v, nil
	}
	return nil, fmt.Errorf("cannot read the property %s of %s", syntax.QuoteName(name), value.Describe(of))
}

func (m *machine) hasLabels(of any, wanted []string) (any, error) {
	var labels []string
	var err error
	switch of := of.(type) {
	case value.Node:
		labels, err = m.graph.labels(of)
	case value.Edge:
		labels = []string{of.Type}
	default:
		err = value.Mismatch("a node", of)
	}
	return !slices.ContainsFunc(wanted, func(label string) bool { return !slices.Contains(labels, label) }), err
}

func (m *machine) index(of, at any) (any, error) {
	if of == nil || at == nil {
		return nil, nil
	}
	list, ok := of.([]any)
	if !ok {
		if name, ok := at.(string); ok {
			return m.property(of, name)
		}
		return nil, fmt.Errorf("cannot index %s by %s", value.Describe(of), value.Describe(at))
	}
	i, ok := at.(int64)
	if !ok {
		return nil, value.Mismatch("an integer as a list's index", at)
	}
	if i < 0 {
		i += int64(len(list))
	}
	if i < 0 || i >= int64(len(list)) {
		return nil, nil
	}
	return list[i], nil
}

func sliceList(args []any) (any, error) {
	if slices.ContainsFunc(args, isNull) {
		return nil, nil
	}
	if err := checkTypes("lii", args); err != nil {
		return nil, err
	}
	list := args[0].([]any)
	clamp := func(bound any) int64 {
		i := bound.(int64)
		if i < 0 {
			i += int64(len(list))
		}
		return max(0, min(i, int64(len(list))))
	}
	from, to := clamp(args[1]), clamp(args[2])
	// A copy, or a short slice would keep a long list alive unaccounted.
	return slices.Clone(list[from:max(from, to)]), nil
}

func isNull(v any) bool { return v == nil }

func (p *planner) choice(e *syntax.Case) expr {
	subject, tests := operand(func() (any, bool, error) { return true, false, nil }), make([]expr, len(e.When))
	if e.Subject != nil {
		subject = p.operand(e.Subject)
	}
	for i, when := range e.When {
		if e.Subject == nil {
			tests[i] = p.truth(when)
		} else {
			tests[i] = p.expression(when)
		}
	}
	results, otherwise := p.expressions(e.Then), p.orElse(e.Else, nil)
	return func() (any, error) {
		v, isKey, err := subject()
		if err != nil {
			return nil, err
		}
		for i, test := range tests {
			candidate, err := test()
			if err != nil {
				return nil, err
			}
			if value.Equal(v, asKey(candidate, isKey)) == true {
				return results[i]()
			}
		}
		return otherwise()
	}
}

// withLocal plans with one more variable, which hides any other of its name.
func (p *planner) withLocal(name string, plan func(slot int)) {
	outer, shadows := p.scope.variables[name]
	before := p.scope.computed
	p.scope.computed = maps.Clone(before)
	maps.DeleteFunc(p.scope.computed, func(_ string, c computed) bool { return slices.Contains(c.names, name) })
	slot := p.newSlot()
	p.scope.variables[name] = variable{slot: slot}
	plan(slot)
	p.scope.computed = before
	if delete(p.scope.variables, name); shadows {
		p.scope.variables[name] = outer
	}
}

func (p *planner) comprehension(e *syntax.Comprehension) expr {
	m, list := p.machine, p.expression(e.List)
	var slot int
	var test, result expr
	p.withLocal(e.Name, func(local int) {
		slot, test, result = local, p.truth(e.Where), m.slot(local)
		if e.Result != nil {
			result = p.expression(e.Result)
		}
	})
	return apply1(e.Pos, list, func(v any) (any, error) {
		items, ok := v.([]any)
		if !ok {
			return nil, value.Mismatch("a list", v)
		}
		defer func() { m.row[slot] = nil }()
		if e.Quantifier != "" {
			return m.quantify(e.Quantifier, items, slot, test)
		}
		return m.mapList(items, slot, test, result)
	})
}

func (m *machine) mapList(items []any, slot int, test, result expr) (any, error) {
	start, results := m.scratch, []any{}
	for _, item := range items {
		mark := m.scratch
		m.row[slot] = item
		passed, err := test()
		if err == nil && passed == true {
			item, err = result()
		}
		if m.scratch = mark; err == nil && passed == true {
			results = append(results, item)
			_, err = m.built(item)
		}
		if err != nil {
			return nil, err
		}
	}
	m.scratch = start
	return m.built(results)
}

func (m *machine) quantify(quantifier string, items []any, slot int, test expr) (any, error) {
	passes, unknown, mark := 0, false, m.scratch
	for _, item := range items {
		m.row[slot] = item
		v, err := test()
		if m.scratch = mark; err != nil {
			return nil, err
		}
		if v == true {
			passes++
		}
		unknown = unknown || v == nil
		switch {
		case quantifier == "any" && passes > 0:
			return true, nil
		case quantifier == "all" && v == false, quantifier == "none" && passes > 0, quantifier == "single" && passes > 1:
			return false, nil
		}
	}
	if err := m.ctx.Err(); unknown || err != nil {
		return nil, err
	}
	return quantifier == "all" || quantifier == "none" || passes == 1, nil
}
