package syntax

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Limits on a statement.
const (
	MaxLength  = 1 << 20
	MaxNesting = 100
	MaxDepth   = 1000
	MaxClauses = 2000
	MaxHops    = 100
)

// reserved words cannot name a variable without backticks.
var reserved = func() map[string]bool {
	words := map[string]bool{}
	for word := range strings.FieldsSeq(`AND AS CALL CASE CREATE DELETE DETACH DISTINCT ELSE FALSE IN IS MATCH MERGE
		NOT NULL OPTIONAL OR REMOVE RETURN SET THEN TRUE UNION UNWIND WHEN WHERE WITH XOR YIELD`) {
		words[word] = true
	}
	return words
}()

// Keywords returns the words that the grammar gives a meaning, in no order.
func Keywords() []string {
	return slices.AppendSeq(strings.Fields("ASC BY CONTAINS DESC END ENDS EXPLAIN LIMIT ON ORDER SKIP STARTS"), maps.Keys(reserved))
}

// parser descends recursively. It unwinds by panicking with an *Error, which
// Parse recovers.
type parser struct {
	text    string
	tokens  []token
	at      int
	nesting int
	// barePaths holds the paths met in expressions that are not yet known to be conditions.
	barePaths map[Expr]bool
}

// Parse reads one statement. Its error is an *Error.
func Parse(text string) (statement *Statement, err error) {
	if len(text) > MaxLength {
		return nil, Errorf(0, "the statement has %d bytes, and the limit is %d: pass data as parameters", len(text), MaxLength)
	}
	if !utf8.ValidString(text) {
		return nil, Errorf(firstInvalid(text), "the statement is not valid UTF-8")
	}
	tokens, fault := lex(text)
	if fault != nil {
		return nil, fault
	}
	defer func() {
		switch r := recover().(type) {
		case nil:
		case *Error:
			statement, err = nil, r
		default:
			panic(r)
		}
	}()
	p := parser{text: text, tokens: tokens}
	return p.statement(), nil
}

func firstInvalid(text string) Pos {
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], string(utf8.RuneError)) {
			return Pos(i)
		}
	}
	return 0
}

func (p *parser) ahead(n int) token { return p.tokens[min(p.at+n, len(p.tokens)-1)] }

func (p *parser) peek() token { return p.tokens[p.at] }

func (p *parser) pos() Pos { return p.peek().pos }

func (p *parser) next() token {
	t := p.peek()
	if t.kind != tokenEnd {
		p.at++
	}
	return t
}

func (p *parser) accept(s string) bool {
	if !p.peek().is(s) {
		return false
	}
	p.at++
	return true
}

func (p *parser) expect(s string) {
	if !p.accept(s) {
		p.unexpected(strconv.Quote(s))
	}
}

func (p *parser) failf(at Pos, format string, args ...any) {
	panic(Errorf(at, format, args...))
}

func (p *parser) unexpected(wanted string) {
	t := p.peek()
	if t.kind == tokenEnd {
		end := Pos(0)
		if p.at > 0 {
			end = p.tokens[p.at-1].end
		}
		p.failf(end, "expected %s, found the end of the statement", wanted)
	}
	if t.kind == tokenSymbol {
		p.refuseLacking()
	}
	p.failf(t.pos, "expected %s, found %s", wanted, fmt.Sprintf("%.40q", p.text[t.pos:t.end]))
}

// refuseLacking fails if the next token begins something that the language lacks.
func (p *parser) refuseLacking() {
	if t := p.peek(); t.kind == tokenWord || t.kind == tokenSymbol {
		if message, ok := lacking[strings.ToUpper(t.text)]; ok {
			p.failf(t.pos, "%s", message)
		}
	}
}

func (t token) isName() bool { return t.kind == tokenWord || t.kind == tokenQuotedName }

func (t token) isVariable() bool {
	return t.kind == tokenQuotedName || t.kind == tokenWord && !isReserved(t.text)
}

func isReserved(word string) bool { return len(word) > 1 && reserved[strings.ToUpper(word)] }

// name reads a label, a type or a property's name, for which any word will do.
func (p *parser) name(what string) string {
	if !p.peek().isName() {
		p.unexpected(what)
	}
	return p.next().text
}

func (p *parser) variable() string {
	if t := p.peek(); t.kind == tokenWord && !t.isVariable() {
		p.failf(t.pos, "expected a name, found the keyword %q: put it in backticks to use it as one", t.text)
	}
	return p.name("a name")
}

// commaList reads item {"," item}.
func commaList[T any](p *parser, item func() T) []T {
	items := []T{item()}
	for p.accept(",") {
		items = append(items, item())
	}
	return items
}
