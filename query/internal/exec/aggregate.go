package exec

import (
	"fmt"
	"math"

	"github.com/kithdb/kith/query/internal/syntax"
	"github.com/kithdb/kith/query/internal/value"
)

// An accumulator folds one group's values. It is never given a null.
type accumulator interface {
	add(v any, memory *account) error
	result() any
}

type aggregate struct {
	name  string
	start func() accumulator
}

var aggregates = map[string]aggregate{
	"count":   {"count", func() accumulator { return new(counter) }},
	"sum":     {"sum", func() accumulator { return &adder{total: int64(0)} }},
	"avg":     {"avg", func() accumulator { return new(averager) }},
	"min":     {"min", func() accumulator { return &extreme{sign: -1} }},
	"max":     {"max", func() accumulator { return &extreme{sign: 1} }},
	"collect": {"collect", func() accumulator { return &collector{items: []any{}} }},
	"stdev":   {"stDev", func() accumulator { return &deviation{lost: 1} }},
	"stdevp":  {"stDevP", func() accumulator { return new(deviation) }},
}

func isAggregate(e syntax.Expr) bool {
	call, ok := e.(*syntax.Function)
	return ok && aggregates[call.Name].start != nil
}

type counter int64

func (c *counter) add(any, *account) error { *c++; return nil }
func (c *counter) result() any             { return int64(*c) }

type adder struct{ total any }

func (a *adder) add(v any, _ *account) (err error) {
	if _, ok := value.Float(v); !ok {
		return value.Mismatch("a number", v)
	}
	a.total, err = value.Arithmetic('+', a.total, v)
	return err
}

func (a *adder) result() any { return a.total }

type averager struct{ total, count float64 }

func (a *averager) add(v any, _ *account) error {
	x, ok := value.Float(v)
	if !ok {
		return value.Mismatch("a number", v)
	}
	a.total, a.count = a.total+x, a.count+1
	return nil
}

func (a *averager) result() any {
	if a.count == 0 {
		return nil
	}
	return a.total / a.count
}

// deviation uses Welford's update. lost is 1 for a sample and 0 for a population.
type deviation struct{ count, mean, squares, lost float64 }

func (d *deviation) add(v any, _ *account) error {
	x, ok := value.Float(v)
	if !ok {
		return value.Mismatch("a number", v)
	}
	d.count++
	gap := x - d.mean
	d.mean += gap / d.count
	d.squares += gap * (x - d.mean)
	return nil
}

func (d *deviation) result() any {
	if d.count < 2 {
		return 0.0
	}
	return math.Sqrt(d.squares / (d.count - d.lost))
}

type extreme struct {
	sign int
	best any
	size int64
}

func (e *extreme) add(v any, memory *account) (err error) {
	if e.best == nil || value.Order(v, e.best)*e.sign > 0 {
		memory.release(e.size)
		e.best = v
		e.size, err = memory.keep(v)
	}
	return err
}

func (e *extreme) result() any { return e.best }

type collector struct{ items []any }

func (c *collector) add(v any, memory *account) error {
	c.items = append(c.items, v)
	_, err := memory.keep(v)
	return err
}

func (c *collector) result() any { return c.items }

// distinct passes each value on once.
type distinct struct {
	accumulator
	seen identitySet
}

func (d *distinct) add(v any, memory *account) error {
	if _, fresh, err := d.seen.add(v, memory); !fresh || err != nil {
		return err
	}
	return d.accumulator.add(v, memory)
}

// aggregation is one call of an aggregate in a projection.
type aggregation struct {
	call     *syntax.Function
	argument expr
	slot     int
}

// aggregations compiles the aggregates in e that are not yet among found, by their text.
func (p *planner) aggregations(e syntax.Expr, found map[string]computed) (calls []aggregation) {
	switch e := e.(type) {
	case *syntax.Subquery:
		return nil
	case *syntax.Comprehension:
		return p.aggregations(e.List, found)
	}
	if !isAggregate(e) {
		for _, child := range syntax.Children(e) {
			calls = append(calls, p.aggregations(child, found)...)
		}
		return calls
	}
	call, text := e.(*syntax.Function), syntax.Format(e)
	if _, ok := found[text]; ok {
		return nil
	}
	argument := constant(true)
	if !call.Star {
		p.checkArity(call.Pos, call.Source, len(call.Args), 1, 1)
		argument = p.expression(call.Args[0])
	}
	slot := p.newSlot()
	found[text] = computed{slot, syntax.Names(e)}
	return []aggregation{{call, argument, slot}}
}

type group struct {
	keys         []any
	accumulators []accumulator
}

// grouping folds rows into groups, which it emits in order of first appearance.
type grouping struct {
	m        *machine
	keys     []expr
	keySlots []int
	calls    []aggregation

	memory account
	index  identitySet
	groups []group
}

// accumulatorSize is about the most that an empty accumulator holds.
const accumulatorSize = 96

func (g *grouping) open(keys []any) error {
	keys, _, err := g.memory.keepRow(keys)
	if err != nil {
		return err
	}
	accumulators := make([]accumulator, len(g.calls))
	for i, a := range g.calls {
		if accumulators[i] = aggregates[a.call.Name].start(); a.call.Distinct {
			accumulators[i] = &distinct{accumulator: accumulators[i]}
		}
	}
	g.groups = append(g.groups, group{keys, accumulators})
	return g.memory.hold(int64(len(accumulators)) * accumulatorSize)
}

func (g *grouping) groupOfRow() (int, error) {
	if len(g.keys) == 0 {
		return 0, nil
	}
	keys, err := evalAll(g.keys)
	if err != nil {
		return 0, err
	}
	rank, fresh, err := g.index.add(keys, &g.memory)
	if fresh && err == nil {
		err = g.open(keys)
	}
	return rank, err
}

func (g *grouping) addRow() error {
	defer func(mark int64) { g.m.scratch = mark }(g.m.scratch)
	rank, err := g.groupOfRow()
	if err != nil {
		return err
	}
	for i, a := range g.calls {
		v, err := a.argument()
		if err != nil {
			return err
		}
		if v == nil {
			continue
		}
		if err := g.groups[rank].accumulators[i].add(v, &g.memory); err != nil {
			return located(a.call.Pos, fmt.Errorf("%s: %w", a.call.Source, err))
		}
	}
	return g.m.ctx.Err()
}

func (g *grouping) run(input operator, emit func() error) (err error) {
	g.memory = account{m: g.m}
	defer g.memory.close()
	if len(g.keys) == 0 {
		err = g.open(nil)
	}
	if err == nil {
		err = input(g.addRow)
	}
	for i := 0; i < len(g.groups) && err == nil; i++ {
		for k, slot := range g.keySlots {
			g.m.row[slot] = g.groups[i].keys[k]
		}
		for k, a := range g.calls {
			g.m.row[a.slot] = g.groups[i].accumulators[k].result()
		}
		err = emit()
	}
	g.groups, g.index = nil, identitySet{}
	return err
}
