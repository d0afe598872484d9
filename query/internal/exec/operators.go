package exec

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/kithdb/kith/query/internal/syntax"
	"github.com/kithdb/kith/query/internal/value"
)

func (p *planner) unary(e *syntax.Unary) expr {
	if e.Op == "NOT" {
		return apply1(e.Pos, p.truth(e.Operand), func(v any) (any, error) { return value.Not(v), nil })
	}
	operand := p.expression(e.Operand)
	switch e.Op {
	case "-":
		return apply1(e.Pos, operand, value.Negate)
	case "+":
		return apply1(e.Pos, operand, func(v any) (any, error) { return v, checkTypes("n", []any{v}) })
	}
	wantNull := e.Op == "IS NULL"
	return func() (any, error) {
		v, err := operand()
		return isNull(v) == wantNull, err
	}
}

var stringTests = map[string]func(s, part string) bool{
	"STARTS WITH": strings.HasPrefix,
	"ENDS WITH":   strings.HasSuffix,
	"CONTAINS":    strings.Contains,
}

func (p *planner) binary(e *syntax.Binary) expr {
	switch e.Op {
	case "AND":
		return logical(p.truth(e.Left), p.truth(e.Right), false, value.And)
	case "OR":
		return logical(p.truth(e.Left), p.truth(e.Right), true, value.Or)
	case "XOR":
		return logical(p.truth(e.Left), p.truth(e.Right), nil, func(a, b any) any { return value.Not(value.Equal(a, b)) })
	case "IN":
		return p.membership(e)
	}
	left, right := p.expression(e.Left), p.expression(e.Right)
	switch test := stringTests[e.Op]; {
	case test != nil:
		return apply2(e.Pos, left, right, onStrings(func(s, part string) (any, error) { return test(s, part), nil }))
	case e.Op == "=~":
		return apply2(e.Pos, left, right, onStrings(new(matcher).match))
	case e.Op == "+":
		return apply2(e.Pos, left, right, p.add)
	}
	return apply2(e.Pos, left, right, func(a, b any) (any, error) { return value.Arithmetic(e.Op[0], a, b) })
}

// logical skips the right operand when the left one is decisive.
func logical(left, right expr, decisive any, combine func(a, b any) any) expr {
	return func() (any, error) {
		a, err := left()
		if err != nil || a == decisive {
			return a, err
		}
		b, err := right()
		return combine(a, b), err
	}
}

// onStrings makes a test that gives null for anything but two strings.
func onStrings(test func(a, b string) (any, error)) func(a, b any) (any, error) {
	return func(a, b any) (any, error) {
		if !is[string](a) || !is[string](b) {
			return nil, nil
		}
		return test(a.(string), b.(string))
	}
}

// maxPattern bounds the memory of a compiled regular expression.
const maxPattern = 4096

// matcher keeps the last regular expression that it compiled.
type matcher struct {
	compiled *regexp.Regexp
}

func (m *matcher) match(s, pattern string) (any, error) {
	if m.compiled == nil || m.compiled.String() != pattern {
		if len(pattern) > maxPattern {
			return nil, fmt.Errorf("a regular expression has at most %d bytes", maxPattern)
		}
		compiled, err := regexp.Compile(pattern)
		if err != nil {
			return nil, err
		}
		// If any match covers the string, the leftmost longest one does.
		compiled.Longest()
		m.compiled = compiled
	}
	span := m.compiled.FindStringIndex(s)
	return span != nil && span[1]-span[0] == len(s), nil
}

func (m *machine) add(a, b any) (any, error) {
	if a == nil || b == nil {
		return nil, nil
	}
	if is[[]any](a) || is[[]any](b) {
		x, y := asList(a), asList(b)
		for _, part := range []any{x, y} {
			if _, err := m.built(part); err != nil {
				return nil, err
			}
		}
		return slices.Concat(x, y), nil
	}
	if is[string](a) || is[string](b) {
		x, xOK := value.Text(a)
		y, yOK := value.Text(b)
		if xOK && yOK {
			if err := m.spend(int64(len(x) + len(y))); err != nil {
				return nil, err
			}
			return x + y, nil
		}
	}
	return value.Arithmetic('+', a, b)
}

func asList(v any) []any {
	if list, ok := v.([]any); ok {
		return list
	}
	return []any{v}
}

// An operand is an expr that also says whether its value is a node's key, which
// equals a whole number with the same digits.
type operand func() (v any, isKey bool, err error)

func (p *planner) operand(e syntax.Expr) operand {
	property, ok := e.(*syntax.Property)
	ok = ok && property.Name == keyProperty
	if _, computed := p.alreadyComputed(e); computed || !ok {
		eval, isKey := p.expression(e), ok && p.kindOf(property.Of) == kindNode
		return func() (any, bool, error) {
			v, err := eval()
			return v, isKey, err
		}
	}
	m, owner := p.machine, p.expression(property.Of)
	return func() (any, bool, error) {
		of, err := owner()
		if of == nil || err != nil {
			return nil, false, err
		}
		v, err := m.property(of, keyProperty)
		return v, is[value.Node](of), located(property.Pos, err)
	}
}

// asKey returns the key that v names, if it is compared with one.
func asKey(v any, comparedWithKey bool) any {
	if comparedWithKey && !is[string](v) {
		if key, ok := value.Key(v); ok {
			return key
		}
	}
	return v
}

func (p *planner) comparison(e *syntax.Comparison) expr {
	operands := make([]operand, len(e.Operands))
	for i, tree := range e.Operands {
		operands[i] = p.operand(tree)
	}
	return func() (any, error) {
		var result any = true
		a, aIsKey, err := operands[0]()
		for i := 0; i < len(e.Ops) && result != false && err == nil; i++ {
			var b any
			var bIsKey bool
			b, bIsKey, err = operands[i+1]()
			switch op := e.Ops[i]; op {
			case "=":
				result = value.And(result, value.Equal(asKey(a, bIsKey), asKey(b, aIsKey)))
			case "<>":
				result = value.And(result, value.Not(value.Equal(asKey(a, bIsKey), asKey(b, aIsKey))))
			case "<", "<=":
				result = value.And(result, value.Less(a, b, op == "<="))
			default:
				result = value.And(result, value.Less(b, a, op == ">="))
			}
			a, aIsKey = b, bIsKey
		}
		return result, err
	}
}

func (p *planner) membership(e *syntax.Binary) expr {
	item, list := p.operand(e.Left), p.expression(e.Right)
	return func() (any, error) {
		v, isKey, err := item()
		if err != nil {
			return nil, err
		}
		among, err := list()
		if among == nil || err != nil {
			return nil, err
		}
		items, ok := among.([]any)
		if !ok {
			return nil, located(e.Pos, value.Mismatch("a list after IN", among))
		}
		var found any = false
		for i := 0; i < len(items) && found != true; i++ {
			found = value.Or(found, value.Equal(v, asKey(items[i], isKey)))
		}
		return found, nil
	}
}
