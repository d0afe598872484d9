package exec

import (
	"cmp"

	"github.com/kithdb/kith/query/internal/syntax"
)

func (p *planner) unwind(c *syntax.Unwind) {
	m, items := p.machine, p.sequence(c.List)
	slot := p.declare(c.Pos, c.Name, kindUnknown)
	p.step(func(emit func() error) error {
		err := items(func(item any) error {
			m.row[slot] = item
			return cmp.Or(emit(), m.ctx.Err())
		})
		m.row[slot] = nil
		return err
	}, c)
}

// sequence compiles what UNWIND walks. A range is never built as a list.
func (p *planner) sequence(e syntax.Expr) func(visit func(any) error) error {
	if call, ok := e.(*syntax.Function); ok && call.Name == "range" {
		p.checkCall(call, functions["range"])
		bounds := p.expressions(call.Args)
		return func(visit func(any) error) error {
			args, err := evalAll(bounds)
			if err != nil {
				return err
			}
			r, err := newRange(args)
			if err != nil {
				return located(call.Pos, err)
			}
			return r.each(visit)
		}
	}
	list := p.expression(e)
	return func(visit func(any) error) error {
		v, err := list()
		items, ok := v.([]any)
		if !ok && v != nil {
			items = []any{v}
		}
		for i := 0; i < len(items) && err == nil; i++ {
			err = visit(items[i])
		}
		return err
	}
}
