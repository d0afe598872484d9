package exec

import (
	"maps"
	"slices"
	"strings"

	"github.com/kithdb/kith/internal/suggest"
	"github.com/kithdb/kith/query/internal/syntax"
	"github.com/kithdb/kith/query/internal/value"
)

// kind is what is known of a variable before the run.
type kind int

const (
	kindUnknown kind = iota
	kindNode
	kindEdge
	kindOther
)

type variable struct {
	slot int
	kind kind
}

// hidden begins the names that the planner makes up. It is not UTF-8, so no statement holds it.
const hidden = "\xff"

func isHidden(name string) bool { return strings.HasPrefix(name, hidden) }

// scope is what an expression can refer to.
type scope struct {
	variables map[string]variable
	// computed holds expressions whose value is in a slot already, by their text.
	computed map[string]computed
	// lost holds the variables that grouping or DISTINCT has just ended.
	lost map[string]variable
}

type computed struct {
	slot  int
	names []string
}

func newScope() scope { return scope{variables: map[string]variable{}} }

func (s scope) names() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(s.variables)), isHidden)
}

// maxSlots bounds a row's width, which WITH * could otherwise make quadratic in the statement's length.
const maxSlots = 100_000

func (p *planner) newSlot() int {
	if len(p.row) == maxSlots {
		p.failf(0, "a statement holds at most %d variables and columns: pass data as a parameter and UNWIND it", maxSlots)
	}
	p.row = append(p.row, nil)
	return len(p.row) - 1
}

func (p *planner) declare(at syntax.Pos, name string, k kind) int {
	if _, taken := p.scope.variables[name]; taken {
		p.failf(at, "the variable %s is already defined", syntax.QuoteName(name))
	}
	slot := p.newSlot()
	p.scope.variables[name] = variable{slot, k}
	return slot
}

func (p *planner) lookup(at syntax.Pos, name string) variable {
	v, ok := p.scope.variables[name]
	if _, lost := p.scope.lost[name]; lost && !ok {
		p.failf(at, "the variable %s cannot be used here: beside an aggregate or after DISTINCT, only the projected columns remain", syntax.QuoteName(name))
	}
	if !ok {
		p.failf(at, "the variable %s is not defined%s", syntax.QuoteName(name), suggest.Hint(name, p.scope.names()))
	}
	return v
}

// bound returns the slot of a variable that a pattern uses again, if it exists.
func (p *planner) bound(at syntax.Pos, name string, want kind) (slot int, ok bool) {
	v, ok := p.scope.variables[name]
	if ok && v.kind != kindUnknown && v.kind != want {
		p.failf(at, "the variable %s is not %s", syntax.QuoteName(name), map[kind]string{kindNode: "a node", kindEdge: "an edge"}[want])
	}
	if _, lost := p.scope.lost[name]; lost && !ok {
		p.lookup(at, name)
	}
	return v.slot, ok
}

func (p *planner) parameter(e *syntax.Parameter) any {
	if v, ok := p.params[e.Name]; ok {
		return v
	}
	given, ok := p.options.Params[e.Name]
	if !ok && !p.explain {
		p.failf(e.Pos, "the parameter $%s was not given%s", syntax.QuoteName(e.Name), suggest.Hint(e.Name, slices.Sorted(maps.Keys(p.options.Params))))
	}
	v, err := value.FromGo(given)
	if err != nil {
		p.failf(e.Pos, "the parameter $%s: %v", syntax.QuoteName(e.Name), err)
	}
	if p.params == nil {
		p.params = map[string]any{}
	}
	p.params[e.Name] = v
	return v
}

// kindOf returns what is known of e's value.
func (p *planner) kindOf(e syntax.Expr) kind {
	switch e := e.(type) {
	case *syntax.Variable:
		if v, ok := p.scope.variables[e.Name]; ok {
			return v.kind
		}
		return p.scope.lost[e.Name].kind
	case *syntax.Literal:
		if e.Value != nil {
			return kindOther
		}
	case *syntax.List, *syntax.Map, *syntax.Comparison:
		return kindOther
	}
	return kindUnknown
}
