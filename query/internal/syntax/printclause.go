package syntax

import (
	"fmt"
	"strings"
)

func (path *Path) print(p *printer) {
	for i, node := range path.Nodes {
		if i > 0 {
			path.Edges[i-1].print(p)
		}
		p.put("(")
		p.when(node.Name != "", QuoteName(node.Name))
		p.labels(node.Labels)
		p.optional(" ", node.Properties)
		p.put(")")
	}
}

func (e *EdgePattern) print(p *printer) {
	p.when(e.Direction == Left, "<")
	p.put("-")
	if e.Name != "" || e.Types != nil || e.Hops != nil || e.Properties != nil {
		p.put("[")
		p.when(e.Name != "", QuoteName(e.Name))
		p.when(e.Types != nil, ":")
		each(p, e.Types, "|", func(name string) { p.put(QuoteName(name)) })
		if e.Hops != nil {
			fmt.Fprintf(p, "*%d..%d", e.Hops.Min, e.Hops.Max)
		}
		p.optional(" ", e.Properties)
		p.put("]")
	}
	p.put("-")
	p.when(e.Direction == Right, ">")
}

func (c *Match) print(p *printer) {
	p.when(c.Optional, "OPTIONAL ")
	p.put("MATCH ")
	p.paths(c.Paths)
	p.optional(" WHERE ", c.Where)
}

func (c *Unwind) print(p *printer) {
	p.optional("UNWIND ", c.List)
	p.put(" AS ", QuoteName(c.Name))
}

func (c *Projection) print(p *printer) {
	p.when(c.Return, "RETURN ")
	p.when(!c.Return, "WITH ")
	p.when(c.Distinct, "DISTINCT ")
	p.when(c.Star, "*")
	p.when(c.Star && c.Items != nil, ", ")
	each(p, c.Items, ", ", func(item Item) {
		item.Expr.print(p)
		p.when(item.Alias != "", " AS "+QuoteName(item.Alias))
	})
	p.when(c.Order != nil, " ORDER BY ")
	each(p, c.Order, ", ", func(key SortKey) {
		key.Expr.print(p)
		p.when(key.Descending, " DESC")
	})
	p.optional(" SKIP ", c.Skip)
	p.optional(" LIMIT ", c.Limit)
	p.optional(" WHERE ", c.Where)
}

func (c *Create) print(p *printer) {
	p.put("CREATE ")
	p.paths(c.Paths)
}

func (c *Merge) print(p *printer) {
	p.put("MERGE ")
	c.Path.print(p)
	p.changes(" ON CREATE SET ", c.OnCreate)
	p.changes(" ON MATCH SET ", c.OnMatch)
}

func (c *Set) print(p *printer) {
	if c.Remove {
		p.changes("REMOVE ", c.Changes)
	} else {
		p.changes("SET ", c.Changes)
	}
}

func (p *printer) changes(keyword string, changes []Change) {
	p.when(changes != nil, keyword)
	each(p, changes, ", ", func(change Change) {
		change.Target.print(p)
		if change.Add {
			p.optional(" += ", change.Value)
		} else {
			p.optional(" = ", change.Value)
		}
	})
}

func (c *Delete) print(p *printer) {
	p.when(c.Detach, "DETACH ")
	p.put("DELETE ")
	p.list(c.Targets)
}

func (c *Call) print(p *printer) {
	p.put("CALL ")
	if parts := strings.Split(c.Name, "."); strings.Contains("."+c.Name+".", "..") {
		p.put(QuoteName(c.Name))
	} else {
		each(p, parts, ".", func(part string) { p.put(QuoteName(part)) })
	}
	p.put("(")
	p.list(c.Args)
	p.put(")")
	p.when(c.Star, " YIELD *")
	p.when(c.Yield != nil, " YIELD ")
	each(p, c.Yield, ", ", func(y Yield) {
		p.put(QuoteName(y.Column))
		p.when(y.Name != y.Column, " AS "+QuoteName(y.Name))
	})
	p.optional(" WHERE ", c.Where)
}
