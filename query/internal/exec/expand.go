package exec

import (
	"slices"

	"github.com/kithdb/kith/query/internal/syntax"
	"github.com/kithdb/kith/query/internal/value"
	"github.com/kithdb/kith/store"
)

// expansion follows one link of a pattern from the node in one slot to the node in another.
type expansion struct {
	m              *machine
	from, edge, to int
	// into says that the far node is bound already.
	into      bool
	direction store.Direction
	types     []string
	hops      *syntax.Hops
	// backwards says that the walk runs from the pattern's right to its left.
	backwards bool
	used      []int
}

func (t *pattern) expand(l *link) {
	from, to := l.left, l.right
	x := &expansion{m: t.machine, edge: l.slot, types: l.written.Types, hops: l.written.Hops, used: t.used, backwards: !from.bound && to.bound}
	if x.backwards {
		from, to = to, from
	}
	if l.written.Direction != syntax.Either {
		if x.direction = store.Incoming; (l.written.Direction == syntax.Right) != x.backwards {
			x.direction = store.Outgoing
		}
	}
	x.from, x.to, x.into = from.slot, to.slot, to.bound || from == to
	if t.graph.hops++; x.hops != nil {
		t.graph.hops += x.hops.Max - 1
	}
	run := x.single
	switch {
	case l.given:
		anchored := from.bound
		run = func(emit func() error) error { return x.given(l.at, anchored, emit) }
	case l.written.Hops != nil:
		run = x.chain
	}
	l.bound, from.bound, to.bound = true, true, true
	t.used = append(slices.Clip(t.used), l.slot)
	t.step(run, "Follow", l, "from", from.variable())
}

func (l *link) String() string {
	edge := *l.written
	edge.Properties = nil
	ends := []*syntax.NodePattern{{Name: l.left.name}, {Name: l.right.name}}
	return (&syntax.Path{Nodes: ends, Edges: []*syntax.EdgePattern{&edge}}).String()
}

// holds reports whether an edge is v, or is in the chain v.
func holds(v any, edge value.Edge) bool {
	if chain, ok := v.([]any); ok {
		return slices.ContainsFunc(chain, func(e any) bool { return e.(value.Edge).EdgeID == edge.EdgeID })
	}
	return v.(value.Edge).EdgeID == edge.EdgeID
}

func (x *expansion) taken(edge value.Edge) bool {
	return slices.ContainsFunc(x.used, func(slot int) bool { return holds(x.m.row[slot], edge) })
}

func farEnd(edge value.Edge, near value.Node) value.Node {
	if edge.From == near {
		return edge.To
	}
	return edge.From
}

// arrive binds the far node, and reports whether the pattern allows it.
func (x *expansion) arrive(node value.Node) bool {
	if x.into {
		return x.m.row[x.to] == node
	}
	x.m.row[x.to] = node
	return true
}

func (x *expansion) single(emit func() error) error {
	near := x.m.row[x.from].(value.Node)
	visit := func(edge value.Edge) error {
		if x.taken(edge) || !x.arrive(farEnd(edge, near)) {
			return nil
		}
		x.m.row[x.edge] = edge
		return emit()
	}
	if x.into {
		return x.m.graph.between(near, x.m.row[x.to].(value.Node), x.direction, x.types, visit)
	}
	return x.m.graph.edges(near, x.direction, x.types, visit)
}

// given matches an edge that an earlier clause bound. anchored says that the near node is bound too.
func (x *expansion) given(at syntax.Pos, anchored bool, emit func() error) error {
	v := x.m.row[x.edge]
	edge, ok := v.(value.Edge)
	if !ok && v != nil {
		return located(at, value.Mismatch("an edge", v))
	}
	if !ok || x.m.graph.isDeleted(v) || x.taken(edge) || x.types != nil && !slices.Contains(x.types, edge.Type) {
		return nil
	}
	starts := []value.Node{edge.From, edge.To}
	switch {
	case x.direction == store.Outgoing, edge.From == edge.To:
		starts = starts[:1]
	case x.direction == store.Incoming:
		starts = starts[1:]
	}
	for _, near := range starts {
		if !anchored {
			x.m.row[x.from] = near
		}
		if x.m.row[x.from] == near && x.arrive(farEnd(edge, near)) {
			if err := emit(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (x *expansion) chain(emit func() error) error {
	return x.walk(x.m.row[x.from].(value.Node), make([]any, 0, x.hops.Max), emit)
}

// walk extends a trail that has reached node, depth first.
func (x *expansion) walk(node value.Node, trail []any, emit func() error) error {
	if err := x.m.ctx.Err(); err != nil {
		return err
	}
	if len(trail) >= x.hops.Min && x.arrive(node) {
		edges := slices.Clone(trail)
		if x.backwards {
			slices.Reverse(edges)
		}
		x.m.row[x.edge] = edges
		if err := emit(); err != nil {
			return err
		}
	}
	if len(trail) >= x.hops.Max {
		return nil
	}
	return x.m.graph.edges(node, x.direction, x.types, func(edge value.Edge) error {
		if x.taken(edge) || holds(trail, edge) {
			return nil
		}
		return x.walk(farEnd(edge, node), append(trail, edge), emit)
	})
}
