package graphfile

import (
	"cmp"

	"github.com/kithdb/kith/store"
)

// gexf reads Gephi's format. Nested nodes are flattened, and of a value that
// changes over time the last is kept.
type gexf struct {
	*xmlReader
	nodeAttributes, edgeAttributes declarations
}

func readGEXF(p *parser, in *input) error {
	r := &gexf{xmlReader: newXMLReader(in)}
	if err := r.root("gexf", r.entry); err != nil {
		return err
	}
	return r.doc.deliver(p)
}

func (r *gexf) entry(e element) error {
	switch e.Name.Local {
	case "graph":
		r.directed = !isUndirected(cmp.Or(r.attr(e, "defaultedgetype"), "undirected"))
		return r.children(r.entry)
	case "meta", "nodes", "edges":
		return r.children(r.entry)
	case "creator":
		text, err := r.text()
		r.doc.ours = text == creator
		return err
	case "attributes":
		if r.attr(e, "class") == "edge" {
			return r.attributes(&r.edgeAttributes)
		}
		return r.attributes(&r.nodeAttributes)
	case "node":
		return r.node(e)
	case "edge":
		return r.edge(e)
	}
	return r.skip(e)
}

func (r *gexf) attributes(into *declarations) error {
	return r.children(func(e element) error {
		id := r.attr(e, "id")
		a, err := r.declare(id, r.attr(e, "title"), r.attr(e, "type"))
		if err != nil {
			return err
		}
		return into.add(e.line, id, a)
	})
}

func (r *gexf) node(e element) error {
	at := len(r.doc.nodes) // before the nodes inside it
	r.doc.nodes = append(r.doc.nodes, documentNode{})
	v, err := r.values(&r.nodeAttributes)
	r.doc.nodes[at] = documentNode{id: r.attr(e, "id"), label: r.attr(e, "label"), attributes: v.attributes, line: e.line, fault: v.fault}
	return err
}

func (r *gexf) edge(e element) error {
	v, err := r.values(&r.edgeAttributes)
	for _, name := range []string{"weight", "label"} {
		if _, has := v.attributes[name]; !has && r.attr(e, name) != "" {
			v.attributes = withAttribute(v.attributes, name, r.attr(e, name))
		}
	}
	edge := store.Edge{From: r.attr(e, "source"), To: r.attr(e, "target"), Properties: v.attributes}
	if !r.doc.ours { // which repeats the type as an attribute, for networkx
		edge.Type = r.attr(e, "kind")
		delete(v.attributes, "networkx_key")
	}
	own := r.attr(e, "type")
	r.doc.edges = append(r.doc.edges, documentEdge{edge, e.line, v.fault, !isUndirected(own) && (own != "" || r.directed)})
	return err
}

func (r *gexf) values(declared *declarations) (values, error) {
	v := r.defaults(declared)
	err := r.children(func(e element) error {
		if e.Name.Local != "attvalues" {
			return r.entry(e)
		}
		return r.children(func(e element) error {
			id := cmp.Or(r.attr(e, "for"), r.attr(e, "id")) // "id" in version 1.0
			r.set(&v, id, declared.get(id), r.attr(e, "value"))
			return r.skip(e)
		})
	})
	return v, err
}
