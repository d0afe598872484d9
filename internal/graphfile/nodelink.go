package graphfile

import (
	"errors"
	"fmt"
	"strconv"
)

// nodeLink reads the JSON of D3 and networkx: {"nodes": [...], "links": [...]}.
// It also finds those lists inside "graph" or Cytoscape's "elements", and takes a
// bare list of links.
type nodeLink struct {
	literal
	doc        document
	found      bool
	multigraph bool
	numbered   bool // every end of a link is a whole number
	numericIDs bool // some node's id is a number
}

func readNodeLink(p *parser, in *input) error {
	text, err := in.all()
	if err != nil {
		return err
	}
	r := &nodeLink{literal: literal{cursor: cursor{text: text}}, numbered: true}
	if r.peek() == '[' {
		err = r.member("links")
	} else {
		err = r.members(r.member)
	}
	switch {
	case err != nil:
		return err
	case !r.atEnd():
		return r.expected("the end of the file")
	case !r.found:
		return errors.New(`the JSON has no list named "nodes", "links" or "edges"`)
	}
	r.resolvePositions()
	if r.multigraph {
		for _, e := range r.doc.edges {
			delete(e.Properties, "key") // networkx's number for a parallel edge
		}
	}
	return r.doc.deliver(p)
}

func (r *nodeLink) member(name string) error {
	switch next := r.peek(); {
	case name == "nodes" && next == '[':
		return r.list(r.addNode)
	case (name == "links" || name == "edges") && next == '[':
		return r.list(r.addLink)
	case (name == "graph" || name == "elements") && next == '{':
		return r.members(r.member)
	case name == "adjacency" && r.depth == 1, name == "nodes" && next == '{':
		return errorAt(r.line(), "%q is not laid out as in node-link JSON, which has a list of nodes and a list of links", name)
	}
	value, err := r.value()
	switch name {
	case "directed":
		r.doc.undirected = value == false
	case "multigraph":
		r.multigraph = value == true
	case "creator":
		r.doc.ours = value == creator
	}
	return err
}

func (r *nodeLink) list(add func(line int, value any)) error {
	r.found = true
	return r.elements(func() error {
		line := r.line()
		value, err := r.value()
		if object, ok := value.(map[string]any); ok && !r.doc.ours && object["id"] == nil && object["source"] == nil {
			if data, wrapped := object["data"].(map[string]any); wrapped {
				value = data
			}
		}
		add(line, value)
		return err
	})
}

func (r *nodeLink) addNode(line int, value any) {
	n := documentNode{line: line}
	id := value
	if object, ok := value.(map[string]any); ok {
		n.attributes, id = object, take(object, "id", "key")
	}
	switch id.(type) {
	case nil:
	case string:
		r.doc.textIDs = true
	default:
		r.numericIDs = true
	}
	n.id, _ = idText(id)
	r.doc.nodes = append(r.doc.nodes, n)
}

func (r *nodeLink) addLink(line int, value any) {
	e := documentEdge{line: line}
	var ends [2]any
	switch value := value.(type) {
	case map[string]any:
		e.Properties, ends = value, [2]any{take(value, "source", "from"), take(value, "target", "to")}
	case []any:
		if copy(ends[:], value); len(value) > 2 {
			e.Properties = map[string]any{"weight": value[2]}
		}
	}
	for i, end := range []*string{&e.From, &e.To} {
		if node, ok := ends[i].(map[string]any); ok { // D3 replaces ids by the nodes
			ends[i] = node["id"]
		}
		_, whole := ends[i].(int64)
		r.numbered = r.numbered && (whole || ends[i] == nil)
		*end, _ = idText(ends[i])
	}
	r.doc.edges = append(r.doc.edges, e)
}

// take removes and returns the first of the names that object has.
func take(object map[string]any, names ...string) any {
	for _, name := range names {
		if value, has := object[name]; has {
			delete(object, name)
			return value
		}
	}
	return nil
}

// resolvePositions handles links that give places in the list of nodes. They do so
// when they hold numbers that the nodes' ids do not explain.
func (r *nodeLink) resolvePositions() {
	nodes := r.doc.nodes
	if len(nodes) == 0 {
		return
	}
	if all(nodes, func(n documentNode) bool { return n.id == "" }) {
		for i := range nodes {
			if nodes[i].id = strconv.Itoa(i); !r.numbered {
				nodes[i].id, _ = idText(nodes[i].attributes["name"])
			}
		}
		r.doc.declared, r.doc.textIDs = r.numbered, !r.numbered
		return
	}
	if !r.numbered || r.idsExplainLinks() {
		return
	}
	for i := range r.doc.edges {
		e := &r.doc.edges[i]
		for _, end := range []*string{&e.From, &e.To} {
			if at, err := strconv.Atoi(*end); err == nil && at >= 0 && at < len(nodes) {
				*end = nodes[at].id
			} else if *end != "" {
				e.fault = fmt.Errorf("the link names node %s, which is neither an id nor a place in the list of nodes", *end)
			}
		}
	}
}

// idsExplainLinks reports whether the links fit the ids at least as well as they
// fit places.
func (r *nodeLink) idsExplainLinks() bool {
	ids := make(map[string]bool, len(r.doc.nodes))
	for _, n := range r.doc.nodes {
		ids[n.id] = true
	}
	allIDs, allPlaces := true, true
	for _, e := range r.doc.edges {
		for _, end := range [...]string{e.From, e.To} {
			at, _ := strconv.Atoi(end)
			allIDs = allIDs && (ids[end] || end == "")
			allPlaces = allPlaces && at >= 0 && at < len(r.doc.nodes)
		}
	}
	return allIDs || r.numericIDs && !allPlaces
}
