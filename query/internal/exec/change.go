package exec

import (
	"cmp"
	"strings"

	"github.com/kithdb/kith/query/internal/syntax"
	"github.com/kithdb/kith/query/internal/value"
)

// changes compiles the items of a SET or a REMOVE. A null target is left alone.
func (p *planner) changes(changes []syntax.Change, remove bool) action {
	actions := make([]action, len(changes))
	for i, c := range changes {
		owner, apply := p.change(c, remove)
		target, operand := p.expression(owner), p.orElse(c.Value, nil)
		actions[i] = func() error {
			entity, err := target()
			if entity == nil || err != nil {
				return err
			}
			if !isEntity(entity) {
				return located(owner.Position(), value.Mismatch("a node or an edge to change", entity))
			}
			v, err := operand()
			if err != nil {
				return err
			}
			return located(owner.Position(), apply(entity, v))
		}
	}
	return inOrder(actions)
}

func isEntity(v any) bool { return is[value.Node](v) || is[value.Edge](v) }

// change returns the expression whose value c changes, and how.
func (p *planner) change(c syntax.Change, remove bool) (owner syntax.Expr, apply func(entity, v any) error) {
	g := p.graph
	switch target := c.Target.(type) {
	case *syntax.Property:
		return target.Of, func(entity, v any) error { return g.setProperties(entity, map[string]any{target.Name: v}, false) }
	case *syntax.HasLabels:
		return target.Of, func(entity, _ any) error {
			node, ok := entity.(value.Node)
			if !ok {
				return value.Mismatch("a node", entity)
			}
			return g.setLabels(node, target.Labels, remove)
		}
	}
	return c.Target, func(entity, v any) (err error) {
		entries, ok := v.(map[string]any)
		if isEntity(v) {
			entries, err = g.copyable(v)
		} else if !ok {
			err = value.Mismatch("a map, a node or an edge", v)
		}
		if err != nil {
			return err
		}
		return g.setProperties(entity, entries, !c.Add)
	}
}

// deletion is what consecutive DELETE clauses remove. Edges go first, so the
// order in which a statement names a node and its edges does not matter.
type deletion struct {
	memory account
	edges  []value.Edge
	nodes  []doomedNode
}

type doomedNode struct {
	node   value.Node
	detach bool
	at     syntax.Pos
}

func (d *deletion) add(v any, detach bool, at syntax.Pos) error {
	switch v := v.(type) {
	case nil:
		return nil
	case value.Node:
		d.nodes = append(d.nodes, doomedNode{v, detach, at})
	case value.Edge:
		d.edges = append(d.edges, v)
	case []any:
		for _, item := range v {
			if err := d.add(item, detach, at); err != nil {
				return err
			}
		}
		return nil
	default:
		return located(at, value.Mismatch("a node or an edge to delete", v))
	}
	return d.memory.hold(2 * value.Slot)
}

func (d *deletion) apply(m *machine) error {
	for _, edge := range d.edges {
		if err := cmp.Or(m.graph.deleteEdge(edge), m.ctx.Err()); err != nil {
			return err
		}
	}
	for _, detach := range []bool{true, false} {
		for _, doomed := range d.nodes {
			if doomed.detach != detach {
				continue
			}
			if err := cmp.Or(m.graph.deleteNode(doomed.node, detach), m.ctx.Err()); err != nil {
				return located(doomed.at, err)
			}
		}
	}
	return nil
}

func (p *planner) delete(clauses []*syntax.Delete) {
	m, d := p.machine, &deletion{memory: account{m: p.machine}}
	var actions []action
	var texts []string
	for _, c := range clauses {
		texts = append(texts, syntax.Format(c))
		for _, tree := range c.Targets {
			target := p.expression(tree)
			actions = append(actions, func() error {
				v, err := target()
				if err != nil {
					return err
				}
				return d.add(v, c.Detach, tree.Position())
			})
		}
	}
	p.step(thenEmit(inOrder(actions)), strings.Join(texts, " "))
	// The caller settles the rows, so none goes further before this returns.
	input := p.root
	p.root = func(emit func() error) error {
		defer d.memory.close()
		if err := input(emit); err != nil {
			return err
		}
		return d.apply(m)
	}
}
