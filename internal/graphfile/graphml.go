package graphfile

import (
	"errors"
	"strings"

	"github.com/kithdb/kith/store"
)

// graphML reads GraphML. Nested graphs are flattened.
type graphML struct {
	*xmlReader
	p                  *parser
	nodeKeys, edgeKeys declarations
}

func readGraphML(p *parser, in *input) error {
	r := &graphML{xmlReader: newXMLReader(in), p: p}
	if err := r.root("graphml", r.entry); err != nil {
		return err
	}
	return r.doc.deliver(p)
}

func (r *graphML) entry(e element) error {
	switch e.Name.Local {
	case "desc":
		text, err := r.text()
		r.doc.ours = r.doc.ours || text == creator
		return err
	case "key":
		return r.key(e)
	case "graph":
		defer func(outer bool) { r.directed = outer }(r.directed)
		r.directed = r.attr(e, "edgedefault") != "undirected"
		return r.children(r.entry)
	case "node":
		return r.node(e)
	case "edge":
		return r.edge(e)
	case "hyperedge":
		r.doc.edges = append(r.doc.edges, documentEdge{line: e.line, fault: errors.New("a hyperedge cannot be imported")})
	}
	return r.skip(e)
}

func (r *graphML) key(e element) error {
	id, domain := r.attr(e, "id"), r.attr(e, "for")
	a, err := r.declare(id, r.attr(e, "attr.name"), r.attr(e, "attr.type"))
	if err == nil && (domain == "node" || domain == "all" || domain == "") {
		err = r.nodeKeys.add(e.line, id, a)
	}
	if err == nil && (domain == "edge" || domain == "all" || domain == "") {
		err = r.edgeKeys.add(e.line, id, a)
	}
	return err
}

func (r *graphML) node(e element) error {
	at := len(r.doc.nodes) // before the nodes of a graph inside it
	r.doc.nodes = append(r.doc.nodes, documentNode{})
	v, label, err := r.data(&r.nodeKeys)
	if labels := r.attr(e, "labels"); labels != "" { // from Neo4j
		v.attributes = withAttribute(v.attributes, "labels", labels)
	}
	r.doc.nodes[at] = documentNode{id: r.attr(e, "id"), label: label, attributes: v.attributes, line: e.line, fault: v.fault}
	return err
}

func (r *graphML) edge(e element) error {
	v, label, err := r.data(&r.edgeKeys)
	if _, has := v.attributes["label"]; label != "" && !has {
		v.attributes = withAttribute(v.attributes, "label", label)
	}
	edge := store.Edge{From: r.attr(e, "source"), To: r.attr(e, "target"), Type: r.attr(e, "label"), Properties: v.attributes}
	if edge.Type != "" && v.attributes["label"] == edge.Type { // Neo4j writes the type twice
		delete(v.attributes, "label")
	}
	own := r.attr(e, "directed")
	r.doc.edges = append(r.doc.edges, documentEdge{edge, e.line, v.fault, own == "true" || own == "" && r.directed})
	return err
}

// data reads the inside of a node or edge: its values, and the label that yEd
// keeps among its drawing instructions.
func (r *graphML) data(keys *declarations) (v values, label string, err error) {
	var findLabel func(element) error
	findLabel = func(e element) error {
		if label != "" || e.Name.Local != "NodeLabel" && e.Name.Local != "EdgeLabel" {
			return r.children(findLabel)
		}
		text, err := r.text()
		label = strings.TrimSpace(text)
		return err
	}
	v = r.defaults(keys)
	err = r.children(func(e element) error {
		if e.Name.Local != "data" {
			return r.entry(e)
		}
		structured := false
		text, err := r.content(func(child element) error {
			structured = true
			return findLabel(child)
		})
		if id := r.attr(e, "key"); !structured {
			r.set(&v, id, keys.get(id), text)
		}
		return err
	})
	return v, label, err
}
