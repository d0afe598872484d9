package syntax

import (
	"maps"
	"slices"
	"strconv"
)

// path = node {edge node}
func (p *parser) path() *Path {
	if p.peek().isName() && p.ahead(1).is("=") {
		at := p.pos()
		p.at += 2
		p.refuseLacking()
		p.failf(at, "named paths are not supported: name the chain's edges, as in -[edges*1..3]->")
	}
	p.refuseLacking()
	path := &Path{Nodes: []*NodePattern{p.node()}}
	for p.peek().is("-") || p.peek().is("<") && p.ahead(1).is("-") {
		path.Edges = append(path.Edges, p.edge())
		if p.peek().is("{") || p.peek().is("+") || p.peek().is("*") {
			p.failf(p.pos(), quantified)
		}
		path.Nodes = append(path.Nodes, p.node())
	}
	return path
}

const quantified = "quantified paths are not supported: use a hop range, as in -[*1..3]->"

// node = "(" [variable] labels [properties] ")"
func (p *parser) node() *NodePattern {
	node := &NodePattern{Pos: p.pos()}
	p.expect("(")
	if p.peek().is("(") {
		p.failf(node.Pos, quantified)
	}
	if p.peek().isVariable() {
		node.Name = p.next().text
	}
	node.Labels = p.labels()
	node.Properties = p.properties()
	p.expect(")")
	return node
}

// labels = {":" name}
func (p *parser) labels() (labels []string) {
	for p.accept(":") {
		labels = append(labels, p.name("a label"))
	}
	return labels
}

// properties = map | parameter
func (p *parser) properties() (properties Expr) {
	if p.peek().is("{") || p.peek().kind == tokenParameter {
		properties = p.atom()
	}
	if p.peek().is("WHERE") {
		p.failf(p.pos(), "WHERE inside a pattern is not supported: put it after the pattern")
	}
	return properties
}

// edge = ["<"] "-" ["[" [variable] [":" name {"|" name}] ["*" hops] [properties] "]"] "-" [">"]
func (p *parser) edge() *EdgePattern {
	edge := &EdgePattern{Pos: p.pos()}
	left := p.accept("<")
	p.expect("-")
	if p.accept("[") {
		if p.peek().isVariable() {
			edge.Name = p.next().text
		}
		for more := p.accept(":"); more; {
			edge.Types = append(edge.Types, p.name("an edge type"))
			if more = p.accept("|"); more {
				p.accept(":")
			}
		}
		if p.peek().is("*") {
			edge.Hops = p.hops()
		}
		edge.Properties = p.properties()
		p.expect("]")
	}
	p.expect("-")
	switch right := p.accept(">"); {
	case right && !left:
		edge.Direction = Right
	case left && !right:
		edge.Direction = Left
	}
	return edge
}

// hops = "*" (count | [count] ".." count)
func (p *parser) hops() *Hops {
	at := p.next().pos
	hops, bounded := &Hops{Min: 1}, false
	if p.peek().kind == tokenNumber {
		hops.Min = p.hopCount()
		hops.Max, bounded = hops.Min, true
	}
	if p.accept("..") {
		if bounded = p.peek().kind == tokenNumber; bounded {
			hops.Max = p.hopCount()
		}
	}
	if !bounded {
		p.failf(at, "unbounded hop ranges are not supported: give the most hops, as in *1..3")
	}
	return hops
}

func (p *parser) hopCount() int {
	t := p.next()
	count, err := strconv.Atoi(t.text)
	if err != nil || count > MaxHops {
		p.failf(t.pos, "a number of hops is a whole number from 0 to %d", MaxHops)
	}
	return count
}

// startsPath tells a path from an expression in brackets, by looking for a
// node, an edge and the start of another node.
func (p *parser) startsPath() bool {
	i := 0
	step := func(s string) bool {
		if !p.ahead(i).is(s) {
			return false
		}
		i++
		return true
	}
	skipGroup := func(opening, closing string) {
		if !step(opening) {
			return
		}
		for depth := 1; depth > 0 && p.ahead(i).kind != tokenEnd; i++ {
			if t := p.ahead(i); t.is(opening) {
				depth++
			} else if t.is(closing) {
				depth--
			}
		}
	}
	if !step("(") {
		return false
	}
	if p.ahead(i).isVariable() {
		i++
	}
	for step(":") {
		i++
	}
	skipGroup("{", "}")
	if !step(")") {
		return false
	}
	step("<")
	if !step("-") {
		return false
	}
	skipGroup("[", "]")
	if !step("-") {
		return false
	}
	step(">")
	return step("(")
}

// barePath reads a path that stands in an expression.
func (p *parser) barePath() Expr {
	e := &Subquery{Pos: p.pos(), Paths: []*Path{p.path()}, Bare: true}
	if p.barePaths == nil {
		p.barePaths = map[Expr]bool{}
	}
	p.barePaths[e] = true
	return e
}

// condition notes that e is used for its truth, the one use that a bare path has.
func (p *parser) condition(e Expr) Expr {
	delete(p.barePaths, e)
	return e
}

func (p *parser) refuseBarePaths() {
	if len(p.barePaths) > 0 {
		first := slices.MinFunc(slices.Collect(maps.Keys(p.barePaths)), func(a, b Expr) int { return int(a.Position() - b.Position()) })
		p.failf(first.Position(), "a pattern as a value is not supported: use EXISTS { … } or COUNT { … }")
	}
}

// subquery = ("EXISTS" | "COUNT") "{" ["MATCH"] paths where "}"
func (p *parser) subquery() Expr {
	e := &Subquery{Pos: p.pos(), Count: p.next().is("COUNT")}
	p.expect("{")
	p.accept("MATCH")
	refuseClause := func() {
		if t := p.peek(); t.kind == tokenWord && !t.isVariable() {
			p.failf(t.pos, "%s inside a subquery is not supported: it takes one pattern and a WHERE", t.text)
		}
	}
	refuseClause()
	e.Paths, e.Where = commaList(p, p.path), p.where()
	refuseClause()
	p.expect("}")
	return e
}
