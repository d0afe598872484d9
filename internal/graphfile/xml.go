package graphfile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
)

// xmlReader walks the elements of a file. encoding/xml knows only the five
// built-in entities and never reads a DTD, so nothing outside the file is loaded.
type xmlReader struct {
	decoder *xml.Decoder
	depth   int
	doc     document
	// directed is the default of the graph that is being read.
	directed bool
}

// element is a start tag.
type element struct {
	xml.StartElement
	line int
}

func newXMLReader(in *input) *xmlReader {
	decoder := xml.NewDecoder(&lineFeeds{r: in.stream()})
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // already UTF-8
	return &xmlReader{decoder: decoder, doc: document{undirected: true}, directed: true}
}

// lineFeeds turns CR and CRLF into LF, as XML does, so that lines are counted right.
type lineFeeds struct {
	r       io.Reader
	afterCR bool
}

func (l *lineFeeds) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	kept := p[:0]
	for _, c := range p[:n] {
		if c == '\r' {
			kept = append(kept, '\n')
		} else if c != '\n' || !l.afterCR {
			kept = append(kept, c)
		}
		l.afterCR = c == '\r'
	}
	return len(kept), err
}

func (x *xmlReader) line() int {
	line, _ := x.decoder.InputPos()
	return line
}

// root calls read inside the root element, which must have the given name.
func (x *xmlReader) root(name string, read func(element) error) error {
	found := false
	_, err := x.content(func(e element) error {
		if e.Name.Local != name {
			return errorAt(e.line, "expected <%s>, found <%s>", name, e.Name.Local)
		}
		found = true
		return x.children(read)
	})
	if err == nil && !found {
		return fmt.Errorf("the file has no <%s> element", name)
	}
	return err
}

// children calls read for each child of the open element, up to its end tag. read
// must consume the child: with children, text or skip.
func (x *xmlReader) children(read func(element) error) error {
	_, err := x.content(read)
	return err
}

func (x *xmlReader) skip(element) error { return x.children(x.skip) }

// text consumes the open element and returns the text directly inside it.
func (x *xmlReader) text() (string, error) { return x.content(x.skip) }

func (x *xmlReader) content(read func(element) error) (string, error) {
	if x.depth++; x.depth > MaxNesting {
		return "", errorAt(x.line(), "elements nest deeper than %d levels", MaxNesting)
	}
	defer func() { x.depth-- }()
	var text []byte
	for hasChild := false; ; {
		line := x.line()
		token, err := x.decoder.Token()
		if errors.Is(err, io.EOF) {
			return "", nil
		} else if err != nil {
			return "", x.explain(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			hasChild = true
			if err := read(element{token, line}); err != nil {
				return "", err
			}
		case xml.CharData:
			if !hasChild {
				text = append(text, token...)
			}
		case xml.EndElement:
			return x.plain(string(text)), nil
		}
	}
}

func (x *xmlReader) explain(err error) error {
	var syntax *xml.SyntaxError
	switch {
	case !errors.As(err, &syntax):
		return &LineError{x.line(), err}
	case syntax.Msg == "unexpected EOF":
		return errorAt(syntax.Line, "the file ends before its elements are closed")
	case strings.Contains(syntax.Msg, "entity"):
		return errorAt(syntax.Line, "%s; only XML's built-in entities are read, and an ampersand is written &amp;", syntax.Msg)
	}
	return errorAt(syntax.Line, "bad XML: %s", syntax.Msg)
}

func (x *xmlReader) plain(text string) string {
	if x.doc.ours {
		return unescapeControls(text)
	}
	return text
}

func (x *xmlReader) attr(e element, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return x.plain(a.Value)
		}
	}
	return ""
}

// attribute is a declared attribute of nodes or edges.
type attribute struct {
	name       string
	kind       kind
	list       bool
	fallback   string
	hasDefault bool
}

// anyPrefix starts the ids of attributes that kith wrote as kindAny.
const anyPrefix = "any"

// declare reads the declaration of an attribute, with its <default>.
func (x *xmlReader) declare(id, name, typeName string) (a attribute, err error) {
	a.name = cmp.Or(name, id)
	typeName, a.list = strings.CutPrefix(strings.ToLower(typeName), "list")
	a.kind = kinds[typeName]
	err = x.children(func(e element) error {
		text, err := x.text()
		if e.Name.Local == "default" && strings.TrimSpace(text) != "" {
			a.fallback, a.hasDefault = text, true
		}
		return err
	})
	return a, err
}

// values are the attributes of one node or edge, and the first fault among them.
type values struct {
	attributes map[string]any
	fault      error
}

func (x *xmlReader) set(v *values, id string, a attribute, text string) {
	if x.doc.ours && strings.HasPrefix(id, anyPrefix) {
		a.kind = kindAny
	}
	if strings.EqualFold(a.name, "weight") && isWord(strings.TrimSpace(text)) {
		a.kind = kindText // to be refused as a weight, unless weights are ignored
	}
	if strings.TrimSpace(text) == "" && !x.doc.ours && (text == "" || a.kind != kindText) {
		return
	}
	var value any
	var err error
	if a.list {
		value, err = a.kind.parseList(splitList(text), notation{})
	} else {
		value, err = a.kind.parse(text, notation{})
	}
	if err != nil {
		v.fault = cmp.Or(v.fault, fmt.Errorf("attribute %s: %w", excerpt(a.name), err))
		return
	}
	v.attributes = withAttribute(v.attributes, a.name, value)
}

// splitList reads GEXF's lists: "[a, b]" since version 1.3, and "a|b" before.
func splitList(text string) []string {
	separator := "|"
	if inner, bracketed := strings.CutPrefix(text, "["); bracketed {
		text, separator = strings.TrimSuffix(inner, "]"), ","
	}
	if text == "" {
		return nil
	}
	items := strings.Split(text, separator)
	for i, item := range items {
		items[i] = strings.Trim(item, ` "'`)
	}
	return items
}

// declarations are the attributes of either nodes or edges.
type declarations struct {
	byID     map[string]attribute
	defaults []string // ids
}

// maxDefaults bounds the values that a short file can give to each of its nodes.
const maxDefaults = 1024

func (d *declarations) add(line int, id string, a attribute) error {
	if d.byID == nil {
		d.byID = map[string]attribute{}
	}
	if d.byID[id] = a; a.hasDefault {
		d.defaults = append(d.defaults, id)
	}
	if len(d.defaults) > maxDefaults {
		return errorAt(line, "more than %d attributes have a default", maxDefaults)
	}
	return nil
}

// get takes an id that was never declared for the name of a text attribute.
func (d *declarations) get(id string) attribute {
	if a, declared := d.byID[id]; declared {
		return a
	}
	return attribute{name: id}
}

func (x *xmlReader) defaults(d *declarations) (v values) {
	for _, id := range d.defaults {
		x.set(&v, id, d.byID[id], d.byID[id].fallback)
	}
	return v
}
