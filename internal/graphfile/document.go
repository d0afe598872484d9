package graphfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kithdb/kith/store"
)

// document collects a GML, GraphML, GEXF or JSON file. Those may list edges before
// nodes, and whether labels can be the keys is known only after the last node.
type document struct {
	nodes []documentNode
	edges []documentEdge

	ours     bool // kith wrote it, so ids are keys, and names are escaped
	textIDs  bool // the format itself says that the ids are not mere numbers
	declared bool // edges may only join nodes that the file lists

	undirected bool // unless an edge says otherwise
}

type documentNode struct {
	id, label  string
	attributes map[string]any
	line       int
	fault      error
}

// called returns the node's "label" or "name", wherever its format keeps that.
func (n documentNode) called(name string) string {
	if name == "label" && n.label != "" {
		return n.label
	}
	text, _ := idText(n.attributes[name])
	return text
}

type documentEdge struct {
	store.Edge // between ids, with all attributes as properties
	line       int
	fault      error
	directed   bool
}

// serial matches ids that only count: 7, Gephi's 7.0, igraph's n7, yEd's n1::n7.
var serial = regexp.MustCompile(`^(-?\d+(\.0)?|n\d+(::n\d+)*)$`)

// chooseKeys returns the key of each id, and what the keys were taken from.
func (d *document) chooseKeys() (map[string]string, string) {
	byID := func(n documentNode) string { return n.id }
	if !d.ours && !d.textIDs && all(d.nodes, func(n documentNode) bool { return n.fault != nil || serial.MatchString(n.id) }) {
		for _, name := range []string{"label", "name"} {
			keyOf := func(n documentNode) string { return n.called(name) }
			if keys, distinct := d.keysBy(keyOf); distinct && len(keys) > 0 {
				return keys, name
			}
		}
	}
	keys, _ := d.keysBy(byID)
	return keys, "id"
}

func (d *document) keysBy(keyOf func(documentNode) string) (keys map[string]string, distinct bool) {
	keys, distinct = make(map[string]string, len(d.nodes)), true
	seen := make(map[string]bool, len(d.nodes))
	for _, n := range d.nodes {
		if n.fault != nil {
			continue
		}
		key := keyOf(n)
		distinct = distinct && key != "" && len(key) <= store.MaxKeyLength && !seen[key]
		keys[n.id], seen[key] = key, true
	}
	// An end that is not listed keeps its id as its key, which no label may take.
	for _, e := range d.edges {
		for _, id := range [...]string{e.From, e.To} {
			if _, listed := keys[id]; !listed && seen[id] {
				distinct = false
			}
		}
	}
	return keys, distinct
}

// deliver emits the nodes and then the edges.
func (d *document) deliver(p *parser) error {
	if err := d.checkAttributes(p.opts); err != nil {
		return err
	}
	d.markBadIDs()
	keys, origin := d.chooseKeys()
	nodeNames, edgeNames := map[string]bool{}, map[string]bool{}
	for _, n := range d.nodes {
		if err := d.deliverNode(p, n, keys[n.id], nodeNames); err != nil {
			return err
		}
	}
	for _, e := range d.edges {
		if err := d.deliverEdge(p, e, keys, edgeNames); err != nil {
			return err
		}
	}
	p.report.NodeColumns = append(append(p.report.NodeColumns, Column{origin, roleKey}), propertyColumns(nodeNames)...)
	p.report.Columns = append(p.report.Columns, propertyColumns(edgeNames)...)
	return nil
}

// checkAttributes refuses options that name an attribute which no edge has.
func (d *document) checkAttributes(opts Options) error {
	for _, choice := range [][2]string{{"--weight", opts.Weight}, {"--type-column", opts.TypeColumn}} {
		if name := choice[1]; name != "" && len(d.edges) > 0 && !slices.ContainsFunc(d.edges, func(e documentEdge) bool {
			return findAttribute(e.Properties, name) != ""
		}) {
			return fmt.Errorf("%s: no edge has an attribute named %q", choice[0], name)
		}
	}
	return nil
}

func (d *document) markBadIDs() {
	lines := make(map[string]int, len(d.nodes))
	for i := range d.nodes {
		n := &d.nodes[i]
		switch first, repeated := lines[n.id]; {
		case n.fault != nil:
		case n.id == "":
			n.fault = errors.New("the node has no id")
		case repeated:
			n.fault = fmt.Errorf("the node at line %d already has the id %s", first, excerpt(n.id))
		default:
			lines[n.id] = n.line
		}
	}
}

func (d *document) deliverNode(p *parser, n documentNode, key string, names map[string]bool) error {
	if n.fault != nil {
		return p.bad(n.line, n.fault)
	}
	node := store.Node{Key: key, Properties: n.attributes}
	if _, has := n.attributes["label"]; !has && n.label != "" && n.label != key && !d.ours {
		node.Properties = withAttribute(node.Properties, "label", n.label)
	}
	for _, name := range []string{"labels", "labelV"} {
		if text, ok := n.attributes[name].(string); ok && (name == "labels" || !d.ours) {
			node.Labels = append(node.Labels, parseLabels(text)...)
			delete(n.attributes, name)
		} else if labels, ok := textList(n.attributes[name]); ok && name == "labels" {
			node.Labels = append(node.Labels, labels...)
			delete(n.attributes, name)
		}
	}
	if d.ours {
		node.Properties = unescapeNames(node.Properties, reservedOnNodes)
	}
	noteNames(names, node.Properties)
	return p.node(n.line, node)
}

func (d *document) deliverEdge(p *parser, e documentEdge, keys map[string]string, names map[string]bool) error {
	if e.fault != nil {
		return p.bad(e.line, e.fault)
	}
	for _, end := range []*string{&e.From, &e.To} {
		key, listed := keys[*end]
		switch {
		case listed:
			*end = key
		case *end == "":
			return p.bad(e.line, errors.New("the edge lacks its source or its target"))
		case d.declared:
			return p.bad(e.line, fmt.Errorf("the edge names node %s, which the file does not list", excerpt(*end)))
		}
	}
	if err := p.takeEdgeAttributes(&e.Edge); err != nil {
		return p.bad(e.line, err)
	}
	if d.ours {
		e.Properties = unescapeNames(e.Properties, reservedOnEdges)
	}
	noteNames(names, e.Properties)
	p.undirected = d.undirected && !e.directed
	return p.edge(e.line, e.Edge)
}

// takeEdgeAttributes moves an edge's weight and type out of its properties.
func (p *parser) takeEdgeAttributes(edge *store.Edge) (err error) {
	attributes := edge.Properties
	edge.Weight = 1
	if name := p.weightAttribute(attributes); name != "" {
		if edge.Weight, err = p.weightOf(attributes[name]); err != nil {
			return err
		}
		delete(attributes, name)
		if !p.opts.IgnoreWeights {
			p.noteColumn(name, roleWeight)
		}
	}
	names := []string{"type", "labelE"}
	if p.opts.TypeColumn != "" {
		names = []string{findAttribute(attributes, p.opts.TypeColumn)}
	}
	for _, name := range names {
		text, ok := attributes[name].(string)
		if p.opts.TypeColumn != "" {
			text, ok = idText(attributes[name])
		}
		if ok && edge.Type == "" {
			edge.Type = text
			delete(attributes, name)
			p.noteColumn(name, roleType)
		}
	}
	if len(attributes) == 0 {
		edge.Properties = nil
	}
	return nil
}

// weightAttribute takes "value", as Newman's files and D3 have it, only if it is a number.
func (p *parser) weightAttribute(attributes map[string]any) string {
	if name := findAttribute(attributes, cmp.Or(p.opts.Weight, "weight")); name != "" || p.opts.Weight != "" {
		return name
	}
	switch attributes["value"].(type) {
	case int64, float64:
		return "value"
	}
	return ""
}

// findAttribute returns the spelling that attributes have of name, or "".
func findAttribute(attributes map[string]any, name string) string {
	if _, has := attributes[name]; has {
		return name
	}
	found := ""
	for other := range attributes {
		if strings.EqualFold(other, name) && other > found {
			found = other
		}
	}
	return found
}

func (p *parser) weightOf(value any) (float64, error) {
	if value == nil || value == "" || p.opts.IgnoreWeights {
		return 1, nil
	}
	switch value := value.(type) {
	case int64:
		return float64(value), nil
	case float64:
		return value, nil
	case string:
		return p.weight(strings.TrimSpace(value))
	}
	return 0, weightError(fmt.Sprint(value), errNotNumber)
}

func (p *parser) noteColumn(name, role string) {
	if column := (Column{name, role}); len(p.report.Columns) < maxNames && !slices.Contains(p.report.Columns, column) {
		p.report.Columns = append(p.report.Columns, Column{strings.Clone(name), role})
	}
}

// maxNames is about how many attributes a report lists.
const maxNames = 100

func noteNames(names map[string]bool, properties map[string]any) {
	if len(names) < maxNames {
		for name := range properties {
			names[name] = true
		}
	}
}

func propertyColumns(names map[string]bool) []Column {
	var columns []Column
	for _, name := range slices.Sorted(maps.Keys(names)) {
		columns = append(columns, Column{strings.Clone(name), roleProperty})
	}
	return columns
}

func withAttribute(attributes map[string]any, name string, value any) map[string]any {
	if attributes == nil {
		attributes = map[string]any{}
	}
	attributes[name] = value
	return attributes
}

// idText spells a value that serves as an id or a label.
func idText(value any) (string, bool) {
	switch value := value.(type) {
	case string:
		return value, true
	case int64:
		return strconv.FormatInt(value, 10), true
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64), true
	case []any: // networkx allows tuples as nodes
		return string(appendJSON(nil, value)), true
	}
	return "", false
}
