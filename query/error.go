package query

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/kithdb/kith/internal/safetext"
	"github.com/kithdb/kith/query/internal/syntax"
)

// Error is a fault at one place in a statement: in its syntax, in its meaning
// or, as it runs, in a value.
type Error struct {
	// Line and Column count from 1, and Column in characters.
	Line, Column int
	Message      string

	// before and after are the line's text on each side of the fault.
	before, after string
	cause         error
}

// Error returns the place and the message, then the line, then a caret under the place.
func (e *Error) Error() string {
	before, after := printable(e.before), printable(e.after)
	return fmt.Sprintf("%d:%d: %s\n  %s%s\n  %s^", e.Line, e.Column, safetext.Terminal(e.Message), before, after, strings.Repeat(" ", cells(before)))
}

// Unwrap returns the cause of a fault that arose as the statement ran.
func (e *Error) Unwrap() error { return e.cause }

// locate turns an error that knows its offset in text into an *Error.
func locate(err error, text string) error {
	fault, ok := errors.AsType[*syntax.Error](err)
	if !ok {
		return err
	}
	head := text[:fault.Pos]
	before := head[strings.LastIndexByte(head, '\n')+1:]
	after, _, _ := strings.Cut(text[fault.Pos:], "\n")
	e := &Error{Line: strings.Count(head, "\n") + 1, Column: utf8.RuneCountInString(before) + 1, Message: fault.Message, cause: fault.Cause}
	const shown = 60
	if runes := []rune(before); len(runes) > shown {
		before = "…" + string(runes[len(runes)-shown:])
	}
	if runes := []rune(after); len(runes) > shown {
		after = string(runes[:shown]) + "…"
	}
	e.before, e.after = before, strings.TrimSuffix(after, "\r")
	return e
}

func printable(text string) string { return safetext.Terminal(strings.ReplaceAll(text, "\t", " ")) }

// cells is how wide text is in a terminal.
func cells(text string) (n int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide, kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}
