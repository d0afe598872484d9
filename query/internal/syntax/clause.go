package syntax

// statement = ["EXPLAIN"] clause {clause} [";"]
func (p *parser) statement() *Statement {
	s := &Statement{Explain: p.accept("EXPLAIN")}
	for {
		if len(s.Clauses) == MaxClauses {
			p.failf(p.pos(), "a statement holds at most %d clauses: pass data as a parameter and UNWIND it", MaxClauses)
		}
		clause := p.clause()
		s.Clauses = append(s.Clauses, clause)
		if projection, ok := clause.(*Projection); ok && projection.Return || p.peek().kind == tokenEnd || p.peek().is(";") {
			break
		}
	}
	if p.accept(";") && p.peek().kind != tokenEnd {
		p.failf(p.pos(), "expected one statement, found a second")
	}
	if p.peek().kind != tokenEnd {
		p.refuseLacking()
		p.unexpected("the end of the statement")
	}
	p.refuseBarePaths()
	return s
}

func (p *parser) clause() Clause {
	at := p.pos()
	switch {
	case p.accept("MATCH"):
		return &Match{Pos: at, Paths: commaList(p, p.path), Where: p.where()}
	case p.accept("OPTIONAL"):
		if p.peek().is("CALL") {
			p.failf(at, "OPTIONAL CALL is not supported")
		}
		p.expect("MATCH")
		return &Match{Pos: at, Optional: true, Paths: commaList(p, p.path), Where: p.where()}
	case p.accept("UNWIND"):
		list := p.expression()
		p.expect("AS")
		return &Unwind{Pos: at, List: list, Name: p.variable()}
	case p.accept("WITH"):
		return p.projection(at, false)
	case p.accept("RETURN"):
		return p.projection(at, true)
	case p.accept("CREATE"):
		return &Create{Pos: at, Paths: commaList(p, p.path)}
	case p.accept("MERGE"):
		return p.merge(at)
	case p.accept("SET"):
		return &Set{Pos: at, Changes: commaList(p, p.assignment)}
	case p.accept("REMOVE"):
		return &Set{Pos: at, Remove: true, Changes: commaList(p, p.removal)}
	case p.peek().is("DETACH"), p.peek().is("DELETE"):
		detach := p.accept("DETACH")
		p.expect("DELETE")
		return &Delete{Pos: at, Detach: detach, Targets: commaList(p, p.expression)}
	case p.accept("CALL"):
		return p.call(at)
	}
	p.refuseLacking()
	p.unexpected("MATCH, WITH, UNWIND, RETURN, CALL, CREATE, MERGE, SET, REMOVE or DELETE")
	return nil
}

// where = ["WHERE" expression]
func (p *parser) where() Expr {
	if !p.accept("WHERE") {
		return nil
	}
	return p.condition(p.expression())
}

// projection = ["DISTINCT"] ("*" ["," items] | items) ["ORDER" "BY" keys] ["SKIP" expression] ["LIMIT" expression] where
func (p *parser) projection(at Pos, isReturn bool) *Projection {
	c := &Projection{Pos: at, Return: isReturn, Distinct: p.accept("DISTINCT"), Star: p.accept("*")}
	if !c.Star || p.accept(",") {
		c.Items = commaList(p, p.item)
	}
	if p.accept("ORDER") {
		p.expect("BY")
		c.Order = commaList(p, p.sortKey)
	}
	if p.accept("SKIP") {
		c.Skip = p.expression()
	}
	if p.accept("LIMIT") {
		c.Limit = p.expression()
	}
	if !isReturn {
		c.Where = p.where()
	}
	return c
}

// item = expression ["AS" variable]
func (p *parser) item() Item {
	start := p.pos()
	item := Item{Expr: p.expression()}
	item.Source = p.text[start:p.tokens[p.at-1].end]
	if p.accept("AS") {
		item.Alias = p.variable()
	}
	return item
}

// sortKey = expression ["ASC" | "DESC"]
func (p *parser) sortKey() SortKey {
	key := SortKey{Expr: p.expression()}
	if !p.accept("ASC") && !p.accept("ASCENDING") {
		key.Descending = p.accept("DESC") || p.accept("DESCENDING")
	}
	return key
}

// merge = path {"ON" ("CREATE" | "MATCH") "SET" assignments}
func (p *parser) merge(at Pos) *Merge {
	c := &Merge{Pos: at, Path: p.path()}
	for p.accept("ON") {
		changes := &c.OnMatch
		if p.accept("CREATE") {
			changes = &c.OnCreate
		} else if !p.accept("MATCH") {
			p.unexpected(`"CREATE" or "MATCH"`)
		}
		p.expect("SET")
		*changes = append(*changes, commaList(p, p.assignment)...)
	}
	return c
}

// assignment = property "=" expression | variable ("=" | "+=") expression | variable labels
func (p *parser) assignment() Change {
	change := Change{Target: p.target()}
	switch change.Target.(type) {
	case *HasLabels:
		return change
	case *Variable:
		change.Add = p.accept("+=")
	}
	if !change.Add {
		p.expect("=")
	}
	change.Value = p.expression()
	return change
}

// removal = property | variable labels
func (p *parser) removal() Change {
	target := p.target()
	if _, ok := target.(*Variable); ok {
		p.unexpected(`"." or ":"`)
	}
	return Change{Target: target}
}

func (p *parser) target() Expr {
	at := p.pos()
	target := p.checkDepth(p.postfix())
	switch target := target.(type) {
	case *Variable, *Property:
	case *HasLabels:
		if _, ok := target.Of.(*Variable); !ok {
			p.failf(at, "expected a variable before the label")
		}
	case *Index:
		p.failf(at, "changing a property by a computed name is not supported: use += with a map")
	default:
		p.failf(at, "expected a variable, a property or a label to change")
	}
	return target
}

// call = name {"." name} ["(" [expressions] ")"] ["YIELD" ("*" | yields where)]
func (p *parser) call(at Pos) *Call {
	if p.peek().is("{") || p.peek().is("(") {
		p.failf(at, "CALL subqueries are not supported")
	}
	c := &Call{Pos: p.pos(), Name: p.name("a procedure's name")}
	for p.accept(".") {
		c.Name += "." + p.name("a procedure's name")
	}
	if p.accept("(") {
		c.Args = p.expressionsUntil(")")
	}
	if p.accept("YIELD") {
		if c.Star = p.accept("*"); !c.Star {
			c.Yield = commaList(p, p.yield)
			c.Where = p.where()
		}
	}
	return c
}

// yield = variable ["AS" variable]
func (p *parser) yield() Yield {
	y := Yield{Pos: p.pos(), Column: p.variable()}
	y.Name = y.Column
	if p.accept("AS") {
		y.Name = p.variable()
	}
	return y
}
