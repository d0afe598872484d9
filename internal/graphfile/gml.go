package graphfile

import (
	"errors"
	"html"
	"regexp"
	"strings"
)

// gml reads the Graph Modelling Language: nested lists of names and values.
type gml struct {
	cursor
	doc        document
	multigraph bool
}

func readGML(p *parser, in *input) error {
	text, err := in.all()
	if err != nil {
		return err
	}
	r := &gml{cursor: cursor{text: text}, doc: document{declared: true, undirected: true}}
	graphs := 0
	for r.skipComments(); !r.atEnd(); r.skipComments() {
		name, err := r.name()
		if err != nil {
			return err
		}
		if strings.EqualFold(name, "graph") {
			graphs++
		}
		if strings.EqualFold(name, "graph") && graphs == 1 {
			err = r.list(r.graphEntry)
		} else {
			_, err = r.value()
		}
		if err != nil {
			return err
		}
	}
	if graphs == 0 {
		return errors.New(`the file has no "graph [", so it is not GML`)
	}
	if graphs > 1 {
		p.warn("the file holds %d graphs, and only the first was read", graphs)
	}
	return r.doc.deliver(p)
}

func (r *gml) graphEntry(name string) error {
	line := r.line()
	value, err := r.value()
	attributes, isList := value.(map[string]any)
	// yEd's drawing instructions are not data.
	delete(attributes, "graphics")
	delete(attributes, "LabelGraphics")
	switch name = strings.ToLower(name); {
	case name == "directed":
		r.doc.undirected = value == int64(0)
	case name == "multigraph":
		r.multigraph = value == int64(1)
	case name == "node" && isList:
		n := documentNode{line: line, attributes: attributes}
		n.id, _ = idText(take(attributes, "id"))
		n.label, _ = idText(take(attributes, "label"))
		r.doc.nodes = append(r.doc.nodes, n)
	case name == "edge" && isList:
		e := documentEdge{line: line}
		e.From, _ = idText(take(attributes, "source"))
		e.To, _ = idText(take(attributes, "target"))
		if e.Properties = attributes; r.multigraph {
			delete(attributes, "key") // networkx's number for a parallel edge
		}
		r.doc.edges = append(r.doc.edges, e)
	}
	return err
}

func (r *gml) skipComments() {
	for r.peek() == '#' {
		end := strings.IndexAny(r.text[r.at:], "\r\n")
		if end < 0 {
			end = len(r.text) - r.at
		}
		r.at += end
	}
}

func (r *gml) word() string {
	r.skipComments()
	start := r.at
	for r.at < len(r.text) && strings.IndexByte(" \t\r\n[]\"", r.text[r.at]) < 0 {
		r.at++
	}
	return r.text[start:r.at]
}

func (r *gml) name() (string, error) {
	if r.skipComments(); !isLetter(r.peek()) && r.peek() != '_' {
		return "", r.expected("a name")
	}
	name := r.word()
	r.skipComments()
	return name, nil
}

// list calls read with the cursor at the value of each entry.
func (r *gml) list(read func(name string) error) error {
	if !r.accept('[') {
		return r.expected(`"["`)
	}
	return r.nested(func() error {
		for r.skipComments(); !r.accept(']'); r.skipComments() {
			if r.atEnd() {
				return r.expected(`"]"`)
			}
			name, err := r.name()
			if err == nil {
				err = read(name)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// entity needs its semicolon here, or "R&D" and "a&notb" would change.
var entity = regexp.MustCompile(`&#?\w+;`)

func (r *gml) value() (any, error) {
	switch r.peek() {
	case '[':
		return r.record()
	case '"':
		text, _, closed := strings.Cut(r.text[r.at+1:], `"`)
		if !closed {
			return nil, &LineError{r.line(), errOpenQuote}
		}
		r.at += len(text) + 2
		if strings.ContainsAny(text, "&\r") {
			text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
			text = entity.ReplaceAllStringFunc(text, html.UnescapeString)
		}
		return text, nil
	}
	word := r.word()
	if word == "" {
		return nil, r.expected("a value")
	}
	if number, ok := parseNumber(word); ok {
		return number, nil
	}
	return word, nil
}

// record reads a list as a map. A name that repeats gathers its values in a list.
func (r *gml) record() (any, error) {
	record := map[string]any{}
	return record, r.list(func(name string) error {
		value, err := r.value()
		switch earlier := record[name].(type) {
		case nil:
			if record[name] = value; value == "_networkx_list_start" {
				record[name] = []any{}
			}
		case []any:
			record[name] = append(earlier, value)
		default:
			record[name] = []any{earlier, value}
		}
		return err
	})
}
