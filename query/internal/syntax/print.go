package syntax

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// printer writes text that parses back to the same tree.
type printer struct{ strings.Builder }

// Format returns the text of an expression or a clause.
func Format(e Expr) string {
	var p printer
	e.print(&p)
	return p.String()
}

func (s *Statement) String() string {
	var p printer
	p.when(s.Explain, "EXPLAIN ")
	each(&p, s.Clauses, " ", func(c Clause) { c.print(&p) })
	return p.String()
}

func (path *Path) String() string {
	var p printer
	path.print(&p)
	return p.String()
}

// QuoteName puts a name in backticks if it needs them.
func QuoteName(name string) string {
	first, _ := utf8.DecodeRuneInString(name)
	if startsName(first) && !isReserved(name) && !strings.ContainsFunc(name, func(r rune) bool { return !continuesName(r) }) {
		return name
	}
	return "`" + strings.ReplaceAll(name, "`", "``") + "`"
}

// QuoteString returns the literal for s.
func QuoteString(s string) string {
	var p printer
	p.put("'")
	for _, r := range s {
		switch i := strings.IndexRune("\\'\n\r\t", r); {
		case i >= 0:
			p.put(`\`, `\'nrt`[i:i+1])
		case unicode.IsControl(r):
			fmt.Fprintf(&p, `\u%04X`, r)
		default:
			p.WriteRune(r)
		}
	}
	p.put("'")
	return p.String()
}

func (p *printer) put(texts ...string) {
	for _, text := range texts {
		p.WriteString(text)
	}
}

func (p *printer) when(condition bool, text string) {
	if condition {
		p.put(text)
	}
}

// optional prints e after a keyword, unless e is nil.
func (p *printer) optional(keyword string, e Expr) {
	if e != nil {
		p.put(keyword)
		e.print(p)
	}
}

func each[T any](p *printer, items []T, separator string, item func(T)) {
	for i := range items {
		p.when(i > 0, separator)
		item(items[i])
	}
}

func (p *printer) list(items []Expr) { each(p, items, ", ", func(e Expr) { e.print(p) }) }

func (p *printer) paths(paths []*Path) { each(p, paths, ", ", func(path *Path) { path.print(p) }) }

func (p *printer) labels(labels []string) {
	for _, label := range labels {
		p.put(":", QuoteName(label))
	}
}

// operand prints e, in brackets if it binds less tightly than level.
func (p *printer) operand(e Expr, level int) {
	loose := levelOf(e) < level
	p.when(loose, "(")
	e.print(p)
	p.when(loose, ")")
}

func levelOf(e Expr) int {
	switch e := e.(type) {
	case *Binary:
		return slices.IndexFunc(operators[:], func(ops []string) bool { return slices.Contains(ops, e.Op) })
	case *Comparison:
		return levelComparison
	case *Unary:
		switch e.Op {
		case "NOT":
			return levelNot
		case "+", "-":
			return levelSign
		}
		return levelTest
	case *HasLabels:
		return levelSign
	case *Literal:
		if e.Value == int64(math.MinInt64) {
			return levelSign
		}
	}
	return levelPostfix
}

func (e *Literal) print(p *printer) {
	switch v := e.Value.(type) {
	case nil:
		p.put("null")
	case string:
		p.put(QuoteString(v))
	case float64:
		text := strconv.FormatFloat(v, 'g', -1, 64)
		p.put(text)
		p.when(!strings.ContainsAny(text, ".e"), ".0")
	default:
		fmt.Fprint(p, v)
	}
}

func (e *Parameter) print(p *printer) { p.put("$", QuoteName(e.Name)) }

func (e *Variable) print(p *printer) { p.put(QuoteName(e.Name)) }

func (e *List) print(p *printer) {
	p.put("[")
	for i, item := range e.Items {
		p.when(i > 0, ", ")
		if i == 0 && looksLikeComprehension(item) {
			p.operand(item, levelPostfix)
		} else {
			item.print(p)
		}
	}
	p.put("]")
}

// looksLikeComprehension reports whether e's text may begin with "name IN" or a path.
func looksLikeComprehension(e Expr) bool {
	switch e := e.(type) {
	case *Binary:
		_, named := e.Left.(*Variable)
		return named && e.Op == "IN" || looksLikeComprehension(e.Left)
	case *Comparison:
		return looksLikeComprehension(e.Operands[0])
	case *Unary:
		return levelOf(e) == levelTest && looksLikeComprehension(e.Operand)
	case *Subquery:
		return e.Bare
	}
	return false
}

func (e *Map) print(p *printer) {
	p.put("{")
	for i, key := range e.Keys {
		p.when(i > 0, ", ")
		p.optional(QuoteName(key)+": ", e.Values[i])
	}
	p.put("}")
}

func (e *Property) print(p *printer) {
	p.operand(e.Of, levelPostfix)
	p.put(".", QuoteName(e.Name))
}

func (e *HasLabels) print(p *printer) {
	p.operand(e.Of, levelPostfix)
	p.labels(e.Labels)
}

func (e *Index) print(p *printer) {
	p.operand(e.Of, levelPostfix)
	p.optional("[", e.At)
	p.put("]")
}

func (e *Slice) print(p *printer) {
	p.operand(e.Of, levelPostfix)
	p.put("[")
	p.optional("", e.From)
	p.put("..")
	p.optional("", e.To)
	p.put("]")
}

func (e *Unary) print(p *printer) {
	level := levelOf(e)
	p.when(level != levelTest, e.Op)
	p.when(level == levelNot, " ")
	p.operand(e.Operand, level)
	p.when(level == levelTest, " "+e.Op)
}

func (e *Binary) print(p *printer) {
	level := levelOf(e)
	p.operand(e.Left, level)
	p.put(" ", e.Op, " ")
	p.operand(e.Right, level+1)
}

func (e *Comparison) print(p *printer) {
	p.operand(e.Operands[0], levelTest)
	for i, op := range e.Ops {
		p.put(" ", op, " ")
		p.operand(e.Operands[i+1], levelTest)
	}
}

func (e *Function) print(p *printer) {
	p.put(e.Name, "(")
	p.when(e.Star, "*")
	p.when(e.Distinct, "DISTINCT ")
	p.list(e.Args)
	p.put(")")
}

func (e *Case) print(p *printer) {
	p.put("CASE")
	p.optional(" ", e.Subject)
	for i := range e.When {
		p.optional(" WHEN ", e.When[i])
		p.optional(" THEN ", e.Then[i])
	}
	p.optional(" ELSE ", e.Else)
	p.put(" END")
}

func (e *Comprehension) print(p *printer) {
	opening, closing := "[", "]"
	if e.Quantifier != "" {
		opening, closing = e.Quantifier+"(", ")"
	}
	p.optional(opening+QuoteName(e.Name)+" IN ", e.List)
	p.optional(" WHERE ", e.Where)
	p.optional(" | ", e.Result)
	p.put(closing)
}

func (e *Subquery) print(p *printer) {
	p.when(e.Count, "COUNT { ")
	p.when(!e.Count && !e.Bare, "EXISTS { ")
	p.paths(e.Paths)
	p.optional(" WHERE ", e.Where)
	p.when(!e.Bare, " }")
}
