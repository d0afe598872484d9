package exec

import (
	"errors"
	"fmt"
	"slices"

	"github.com/kithdb/kith/query/internal/syntax"
	"github.com/kithdb/kith/query/internal/value"
)

// maxMatched bounds the node patterns that a statement matches, and with them
// the planner's time and the pipeline's depth.
const maxMatched = 500

// element is a node or an edge of a pattern.
type element struct {
	at    syntax.Pos
	name  string
	slot  int
	bound bool
}

// link is an edge of a pattern, with its ends.
type link struct {
	element
	written     *syntax.EdgePattern
	left, right *element
	// given says that an earlier clause bound the edge.
	given bool
}

// condition is one conjunct of a WHERE, or one label or property of a pattern.
type condition struct {
	tree syntax.Expr
	// needs holds the pattern's elements that it mentions.
	needs    []*element
	volatile bool
	seeks    []seek
	done     bool
}

// pattern is the state of planning one MATCH: elements are bound one after
// another, the cheapest first, and each condition is tested as early as it can be.
type pattern struct {
	*planner
	nodes      []*element
	links      []*link
	named      map[string]*element
	conditions []*condition
	// used holds the slots of the edges bound so far, which no other may repeat.
	used []int
	// fresh holds the variables that the pattern introduces.
	fresh []*element
}

func (p *planner) matchClause(c *syntax.Match) {
	if !c.Optional {
		p.match(c.Paths, c.Where)
		return
	}
	p.note("Optional")
	var fresh []*element
	m, matches := p.machine, p.branch(func() { fresh = p.match(c.Paths, c.Where) })
	p.step(func(emit func() error) error {
		found := false
		err := matches(func() error {
			found = true
			return emit()
		})
		if found || err != nil {
			return err
		}
		for _, e := range fresh {
			m.row[e.slot] = nil
		}
		return emit()
	})
}

func (p *planner) subquery(e *syntax.Subquery) expr {
	// Names that the subquery introduces could hide those in computed expressions.
	computed, notes := p.scope.computed, len(p.notes)
	p.scope.computed = nil
	var fresh []*element
	matches := p.branch(func() { fresh = p.match(e.Paths, e.Where) })
	p.scope.computed, p.notes = computed, p.notes[:notes]
	for _, introduced := range fresh {
		if e.Bare && !isHidden(introduced.name) {
			p.failf(introduced.at, "a pattern in a condition cannot introduce the variable %s: use EXISTS { … }", syntax.QuoteName(introduced.name))
		}
		delete(p.scope.variables, introduced.name)
	}
	if e.Count {
		return func() (any, error) {
			var count int64
			err := matches(func() error { count++; return nil })
			return count, err
		}
	}
	found := errors.New("found")
	return func() (any, error) {
		if err := matches(func() error { return found }); !errors.Is(err, found) {
			return false, err
		}
		return true, nil
	}
}

// match plans a pattern, and returns the variables that it introduces.
func (p *planner) match(paths []*syntax.Path, where syntax.Expr) []*element {
	t := &pattern{planner: p, named: map[string]*element{}}
	var tests []syntax.Expr
	for _, path := range paths {
		tests = t.addPath(path, tests)
	}
	for _, test := range appendConjuncts(tests, where) {
		t.addCondition(test)
	}
	for t.applyConditions(false); t.bindNext(); {
		t.applyConditions(false)
	}
	t.applyConditions(true)
	return t.fresh
}

func appendConjuncts(conjuncts []syntax.Expr, e syntax.Expr) []syntax.Expr {
	if and, ok := e.(*syntax.Binary); ok && and.Op == "AND" {
		return appendConjuncts(appendConjuncts(conjuncts, and.Left), and.Right)
	}
	if e == nil {
		return conjuncts
	}
	return append(conjuncts, e)
}

// addPath declares a path's elements, and appends its labels and properties to tests.
func (t *pattern) addPath(path *syntax.Path, tests []syntax.Expr) []syntax.Expr {
	var left *element
	for i, written := range path.Nodes {
		if t.matched++; t.matched > maxMatched {
			t.failf(written.Pos, "a statement matches at most %d node patterns", maxMatched)
		}
		node := t.addNode(written)
		for _, label := range written.Labels {
			tests = append(tests, &syntax.HasLabels{Pos: node.at, Of: node.variable(), Labels: []string{label}})
		}
		tests = append(tests, t.propertyTests(node.variable(), written.Properties)...)
		if i > 0 {
			tests = append(tests, t.addLink(path.Edges[i-1], left, node)...)
		}
		left = node
	}
	return tests
}

func (e *element) variable() *syntax.Variable { return &syntax.Variable{Pos: e.at, Name: e.name} }

func (t *pattern) introduce(e *element, k kind) {
	if e.name == "" {
		e.name = fmt.Sprintf("%s#%d", hidden, len(t.row))
	}
	e.slot = t.declare(e.at, e.name, k)
	t.fresh = append(t.fresh, e)
}

func (t *pattern) addNode(written *syntax.NodePattern) *element {
	node := &element{at: written.Pos, name: written.Name}
	node.slot, node.bound = t.bound(node.at, node.name, kindNode)
	if earlier := t.named[node.name]; earlier != nil {
		return earlier
	}
	if node.bound {
		t.requireNode(node)
	} else {
		t.introduce(node, kindNode)
	}
	t.nodes, t.named[node.name] = append(t.nodes, node), node
	return node
}

// requireNode drops the rows in which an earlier variable is null or deleted.
func (t *pattern) requireNode(node *element) {
	m := t.machine
	t.step(func(emit func() error) error {
		switch v := m.row[node.slot]; {
		case v == nil:
			return nil
		case !is[value.Node](v):
			return located(node.at, value.Mismatch("a node", v))
		case m.graph.isDeleted(v):
			return nil
		}
		return emit()
	})
}

func (t *pattern) addLink(written *syntax.EdgePattern, left, right *element) []syntax.Expr {
	l := &link{element: element{at: written.Pos, name: written.Name}, written: written, left: left, right: right}
	_, defined := t.scope.variables[l.name]
	switch {
	case t.named[l.name] != nil:
		t.failf(l.at, "the variable %s is used twice in one pattern", syntax.QuoteName(l.name))
	case l.written.Hops != nil && defined:
		t.failf(l.at, "matching a chain against the earlier variable %s is not supported", syntax.QuoteName(l.name))
	case l.written.Hops != nil:
		t.introduce(&l.element, kindOther)
	default:
		if l.slot, l.given = t.bound(l.at, l.name, kindEdge); !l.given {
			t.introduce(&l.element, kindEdge)
		}
	}
	t.links, t.named[l.name] = append(t.links, l), &l.element
	if l.written.Hops == nil {
		return t.propertyTests(l.variable(), written.Properties)
	}
	each := &syntax.Variable{Pos: l.at, Name: hidden + "edge"}
	tests := t.propertyTests(each, written.Properties)
	for i, test := range tests {
		tests[i] = &syntax.Comprehension{Pos: l.at, Quantifier: "all", Name: each.Name, List: l.variable(), Where: test}
	}
	return tests
}

func (t *pattern) propertyTests(of, properties syntax.Expr) (tests []syntax.Expr) {
	if properties == nil {
		return nil
	}
	entries, ok := properties.(*syntax.Map)
	if !ok {
		t.failf(properties.Position(), "only CREATE takes a parameter for all properties: write {name: $map.name}")
	}
	for i, key := range entries.Keys {
		at := entries.Values[i].Position()
		property := &syntax.Property{Pos: at, Of: of, Name: key}
		tests = append(tests, &syntax.Comparison{Pos: at, Ops: []string{"="}, Operands: []syntax.Expr{property, entries.Values[i]}})
	}
	return tests
}

// maxConditions bounds the filters of a statement, as maxMatched does its patterns.
const maxConditions = 5000

func (t *pattern) addCondition(tree syntax.Expr) {
	if t.tested++; t.tested > maxConditions {
		t.failf(tree.Position(), "a statement's patterns hold at most %d conditions", maxConditions)
	}
	c := &condition{tree: tree, needs: t.needs(tree), volatile: isVolatile(tree)}
	if !c.volatile {
		c.seeks = t.seeks(tree)
	}
	t.conditions = append(t.conditions, c)
}

func (t *pattern) needs(e syntax.Expr) (needs []*element) {
	for _, name := range syntax.Names(e) {
		if needed := t.named[name]; needed != nil && !slices.Contains(needs, needed) {
			needs = append(needs, needed)
		}
	}
	return needs
}

func allBound(elements []*element) bool {
	return !slices.ContainsFunc(elements, func(e *element) bool { return !e.bound })
}

// applyConditions tests those whose variables are bound. One that involves
// chance waits for the end, to be drawn once for each match.
func (t *pattern) applyConditions(last bool) {
	for _, c := range t.conditions {
		if !c.done && allBound(c.needs) && (last || !c.volatile) {
			c.done = true
			t.filter(c.tree)
		}
	}
}

// cost ranks the ways to bind an element by how many rows they tend to give.
type cost int

const (
	costKnownEdge cost = iota
	costKey
	costEdge
	costKeys
	costChain
	costCommunity
	costCommunities
	costLabel
	costFilteredScan
	costScan
	costNothingLeft
)

// bindNext plans the cheapest way to bind one more element, if any is left.
func (t *pattern) bindNext() bool {
	best, plan := costNothingLeft, func() {}
	consider := func(c cost, way func()) {
		if c < best {
			best, plan = c, way
		}
	}
	for _, l := range t.links {
		if !l.bound {
			consider(l.cost(), func() { t.expand(l) })
		}
	}
	for _, c := range t.conditions {
		for _, s := range c.seeks {
			if !s.node.bound && allBound(s.needs) {
				consider(s.cost, func() { c.done = true; t.seek(s) })
			}
		}
		if len(c.needs) == 1 && !c.needs[0].bound && t.scope.variables[c.needs[0].name].kind == kindNode {
			consider(costFilteredScan, func() { t.scan(c.needs[0]) })
		}
	}
	for _, node := range t.nodes {
		if !node.bound {
			consider(costScan, func() { t.scan(node) })
		}
	}
	plan()
	return best != costNothingLeft
}

func (l *link) cost() cost {
	switch {
	case l.given, l.left.bound && l.right.bound && l.written.Hops == nil:
		return costKnownEdge
	case !l.left.bound && !l.right.bound:
		return costNothingLeft
	case l.written.Hops == nil, l.left.bound && l.right.bound:
		return costEdge
	}
	return costChain
}
