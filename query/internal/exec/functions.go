package exec

import (
	"crypto/rand"
	"fmt"
	"maps"
	"math"
	mathrand "math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/kithdb/kith/internal/suggest"
	"github.com/kithdb/kith/query/internal/syntax"
	"github.com/kithdb/kith/query/internal/value"
)

// function is a scalar function.
type function struct {
	name string
	// types has a letter of argumentTypes for each argument.
	types    string
	optional int
	// takesNull says that call sees nulls. Otherwise a null argument gives null.
	takesNull bool
	// volatile functions give another value at each call.
	volatile bool
	call     func(m *machine, args []any) (any, error)
}

var argumentTypes = map[byte]struct {
	name    string
	accepts func(any) bool
}{
	'*': {"a value", func(any) bool { return true }},
	's': {"a string", is[string]},
	'i': {"an integer", is[int64]},
	'n': {"a number", func(v any) bool { return is[int64](v) || is[float64](v) }},
	'l': {"a list", is[[]any]},
	'q': {"a list or a string", func(v any) bool { return is[[]any](v) || is[string](v) }},
	'x': {"a boolean, a number or a string", func(v any) bool { return is[bool](v) || is[int64](v) || is[float64](v) || is[string](v) }},
	'p': {"a node, an edge or a map", func(v any) bool { return is[value.Node](v) || is[value.Edge](v) || is[map[string]any](v) }},
	'N': {"a node", is[value.Node]},
	'E': {"an edge", is[value.Edge]},
}

func checkTypes(types string, args []any) error {
	for i, arg := range args {
		if t := argumentTypes[types[i]]; !t.accepts(arg) {
			return value.Mismatch(t.name, arg)
		}
	}
	return nil
}

// pure adapts a function of one argument that cannot fail.
func pure[T, R any](f func(T) R) func(*machine, []any) (any, error) {
	return func(_ *machine, args []any) (any, error) { return f(args[0].(T)), nil }
}

func onFloat(name string, f func(float64) float64) function {
	return function{name: name, types: "n", call: func(_ *machine, args []any) (any, error) {
		x, _ := value.Float(args[0])
		return f(x), nil
	}}
}

func onText(name string, f func(string) string) function {
	return function{name: name, types: "s", call: func(m *machine, args []any) (any, error) { return m.built(f(args[0].(string))) }}
}

func generator(name string, volatile bool, f func(m *machine) any) function {
	return function{name: name, volatile: volatile, call: func(m *machine, _ []any) (any, error) { return f(m), nil }}
}

// functions holds the scalar functions by their names in lower case.
var functions = func() map[string]function {
	byName := map[string]function{}
	for _, f := range slices.Concat(graphFunctions, listFunctions, textFunctions, numberFunctions, []function{
		{name: "exists", types: "*", call: pure(func(v any) any { return v })},
		{name: "nullIf", types: "**", takesNull: true, call: func(_ *machine, args []any) (any, error) {
			if value.Equal(args[0], args[1]) == true {
				return nil, nil
			}
			return args[0], nil
		}},
		generator("rand", true, func(*machine) any { return mathrand.Float64() }),
		generator("randomUUID", true, func(*machine) any { return randomUUID() }),
		generator("timestamp", false, func(m *machine) any {
			if m.started.IsZero() {
				m.started = time.Now()
			}
			return m.started.UnixMilli()
		}),
		generator("pi", false, func(*machine) any { return math.Pi }),
		generator("e", false, func(*machine) any { return math.E }),
	}) {
		byName[strings.ToLower(f.name)] = f
	}
	return byName
}()

func randomUUID() string {
	var b [16]byte
	_, _ = rand.Read(b[:]) // It never fails.
	b[6], b[8] = b[6]&0x0f|0x40, b[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

// FunctionNames lists every function, aggregates included.
func FunctionNames() []string {
	names := []string{"coalesce", "all", "any", "none", "single"}
	for _, f := range functions {
		names = append(names, f.name)
	}
	for _, a := range aggregates {
		names = append(names, a.name)
	}
	slices.Sort(names)
	return names
}

func isVolatile(e syntax.Expr) bool {
	return syntax.Find(e, func(e syntax.Expr) bool {
		call, ok := e.(*syntax.Function)
		return ok && functions[call.Name].volatile
	}) != nil
}

var instead = map[string]string{
	"id":            ": a node is identified by n.key",
	"elementid":     ": a node is identified by n.key",
	"length":        ": use size",
	"nodes":         ": there are no path values",
	"relationships": ": name the chain's edges, as in -[edges*1..3]->",
}

func (p *planner) function(e *syntax.Function) expr {
	if isAggregate(e) {
		p.failf(e.Pos, "the aggregate %s cannot be used here: compute it in a column of WITH or RETURN", e.Source)
	}
	if e.Name == "coalesce" {
		p.checkCall(e, function{name: e.Name, types: strings.Repeat("*", max(1, len(e.Args)))})
		return coalesce(p.expressions(e.Args))
	}
	f, ok := functions[e.Name]
	if !ok {
		hint, ok := instead[e.Name]
		if !ok {
			hint = suggest.Hint(e.Source, FunctionNames())
		}
		p.failf(e.Pos, "the function %s is not supported%s", e.Source, hint)
	}
	p.checkCall(e, f)
	m := p.machine
	return applyAll(e.Pos, p.expressions(e.Args), func(args []any) (v any, err error) {
		if !f.takesNull && slices.ContainsFunc(args, isNull) {
			return nil, nil
		}
		if err = checkTypes(f.types, args); err == nil {
			v, err = f.call(m, args)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.name, err)
		}
		return v, nil
	})
}

func (p *planner) checkCall(e *syntax.Function, f function) {
	if e.Distinct && !isAggregate(e) {
		p.failf(e.Pos, "DISTINCT belongs in an aggregate, which %s is not", f.name)
	}
	p.checkArity(e.Pos, f.name, len(e.Args), len(f.types)-f.optional, len(f.types))
}

func (p *planner) checkArity(at syntax.Pos, name string, given, least, most int) {
	switch {
	case given >= least && given <= most:
	case least == 1 && most == 1:
		p.failf(at, "%s takes 1 argument, not %d", name, given)
	case least == most:
		p.failf(at, "%s takes %d arguments, not %d", name, most, given)
	default:
		p.failf(at, "%s takes %d to %d arguments, not %d", name, least, most, given)
	}
}

func coalesce(args []expr) expr {
	return func() (v any, err error) {
		for i := 0; i < len(args) && v == nil && err == nil; i++ {
			v, err = args[i]()
		}
		return v, err
	}
}

var graphFunctions = []function{
	{name: "type", types: "E", call: pure(func(e value.Edge) string { return e.Type })},
	{name: "startNode", types: "E", call: pure(func(e value.Edge) value.Node { return e.From })},
	{name: "endNode", types: "E", call: pure(func(e value.Edge) value.Node { return e.To })},
	{name: "labels", types: "N", call: func(m *machine, args []any) (any, error) {
		labels, err := m.graph.labels(args[0].(value.Node))
		if err != nil {
			return nil, err
		}
		return m.built(listOf(labels))
	}},
	{name: "properties", types: "p", call: func(m *machine, args []any) (any, error) {
		entries, err := m.entries(args[0])
		if err != nil {
			return nil, err
		}
		return m.built(entries)
	}},
	{name: "keys", types: "p", call: func(m *machine, args []any) (any, error) {
		entries, err := m.entries(args[0])
		if err != nil {
			return nil, err
		}
		return m.built(listOf(slices.Sorted(maps.Keys(entries))))
	}},
}

// entries returns a map, or every property of a node or an edge, key and weight included.
func (m *machine) entries(of any) (map[string]any, error) {
	if entries, ok := of.(map[string]any); ok {
		return entries, nil
	}
	entries, err := m.graph.properties(of)
	if err != nil {
		return nil, err
	}
	own := keyProperty
	if is[value.Edge](of) {
		own = weightProperty
	}
	entries[own], err = m.graph.property(of, own)
	return entries, err
}

func listOf(texts []string) []any {
	list := make([]any, len(texts))
	for i, text := range texts {
		list[i] = text
	}
	return list
}
