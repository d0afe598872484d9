package exec

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/kithdb/kith/query/internal/syntax"
)

// column is one item of a projection.
type column struct {
	name string
	tree syntax.Expr
	variable
	aggregates bool
}

func (p *planner) projection(c *syntax.Projection) {
	columns, before, first := p.columnsOf(c), p.scope, len(p.row)
	after := newScope()
	for i := range columns {
		columns[i].variable = variable{p.newSlot(), p.kindOf(columns[i].tree)}
		after.variables[columns[i].name] = columns[i].variable
	}
	grouped := slices.ContainsFunc(columns, func(c column) bool { return c.aggregates })
	var aggregated map[string]computed
	if grouped {
		aggregated = p.group(columns)
	} else {
		p.compute(columns)
	}
	if c.Distinct {
		p.distinct(first, first+len(columns))
	}

	// ORDER BY and WHERE see the columns and, unless rows were merged, the variables before them.
	if grouped || c.Distinct {
		p.base, p.scope = first, mergedScope(columns, before, after, aggregated)
	} else if c.Order != nil || c.Where != nil {
		p.scope = scope{variables: maps.Clone(before.variables)}
		maps.Copy(p.scope.variables, after.variables)
	}
	if c.Where == nil {
		p.base = first
	}
	skip, limit := p.rowCount(c.Skip, "SKIP", 0), p.rowCount(c.Limit, "LIMIT", math.MaxInt64)
	if c.Order != nil {
		p.sort(c.Order, skip+min(limit, math.MaxInt64-skip))
	}
	if c.Skip != nil || c.Limit != nil {
		p.window(skip, limit)
	}
	p.filter(c.Where)
	p.base, p.scope = first, after
	if c.Return {
		for _, column := range columns {
			p.columns, p.results = append(p.columns, column.name), append(p.results, column.slot)
		}
	}
}

func (p *planner) columnsOf(c *syntax.Projection) []column {
	columns, taken := make([]column, 0, len(c.Items)), map[string]bool{}
	if c.Star {
		for _, name := range p.scope.names() {
			columns, taken[name] = append(columns, column{name: name, tree: &syntax.Variable{Pos: c.Pos, Name: name}}), true
		}
		if len(columns) == 0 && c.Return {
			p.failf(c.Pos, "RETURN * needs a variable to return")
		}
	}
	for _, item := range c.Items {
		name := item.Alias
		switch v, isVariable := item.Expr.(*syntax.Variable); {
		case name != "":
		case isVariable:
			name = v.Name
		case c.Return:
			name = item.Source
		default:
			p.failf(item.Expr.Position(), "an expression in WITH needs a name: add AS and one")
		}
		if taken[name] {
			p.failf(item.Expr.Position(), "two columns are named %s", syntax.QuoteName(name))
		}
		taken[name] = true
		columns = append(columns, column{name: name, tree: item.Expr, aggregates: syntax.Find(item.Expr, isAggregate) != nil})
	}
	return columns
}

// mergedScope is the scope after grouping or DISTINCT: the columns, by name or
// by repeating their expressions.
func mergedScope(columns []column, before, after scope, aggregated map[string]computed) scope {
	merged := scope{variables: after.variables, lost: before.variables, computed: map[string]computed{}}
	redefined := map[string]bool{}
	for _, c := range columns {
		v, ok := c.tree.(*syntax.Variable)
		redefined[c.name] = !ok || v.Name != c.name
	}
	for _, c := range columns {
		if names := syntax.Names(c.tree); !slices.ContainsFunc(names, func(name string) bool { return redefined[name] }) {
			merged.computed[syntax.Format(c.tree)] = computed{c.slot, names}
		}
	}
	maps.Copy(merged.computed, aggregated)
	return merged
}

func (p *planner) describe(columns []column) string {
	if !p.explain {
		return ""
	}
	texts := make([]string, len(columns))
	for i, c := range columns {
		texts[i] = syntax.Format(c.tree)
	}
	return strings.Join(texts, ", ")
}

// compute fills the columns' slots for each row.
func (p *planner) compute(columns []column) {
	m, exprs := p.machine, make([]expr, len(columns))
	for i, c := range columns {
		exprs[i] = p.expression(c.tree)
	}
	p.step(func(emit func() error) (err error) {
		for i, e := range exprs {
			if m.row[columns[i].slot], err = e(); err != nil {
				return err
			}
		}
		err = emit()
		for _, c := range columns {
			m.row[c.slot] = nil
		}
		return err
	}, "Compute", p.describe(columns))
}

// group plans a projection with aggregates, and returns where their results are.
func (p *planner) group(columns []column) map[string]computed {
	g := &grouping{m: p.machine}
	aggregated := map[string]computed{}
	inner := scope{variables: map[string]variable{}, lost: p.scope.variables, computed: map[string]computed{}}
	var keys, results []column
	for _, c := range columns {
		if c.aggregates {
			g.calls, results = append(g.calls, p.aggregations(c.tree, aggregated)...), append(results, c)
			continue
		}
		g.keys, g.keySlots, keys = append(g.keys, p.expression(c.tree)), append(g.keySlots, c.slot), append(keys, c)
		if v, ok := c.tree.(*syntax.Variable); ok {
			inner.variables[v.Name] = c.variable
		} else {
			inner.computed[syntax.Format(c.tree)] = computed{c.slot, syntax.Names(c.tree)}
		}
	}
	input, from, to := p.root, columns[0].slot, len(p.row)
	p.root = func(emit func() error) error {
		defer clear(g.m.row[from:to])
		return g.run(input, emit)
	}
	if keys == nil {
		p.note("Group all rows")
	} else {
		p.note("Group by", p.describe(keys))
	}
	maps.Copy(inner.computed, aggregated)
	p.scope = inner
	p.compute(results)
	return aggregated
}

func (p *planner) distinct(from, to int) {
	m, input := p.machine, p.root
	p.note("Drop repeated rows")
	p.root = func(emit func() error) error {
		memory := account{m: m}
		defer memory.close()
		var seen identitySet
		return input(func() error {
			if _, fresh, err := seen.add(m.row[from:to], &memory); !fresh || err != nil {
				return err
			}
			return emit()
		})
	}
}

// rowCount evaluates the argument of SKIP or LIMIT.
func (p *planner) rowCount(e syntax.Expr, keyword string, absent int64) int64 {
	if e == nil {
		return absent
	}
	if len(syntax.Names(e)) > 0 {
		p.failf(e.Position(), "%s cannot depend on a variable or a pattern", keyword)
	}
	outer := p.scope
	p.scope = newScope()
	v, err := p.expression(e)()
	if p.scope = outer; err != nil {
		panic(located(e.Position(), err))
	}
	n, ok := v.(int64)
	if v == nil && p.explain {
		return absent
	}
	if !ok || n < 0 {
		p.failf(e.Position(), "%s takes an integer of 0 or more", keyword)
	}
	return n
}

// window passes on limit rows after the first skip, and then stops its input.
func (p *planner) window(skip, limit int64) {
	input, wrote := p.root, p.wrote
	if skip > 0 {
		p.note("Skip", skip)
	}
	if limit < math.MaxInt64 {
		p.note("Stop after", limit)
	}
	p.root = func(emit func() error) error {
		if limit == 0 && !wrote {
			return nil
		}
		enough, seen := errors.New("enough rows"), int64(0)
		err := input(func() error {
			if seen++; seen > skip && limit > 0 {
				if err := emit(); err != nil {
					return err
				}
			}
			if seen-skip >= limit {
				return enough
			}
			return nil
		})
		if errors.Is(err, enough) {
			return nil
		}
		return err
	}
}
