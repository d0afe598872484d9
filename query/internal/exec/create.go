package exec

import (
	"fmt"
	"maps"

	"github.com/kithdb/kith/query/internal/syntax"
	"github.com/kithdb/kith/query/internal/value"
	"github.com/kithdb/kith/store"
)

// An action changes the graph for the current row.
type action func() error

func inOrder(actions []action) action {
	return func() error {
		for _, act := range actions {
			if err := act(); err != nil {
				return err
			}
		}
		return nil
	}
}

// create compiles the making of paths, for CREATE or for MERGE.
func (p *planner) create(paths []*syntax.Path, merging bool) operator {
	var actions []action
	for _, path := range paths {
		slots := make([]int, len(path.Nodes))
		for i, node := range path.Nodes {
			var act action
			slots[i], act = p.createNode(node, len(path.Edges) == 0, merging)
			actions = append(actions, act)
		}
		for i, edge := range path.Edges {
			actions = append(actions, p.createEdge(edge, slots[i], slots[i+1], merging))
		}
	}
	return thenEmit(inOrder(actions))
}

// initial compiles the properties of something new, as a map that the caller owns.
func (p *planner) initial(properties syntax.Expr, merging bool) func() (map[string]any, error) {
	eval := p.orElse(properties, map[string]any{})
	return func() (map[string]any, error) {
		v, err := eval()
		if err != nil {
			return nil, err
		}
		entries, ok := v.(map[string]any)
		if !ok {
			return nil, value.Mismatch("a map of properties", v)
		}
		entries = maps.Clone(entries)
		for name, v := range entries {
			if v == nil && merging {
				return nil, fmt.Errorf("MERGE cannot match or create the property %s, which is null", syntax.QuoteName(name))
			}
		}
		return entries, nil
	}
}

// declareOrHide gives a slot to a part of a pattern, named or not.
func (p *planner) declareOrHide(at syntax.Pos, name string, k kind) int {
	if name == "" {
		return p.newSlot()
	}
	return p.declare(at, name, k)
}

func (p *planner) createNode(node *syntax.NodePattern, alone, merging bool) (int, action) {
	m := p.machine
	if slot, ok := p.bound(node.Pos, node.Name, kindNode); ok {
		if alone || node.Labels != nil || node.Properties != nil {
			p.failf(node.Pos, "the variable %s is already defined: use SET to change its node", syntax.QuoteName(node.Name))
		}
		return slot, func() error {
			if v := m.row[slot]; !is[value.Node](v) {
				return located(node.Pos, value.Mismatch("a node at the end of a new edge", v))
			}
			return nil
		}
	}
	properties := p.initial(node.Properties, merging)
	slot := p.declareOrHide(node.Pos, node.Name, kindNode)
	return slot, func() error {
		entries, err := properties()
		if err == nil {
			m.row[slot], err = m.graph.createNode(node.Labels, entries)
		}
		return located(node.Pos, err)
	}
}

func (p *planner) createEdge(edge *syntax.EdgePattern, from, to int, merging bool) action {
	edgeType := store.DefaultType
	switch {
	case edge.Hops != nil:
		p.failf(edge.Pos, "a new edge cannot have a hop range")
	case edge.Direction == syntax.Either && !merging:
		p.failf(edge.Pos, "a new edge needs a direction: write --> or <--")
	case len(edge.Types) > 1:
		p.failf(edge.Pos, "a new edge has one type")
	case len(edge.Types) == 1:
		edgeType = edge.Types[0]
	}
	if edge.Direction == syntax.Left {
		from, to = to, from
	}
	m, properties := p.machine, p.initial(edge.Properties, merging)
	slot := p.declareOrHide(edge.Pos, edge.Name, kindEdge)
	return func() error {
		entries, err := properties()
		if err == nil {
			id := value.EdgeID{From: m.row[from].(value.Node), To: m.row[to].(value.Node), Type: edgeType}
			m.row[slot], err = m.graph.createEdge(id, entries)
		}
		return located(edge.Pos, err)
	}
}

// merge plans the search and the creation over separate slots, and copies a
// match into those of the creation. Each row sees what earlier rows created.
func (p *planner) merge(c *syntax.Merge) {
	p.note(c)
	m, paths := p.machine, []*syntax.Path{withDefaultTypes(c.Path)}
	var fresh []*element
	search := p.branch(func() { fresh = p.match(paths, nil) })
	for _, e := range fresh {
		delete(p.scope.variables, e.name)
	}
	create := p.create(paths, true)
	var sources, targets []int
	for _, e := range fresh {
		if !isHidden(e.name) {
			sources, targets = append(sources, e.slot), append(targets, p.scope.variables[e.name].slot)
		}
	}
	onCreate, onMatch := thenEmit(p.changes(c.OnCreate, false)), thenEmit(p.changes(c.OnMatch, false))
	p.step(func(emit func() error) error {
		memory := account{m: m}
		defer memory.close()
		matches, err := m.gather(search, sources, &memory)
		if len(matches) == 0 && err == nil {
			return create(func() error { return onCreate(emit) })
		}
		for i := 0; i < len(matches) && err == nil; i++ {
			for k, slot := range targets {
				m.row[slot] = matches[i][k]
			}
			err = onMatch(emit)
		}
		return err
	})
}

// gather returns some slots of each of an operator's rows.
func (m *machine) gather(input operator, slots []int, memory *account) (rows [][]any, err error) {
	values := make([]any, len(slots))
	err = input(func() error {
		for i, slot := range slots {
			values[i] = m.row[slot]
		}
		row, _, err := memory.keepRow(values)
		rows = append(rows, row)
		return err
	})
	return rows, err
}

// withDefaultTypes makes MERGE look for the type that it would create.
func withDefaultTypes(path *syntax.Path) *syntax.Path {
	typed := &syntax.Path{Nodes: path.Nodes}
	for _, written := range path.Edges {
		edge := *written
		if edge.Types == nil {
			edge.Types = []string{store.DefaultType}
		}
		typed.Edges = append(typed.Edges, &edge)
	}
	return typed
}
