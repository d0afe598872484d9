package exec

import (
	"github.com/kithdb/kith/query/internal/syntax"
	"github.com/kithdb/kith/query/internal/value"
)

// seek is a way to find exactly the nodes that satisfy a condition, through an index.
type seek struct {
	node *element
	cost cost
	// label is set for the label index. Otherwise property is the key or a labelling.
	label, property string
	// values is what the property equals or, if list is set, is among.
	values syntax.Expr
	list   bool
	needs  []*element
}

// seeks returns the ways in which an index can answer a condition.
func (t *pattern) seeks(e syntax.Expr) []seek {
	switch e := e.(type) {
	case *syntax.HasLabels:
		if node := t.nodeIn(e.Of); node != nil && len(e.Labels) == 1 {
			return []seek{{node: node, cost: costLabel, label: e.Labels[0]}}
		}
	case *syntax.Comparison:
		if len(e.Ops) == 1 && e.Ops[0] == "=" {
			return append(t.propertySeek(e.Operands[0], e.Operands[1], false), t.propertySeek(e.Operands[1], e.Operands[0], false)...)
		}
	case *syntax.Binary:
		switch e.Op {
		case "IN":
			return t.propertySeek(e.Left, e.Right, true)
		case "OR":
			return t.eitherSeek(e)
		}
	}
	return nil
}

func (t *pattern) nodeIn(e syntax.Expr) *element {
	if v, ok := e.(*syntax.Variable); ok && t.kindOf(v) == kindNode {
		return t.named[v.Name]
	}
	return nil
}

func (t *pattern) propertySeek(subject, values syntax.Expr, list bool) []seek {
	property, ok := subject.(*syntax.Property)
	if !ok {
		return nil
	}
	s := seek{node: t.nodeIn(property.Of), cost: costKey, property: property.Name, values: values, list: list}
	switch {
	case s.node == nil:
		return nil
	case s.property == keyProperty && list:
		s.cost = costKeys
	case s.property == keyProperty:
	case !t.graph.isLabelling(s.property):
		return nil
	case list:
		s.cost = costCommunities
	case isKeyProperty(values):
		// A number equals a key with its digits, which the index of numbers does not know.
		return nil
	default:
		s.cost = costCommunity
	}
	s.needs = t.needs(values)
	return []seek{s}
}

func isKeyProperty(e syntax.Expr) bool {
	property, ok := e.(*syntax.Property)
	return ok && property.Name == keyProperty
}

// eitherSeek turns n.p = a OR n.p = b into n.p IN [a, b].
func (t *pattern) eitherSeek(or *syntax.Binary) []seek {
	var subject *syntax.Property
	values := &syntax.List{Pos: or.Pos}
	for pending := []syntax.Expr{or}; len(pending) > 0; pending = pending[1:] {
		if inner, ok := pending[0].(*syntax.Binary); ok && inner.Op == "OR" {
			pending = append(pending, inner.Left, inner.Right)
			continue
		}
		seeks := t.seeks(pending[0])
		if len(seeks) != 1 || seeks[0].list || seeks[0].values == nil {
			return nil
		}
		s := seeks[0]
		if subject != nil && (t.nodeIn(subject.Of) != s.node || subject.Name != s.property) {
			return nil
		}
		subject = &syntax.Property{Pos: or.Pos, Of: s.node.variable(), Name: s.property}
		values.Items = append(values.Items, s.values)
	}
	return t.propertySeek(subject, values, true)
}

// A source visits nodes.
type source func(visit func(value.Node) error) error

// bindFrom adds the step that gives a node of the pattern each value from a source.
func (t *pattern) bindFrom(node *element, nodes source, note ...any) {
	m := t.machine
	node.bound = true
	t.step(func(emit func() error) error {
		return nodes(func(n value.Node) error {
			if err := m.ctx.Err(); err != nil {
				return err
			}
			m.row[node.slot] = n
			return emit()
		})
	}, note...)
}

func (t *pattern) scan(node *element) {
	t.bindFrom(node, t.graph.nodes, "Scan all nodes for", node.variable())
}

func (t *pattern) seek(s seek) {
	g := t.graph
	if s.values == nil {
		nodes := func(visit func(value.Node) error) error { return g.labelled(s.label, visit) }
		t.bindFrom(s.node, nodes, "Find", s.node.variable(), "by label", syntax.QuoteName(s.label))
		return
	}
	eval := t.expression(s.values)
	nodes := func(visit func(value.Node) error) error {
		v, err := eval()
		if v == nil || err != nil {
			return err
		}
		candidates, ok := v.([]any)
		if !s.list {
			candidates = []any{v}
		} else if !ok {
			return located(s.values.Position(), value.Mismatch("a list after IN", v))
		}
		if s.property == keyProperty {
			return g.withKeys(distinctAs(candidates, value.Key), visit)
		}
		return g.members(s.property, distinctAs(candidates, value.Whole), visit)
	}
	operator := "="
	if s.list {
		operator = "IN"
	}
	t.bindFrom(s.node, nodes, "Find", s.node.variable(), "by index:", syntax.QuoteName(s.property), operator, s.values)
}

// distinctAs converts the values that can be converted, and drops repeats.
func distinctAs[T comparable](values []any, convert func(any) (T, bool)) []T {
	converted, seen := make([]T, 0, len(values)), map[T]bool{}
	for _, v := range values {
		if c, ok := convert(v); ok && !seen[c] {
			converted, seen[c] = append(converted, c), true
		}
	}
	return converted
}
