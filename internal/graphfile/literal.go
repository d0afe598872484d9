package graphfile

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// cursor is a position in a text that is held in memory.
type cursor struct {
	text  string
	at    int
	depth int

	counted, lineEnds int // line ends before the offset counted
}

// line returns the current line. The cursor only moves forward.
func (c *cursor) line() int {
	c.lineEnds += countLineEnds(c.text[c.counted:c.at])
	c.counted = c.at
	return c.lineEnds + 1
}

// peek skips white space and returns the next byte, or 0 at the end.
func (c *cursor) peek() byte {
	for ; c.at < len(c.text); c.at++ {
		if b := c.text[c.at]; !isBlank(b) && b != '\n' && b != '\r' {
			return b
		}
	}
	return 0
}

func (c *cursor) atEnd() bool { return c.peek() == 0 && c.at == len(c.text) }

func (c *cursor) accept(b byte) bool {
	if c.peek() != b {
		return false
	}
	c.at++
	return true
}

func (c *cursor) expected(what string) error {
	if c.atEnd() {
		return errorAt(c.line(), "expected %s, but the file ends", what)
	}
	found, _, _ := strings.Cut(c.text[c.at:min(len(c.text), c.at+20)], "\n")
	return errorAt(c.line(), "expected %s, found %s", what, excerpt(strings.ToValidUTF8(found, "")))
}

// nested runs read one level deeper.
func (c *cursor) nested(read func() error) error {
	if c.depth++; c.depth > MaxNesting {
		return errorAt(c.line(), "values nest deeper than %d levels", MaxNesting)
	}
	defer func() { c.depth-- }()
	return read()
}

// literal parses JSON as Python writes it, with NaN and Infinity, which
// encoding/json refuses. It keeps whole numbers apart from floats.
type literal struct {
	cursor
	python bool // also take Python's own quotes, tuples and constants
}

func parseLiteral(text string) (any, error) { return (&literal{cursor: cursor{text: text}}).whole() }
func parsePython(text string) (any, error) {
	return (&literal{cursor: cursor{text: text}, python: true}).whole()
}

func (l *literal) whole() (any, error) {
	value, err := l.value()
	if err == nil && !l.atEnd() {
		return nil, l.expected("the end")
	}
	return value, err
}

func (l *literal) value() (any, error) {
	switch b := l.peek(); {
	case b == '{':
		object := map[string]any{}
		return object, l.members(func(name string) (err error) {
			object[name], err = l.value()
			return err
		})
	case b == '[', b == '(' && l.python:
		list := []any{}
		err := l.elements(func() error {
			value, err := l.value()
			list = append(list, value)
			return err
		})
		return list, err
	case b == '"', b == '\'' && l.python:
		return l.string()
	}
	return l.scalar()
}

// members calls read with the cursor at the value of each member of an object.
func (l *literal) members(read func(name string) error) error {
	return l.sequence('{', '}', func() error {
		if b := l.peek(); b != '"' && (b != '\'' || !l.python) {
			return l.expected("a name in quotes")
		}
		name, err := l.string()
		if err != nil {
			return err
		}
		if !l.accept(':') {
			return l.expected(`":"`)
		}
		return read(name)
	})
}

// elements calls read with the cursor at each element of a list.
func (l *literal) elements(read func() error) error {
	if l.python && l.peek() == '(' {
		return l.sequence('(', ')', read)
	}
	return l.sequence('[', ']', read)
}

func (l *literal) sequence(opening, closing byte, read func() error) error {
	if !l.accept(opening) {
		return l.expected(fmt.Sprintf(`"%c"`, opening))
	}
	return l.nested(func() error {
		for !l.accept(closing) {
			if err := read(); err != nil {
				return err
			}
			if !l.accept(',') && l.peek() != closing {
				return l.expected(fmt.Sprintf(`"," or "%c"`, closing))
			}
		}
		return nil
	})
}

func (l *literal) string() (string, error) {
	quote, escaped := l.text[l.at], false
	for i := l.at + 1; i < len(l.text) && l.text[i] != '\n'; i++ {
		switch l.text[i] {
		case '\\':
			escaped = true
			i++
		case quote:
			text, err := l.text[l.at+1:i], error(nil)
			if escaped {
				text, err = l.unescape(l.text[l.at : i+1])
			}
			if err != nil {
				return "", errorAt(l.line(), "the string %s has a bad escape", excerpt(l.text[l.at+1:i]))
			}
			l.at = i + 1
			return text, nil
		}
	}
	return "", &LineError{l.line(), errOpenQuote}
}

func (l *literal) unescape(quoted string) (text string, err error) {
	if !l.python {
		err = json.Unmarshal([]byte(quoted), &text)
		return text, err
	}
	var runes []rune
	for rest := quoted[1 : len(quoted)-1]; rest != "" && err == nil; {
		var r rune
		r, _, rest, err = strconv.UnquoteChar(rest, quoted[0])
		runes = append(runes, r)
	}
	return string(runes), err
}

var (
	jsonConstants   = map[string]any{"true": true, "false": false, "null": nil, "NaN": math.NaN(), "Infinity": math.Inf(1), "-Infinity": math.Inf(-1)}
	pythonConstants = map[string]any{"True": true, "False": false, "None": nil, "nan": math.NaN(), "inf": math.Inf(1), "-inf": math.Inf(-1)}
)

func (l *literal) scalar() (any, error) {
	end := l.at
	for end < len(l.text) && (isLetter(l.text[end]) || isDigit(l.text[end]) || strings.IndexByte("+-.", l.text[end]) >= 0) {
		end++
	}
	word := l.text[l.at:end]
	value, ok := jsonConstants[word]
	if !ok && l.python {
		value, ok = pythonConstants[word]
	}
	if digits := strings.TrimPrefix(word, "-"); !ok && digits != "" && isDigit(digits[0]) {
		value, ok = parseNumber(word)
	}
	if !ok {
		return nil, l.expected("a value")
	}
	l.at = end
	return value, nil
}

// parseNumber returns an int64 or a float64. A whole number too large for the
// first stays text, since the second would change its digits.
func parseNumber(word string) (any, bool) {
	if whole, err := strconv.ParseInt(word, 10, 64); err == nil {
		return whole, true
	}
	value, ok := plainFloat(word)
	if ok && strings.Trim(word, "+-0123456789") == "" {
		return word, true
	}
	return value, ok
}
