package syntax

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

type tokenKind int

const (
	tokenEnd tokenKind = iota
	tokenWord
	tokenQuotedName
	tokenNumber
	tokenString
	tokenParameter
	tokenSymbol
)

type token struct {
	kind tokenKind
	// text is the name, the number as written, the string's value or the symbol.
	text     string
	pos, end Pos
}

// is reports whether t is the symbol or, in any case, the keyword s.
func (t token) is(s string) bool {
	return t.kind == tokenSymbol && t.text == s || t.kind == tokenWord && len(t.text) == len(s) && strings.EqualFold(t.text, s)
}

var pairs = []string{"<>", "<=", ">=", "=~", "+=", "..", "!=", "||", "::"}

const symbols = "()[]{},.:;|+-*/%^=<>&!"

type lexer struct {
	text string
	at   int
}

func lex(text string) ([]token, *Error) {
	l := lexer{text: text}
	tokens := make([]token, 0, min(len(text)/3+2, 256))
	for {
		if err := l.skipSpace(); err != nil {
			return nil, err
		}
		start := l.at
		kind, value, err := l.next()
		if err != nil {
			return nil, err
		}
		tokens = append(tokens, token{kind, value, Pos(start), Pos(l.at)})
		if kind == tokenEnd {
			return tokens, nil
		}
	}
}

func (l *lexer) skipSpace() *Error {
	for {
		l.take(unicode.IsSpace)
		switch rest := l.text[l.at:]; {
		case strings.HasPrefix(rest, "//"):
			l.take(func(r rune) bool { return r != '\n' && r != '\r' })
		case strings.HasPrefix(rest, "/*"):
			length := strings.Index(rest[2:], "*/")
			if length < 0 {
				return Errorf(Pos(l.at), `this comment has no closing "*/"`)
			}
			l.at += length + 4
		default:
			return nil
		}
	}
}

func (l *lexer) take(accept func(rune) bool) string {
	start := l.at
	for l.at < len(l.text) {
		r, size := utf8.DecodeRuneInString(l.text[l.at:])
		if !accept(r) {
			break
		}
		l.at += size
	}
	return l.text[start:l.at]
}

func startsName(r rune) bool { return r == '_' || unicode.IsLetter(r) }

func continuesName(r rune) bool { return startsName(r) || unicode.IsDigit(r) || unicode.IsMark(r) }

func (l *lexer) digitAt(i int) bool { return i < len(l.text) && '0' <= l.text[i] && l.text[i] <= '9' }

func (l *lexer) next() (tokenKind, string, *Error) {
	rest := l.text[l.at:]
	r, _ := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		return tokenEnd, "", nil
	case startsName(r):
		return tokenWord, l.take(continuesName), nil
	case l.digitAt(l.at) || r == '.' && l.digitAt(l.at+1):
		return tokenNumber, l.number(), nil
	case r == '\'' || r == '"':
		text, err := l.quoted()
		return tokenString, text, err
	case r == '`':
		name, err := l.quotedName()
		return tokenQuotedName, name, err
	case r == '$':
		name, err := l.parameter()
		return tokenParameter, name, err
	}
	for _, pair := range pairs {
		if strings.HasPrefix(rest, pair) {
			l.at += 2
			return tokenSymbol, pair, nil
		}
	}
	if strings.ContainsRune(symbols, r) {
		l.at++
		return tokenSymbol, rest[:1], nil
	}
	return 0, "", Errorf(Pos(l.at), "unexpected character %q", r)
}

// number takes all that looks like one number. The parser judges it.
func (l *lexer) number() string {
	start := l.at
	l.take(continuesName)
	if strings.HasPrefix(l.text[l.at:], ".") && l.digitAt(l.at+1) {
		l.at++
		l.take(continuesName)
	}
	taken := strings.ToLower(l.text[start:l.at])
	if strings.HasSuffix(taken, "e") && !strings.HasPrefix(taken, "0x") && l.digitAt(l.at+1) && (l.text[l.at] == '+' || l.text[l.at] == '-') {
		l.at++
		l.take(continuesName)
	}
	return l.text[start:l.at]
}

func (l *lexer) parameter() (string, *Error) {
	l.at++
	if strings.HasPrefix(l.text[l.at:], "`") {
		return l.quotedName()
	}
	if name := l.take(continuesName); name != "" {
		return name, nil
	}
	return "", Errorf(Pos(l.at-1), `expected a parameter's name after "$"`)
}

func (l *lexer) quotedName() (string, *Error) {
	start := l.at
	for strings.HasPrefix(l.text[l.at:], "`") {
		length := strings.IndexByte(l.text[l.at+1:], '`')
		if length < 0 {
			return "", Errorf(Pos(start), "this name has no closing backtick")
		}
		l.at += length + 2
	}
	if l.at-start == 2 {
		return "", Errorf(Pos(start), "a name cannot be empty")
	}
	return strings.ReplaceAll(l.text[start+1:l.at-1], "``", "`"), nil
}

func (l *lexer) quoted() (string, *Error) {
	start, quote := l.at, l.text[l.at]
	var text strings.Builder
	for l.at++; l.at < len(l.text); {
		switch c := l.text[l.at]; {
		case c == quote:
			l.at++
			return text.String(), nil
		case c == '\\' && l.at+1 < len(l.text):
			r, err := l.escape()
			if err != nil {
				return "", err
			}
			text.WriteRune(r)
		default:
			text.WriteByte(c)
			l.at++
		}
	}
	return "", Errorf(Pos(start), "this string has no closing quote")
}

func (l *lexer) escape() (rune, *Error) {
	start := l.at
	if i := strings.IndexByte(`\'"bfnrt`+"`", l.text[l.at+1]); i >= 0 {
		l.at += 2
		return rune("\\'\"\b\f\n\r\t`"[i]), nil
	}
	r, ok := l.codeUnit()
	if ok && utf16.IsSurrogate(r) {
		low, _ := l.codeUnit()
		r = utf16.DecodeRune(r, low)
		ok = r != unicode.ReplacementChar
	}
	if !ok {
		return 0, Errorf(Pos(start), `invalid escape: expected \\, \', \", \b, \f, \n, \r, \t or a character as \uXXXX`)
	}
	return r, nil
}

func (l *lexer) codeUnit() (rune, bool) {
	rest := l.text[l.at:]
	if len(rest) < 6 || !strings.HasPrefix(rest, `\u`) {
		return 0, false
	}
	l.at += 6
	unit, err := strconv.ParseUint(rest[2:6], 16, 16)
	return rune(unit), err == nil
}

// Cut splits a script after its first semicolon outside strings, names and
// comments. If there is none, found is false and statement is the whole script.
func Cut(script string) (statement, rest string, found bool) {
	for l := (lexer{text: script}); l.skipSpace() == nil && l.at < len(script); l.at++ {
		switch c := script[l.at]; c {
		case ';':
			return script[:l.at], script[l.at+1:], true
		case '\'', '"', '`':
			for l.at++; l.at < len(script) && script[l.at] != c; l.at++ {
				if script[l.at] == '\\' && c != '`' {
					l.at++
				}
			}
			l.at = min(l.at, len(script)-1)
		}
	}
	return script, "", false
}

// Blank reports whether text holds only space and comments.
func Blank(text string) bool {
	l := lexer{text: text}
	return l.skipSpace() == nil && l.at == len(text)
}
