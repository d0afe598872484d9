package syntax

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Operators bind more tightly down this list.
const (
	levelOr = iota
	levelXor
	levelAnd
	levelNot
	levelComparison
	levelTest
	levelSum
	levelProduct
	levelPower
	levelSign
	levelPostfix
)

// operators lists the infix and suffix operators of each level.
var operators = [levelPostfix][]string{
	levelOr:         {"OR"},
	levelXor:        {"XOR"},
	levelAnd:        {"AND"},
	levelComparison: {"=", "<>", "<", "<=", ">", ">="},
	levelTest:       {"IN", "STARTS WITH", "ENDS WITH", "CONTAINS", "=~", "IS NULL", "IS NOT NULL"},
	levelSum:        {"+", "-"},
	levelProduct:    {"*", "/", "%"},
	levelPower:      {"^"},
}

func (p *parser) expression() Expr {
	e := p.nested(levelOr)
	if p.nesting == 0 {
		p.checkDepth(e)
	}
	return e
}

func (p *parser) nested(level int) Expr {
	if p.nesting++; p.nesting > MaxNesting {
		p.failf(p.pos(), "expressions nest at most %d deep", MaxNesting)
	}
	e := p.level(level)
	p.nesting--
	return e
}

// checkDepth bounds chains of operators, which deepen the tree without nesting.
func (p *parser) checkDepth(e Expr) Expr {
	if len(p.tokens) > MaxDepth/2 && deeperThan(e, MaxDepth) {
		p.failf(e.Position(), "an expression chains at most %d operators: use IN with a list, or a parameter", MaxDepth-1)
	}
	return e
}

// operator reads an operator of the level, if one comes next.
func (p *parser) operator(level int) string {
	for _, op := range operators[level] {
		i, matched := 0, true
		for rest := op; matched && rest != ""; i++ {
			var word string
			word, rest, _ = strings.Cut(rest, " ")
			matched = p.ahead(i).is(word)
		}
		if matched {
			p.at += i
			return op
		}
	}
	if level == levelTest {
		p.refuseHalfTest()
	}
	return ""
}

func (p *parser) refuseHalfTest() {
	switch {
	case p.accept("IS"):
		p.accept("NOT")
		p.unexpected(`"NULL"`)
	case p.accept("STARTS"), p.accept("ENDS"):
		p.unexpected(`"WITH"`)
	case p.peek().is("NOT") && p.ahead(1).is("IN"):
		p.failf(p.pos(), "NOT IN is not supported: write NOT x IN list")
	}
}

func (p *parser) level(level int) Expr {
	at := p.pos()
	switch level {
	case levelNot:
		if p.accept("NOT") {
			return &Unary{Pos: at, Op: "NOT", Operand: p.condition(p.nested(levelNot))}
		}
		return p.comparison()
	case levelSign:
		return p.signed()
	}
	left := p.level(level + 1)
	for {
		at = p.pos()
		switch op := p.operator(level); {
		case op == "":
			return left
		case strings.HasPrefix(op, "IS "):
			left = &Unary{Pos: at, Op: op, Operand: left}
		case level <= levelAnd:
			left = &Binary{Pos: at, Op: op, Left: p.condition(left), Right: p.condition(p.level(level + 1))}
		default:
			left = &Binary{Pos: at, Op: op, Left: left, Right: p.level(level + 1)}
		}
	}
}

// comparison = test {("=" | "<>" | "<" | "<=" | ">" | ">=") test}
func (p *parser) comparison() Expr {
	first := p.level(levelTest)
	at := p.pos()
	op := p.operator(levelComparison)
	if op == "" {
		return first
	}
	e := &Comparison{Pos: at, Operands: []Expr{first}}
	for ; op != ""; op = p.operator(levelComparison) {
		e.Ops, e.Operands = append(e.Ops, op), append(e.Operands, p.level(levelTest))
	}
	return e
}

// signed = {"+" | "-"} postfix
func (p *parser) signed() Expr {
	sign := p.peek()
	if !sign.is("-") && !sign.is("+") {
		return p.postfix()
	}
	p.at++
	// The least integer has no positive twin, so it is read with its sign.
	if t := p.peek(); sign.is("-") && t.kind == tokenNumber {
		if value, _ := parseNumber("-" + t.text); value == int64(math.MinInt64) {
			p.at++
			return &Literal{Pos: sign.pos, Value: value}
		}
	}
	return &Unary{Pos: sign.pos, Op: sign.text, Operand: p.nested(levelSign)}
}

// postfix = atom {"." name | "[" expression "]" | "[" [expression] ".." [expression] "]"} labels
func (p *parser) postfix() Expr {
	e := p.atom()
	for {
		switch at := p.pos(); {
		case p.accept("."):
			e = &Property{Pos: at, Of: e, Name: p.name("a property's name")}
			if p.peek().is("(") && !deeperThan(e, MaxNesting) {
				p.failf(at, "the function %s is not supported", Format(e))
			}
		case p.accept("["):
			e = p.subscript(at, e)
		case p.peek().is(":"):
			return &HasLabels{Pos: at, Of: e, Labels: p.labels()}
		default:
			return e
		}
	}
}

func (p *parser) subscript(at Pos, of Expr) Expr {
	slice := &Slice{Pos: at, Of: of}
	if !p.accept("..") {
		slice.From = p.expression()
		if !p.accept("..") {
			p.expect("]")
			return &Index{Pos: at, Of: of, At: slice.From}
		}
	}
	if !p.peek().is("]") {
		slice.To = p.expression()
	}
	p.expect("]")
	return slice
}

func (p *parser) atom() Expr {
	t := p.peek()
	switch {
	case t.kind == tokenNumber:
		value, err := parseNumber(p.next().text)
		if err != nil {
			p.failf(t.pos, "the number %.40s is %v", t.text, err)
		}
		return &Literal{Pos: t.pos, Value: value}
	case t.kind == tokenString:
		return &Literal{Pos: t.pos, Value: p.next().text}
	case t.kind == tokenParameter:
		return &Parameter{Pos: t.pos, Name: p.next().text}
	case p.accept("NULL"):
		return &Literal{Pos: t.pos}
	case p.accept("TRUE"), p.accept("FALSE"):
		return &Literal{Pos: t.pos, Value: t.is("TRUE")}
	case p.accept("CASE"):
		return p.choice(t.pos)
	case p.accept("["):
		return p.list(t.pos)
	case p.accept("{"):
		return p.mapLiteral(t.pos)
	case p.startsPath():
		return p.barePath()
	case p.accept("("):
		e := p.expression()
		p.expect(")")
		return e
	case t.isVariable():
		return p.named()
	}
	p.unexpected("an expression")
	return nil
}

var errMalformed, errRange = errors.New("malformed"), errors.New("out of range")

func parseNumber(text string) (value any, err error) {
	digits := strings.ToLower(strings.TrimPrefix(text, "-"))
	switch based := strings.HasPrefix(digits, "0x") || strings.HasPrefix(digits, "0o"); {
	case !based && strings.ContainsAny(digits, ".e"):
		value, err = strconv.ParseFloat(text, 64)
	case !based && len(digits) > 1 && digits[0] == '0':
		return nil, errMalformed
	default:
		value, err = strconv.ParseInt(text, 0, 64)
	}
	switch {
	case errors.Is(err, strconv.ErrRange):
		return nil, errRange
	case err != nil:
		return nil, errMalformed
	}
	return value, nil
}

// named reads what begins with a name: a variable, a call or a subquery.
func (p *parser) named() Expr {
	t, following := p.peek(), p.ahead(1)
	switch {
	case following.is("{") && (t.is("EXISTS") || t.is("COUNT")):
		return p.subquery()
	case following.is("{") && t.is("COLLECT"):
		p.failf(t.pos, "COLLECT subqueries are not supported")
	case following.is("{"):
		p.failf(following.pos, "map projections are not supported: write a map, as in {name: n.name}")
	case following.is("(") && t.kind == tokenWord:
		return p.function()
	}
	return &Variable{Pos: t.pos, Name: p.next().text}
}

// function = name "(" ("*" | ["DISTINCT"] [expressions] | comprehension) ")"
func (p *parser) function() Expr {
	t := p.peek()
	name := strings.Map(lowerASCII, t.text)
	if strings.Contains(name, "shortest") {
		p.refuseLacking()
	}
	p.at += 2
	switch {
	case name == "reduce":
		p.failf(t.pos, "reduce is not supported: use UNWIND and an aggregate")
	case slices.Contains([]string{"all", "any", "none", "single"}, name):
		e := p.comprehension(t.pos)
		if e.Quantifier = name; e.Where == nil {
			p.unexpected(`"WHERE"`)
		}
		p.expect(")")
		return e
	case name == "count" && p.accept("*"):
		p.expect(")")
		return &Function{Pos: t.pos, Name: name, Source: t.text, Star: true}
	}
	e := &Function{Pos: t.pos, Name: name, Source: t.text, Distinct: p.accept("DISTINCT"), Args: p.expressionsUntil(")")}
	if name == "exists" {
		if len(e.Args) != 1 || !p.barePaths[e.Args[0]] {
			p.failf(t.pos, "exists takes a pattern: for a property, use IS NOT NULL")
		}
		p.condition(e.Args[0])
	}
	return e
}

func (p *parser) expressionsUntil(closing string) []Expr {
	if p.accept(closing) {
		return nil
	}
	items := commaList(p, p.expression)
	if !p.accept(closing) {
		p.unexpected(`"," or ` + strconv.Quote(closing))
	}
	return items
}

// list = "[" ([expressions] | comprehension ["|" expression]) "]"
func (p *parser) list(at Pos) Expr {
	if p.startsPath() {
		p.failf(at, "pattern comprehensions are not supported: use MATCH and collect")
	}
	if !p.peek().isVariable() || !p.ahead(1).is("IN") {
		return &List{Pos: at, Items: p.expressionsUntil("]")}
	}
	e := p.comprehension(at)
	if p.accept("|") {
		e.Result = p.expression()
	}
	p.expect("]")
	return e
}

// comprehension = variable "IN" expression where
func (p *parser) comprehension(at Pos) *Comprehension {
	e := &Comprehension{Pos: at, Name: p.variable()}
	p.expect("IN")
	e.List, e.Where = p.expression(), p.where()
	return e
}

// map = "{" [name ":" expression {"," name ":" expression}] "}"
func (p *parser) mapLiteral(at Pos) Expr {
	e := &Map{Pos: at}
	if p.accept("}") {
		return e
	}
	e.Values = commaList(p, func() Expr {
		e.Keys = append(e.Keys, p.name("a property's name"))
		p.expect(":")
		return p.expression()
	})
	if !p.accept("}") {
		p.unexpected(`"," or "}"`)
	}
	return e
}

// case = "CASE" [expression] "WHEN" expression "THEN" expression {…} ["ELSE" expression] "END"
func (p *parser) choice(at Pos) Expr {
	e := &Case{Pos: at}
	if !p.peek().is("WHEN") {
		e.Subject = p.expression()
	}
	p.expect("WHEN")
	for more := true; more; more = p.accept("WHEN") {
		when := p.expression()
		if e.Subject == nil {
			p.condition(when)
		}
		p.expect("THEN")
		e.When, e.Then = append(e.When, when), append(e.Then, p.expression())
	}
	if p.accept("ELSE") {
		e.Else = p.expression()
	}
	p.expect("END")
	return e
}

func lowerASCII(r rune) rune {
	if 'A' <= r && r <= 'Z' {
		return r + 'a' - 'A'
	}
	return r
}
