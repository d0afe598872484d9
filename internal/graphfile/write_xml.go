package graphfile

import (
	"bufio"
	"cmp"
	"strconv"
	"strings"

	"github.com/kithdb/kith/store"
)

const xmlDeclaration = `<?xml version="1.0" encoding="UTF-8"?>` + "\n"

var xmlEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;", "\t", "&#9;", "\n", "&#10;", "\r", "&#13;")

func xmlText(text string) string {
	return xmlEscaper.Replace(escapeControls(strings.ToValidUTF8(text, "\ufffd")))
}

// xmlSchema declares an attribute for each name and kind of property, so a name
// whose values vary in kind is declared more than once.
type xmlSchema struct {
	schema
	class    string
	reserved []string
}

func surveyXML(g Graph) (nodes, edges xmlSchema, labelled bool, err error) {
	nodes, edges = xmlSchema{schema{}, "node", reservedOnNodes}, xmlSchema{schema{}, "edge", reservedOnEdges}
	err = g.EachNode(func(node store.Node) error {
		labelled = labelled || len(node.Labels) > 0
		nodes.add(node.Properties)
		return nil
	})
	if err == nil {
		err = g.EachEdge(func(edge store.Edge) error {
			edges.add(edge.Properties)
			return nil
		})
	}
	return nodes, edges, labelled, err
}

func (s xmlSchema) id(f field) string {
	id := s.class + strconv.Itoa(s.schema[f])
	if f.kind == kindAny {
		return anyPrefix + id
	}
	return id
}

// declare calls visit with the id, escaped name and type of each attribute.
func (s xmlSchema) declare(visit func(id, name, typeName string)) {
	for _, f := range s.number() {
		k := f.kind
		if k == kindAny {
			k = kindText
		}
		visit(s.id(f), xmlText(escapeName(f.name, s.reserved)), k.String())
	}
}

// values calls visit with the attribute's id and the escaped text of each property.
func (s xmlSchema) values(properties map[string]any, visit func(id, text string)) {
	for _, name := range sortedNames(properties) {
		value := properties[name]
		visit(s.id(field{name, kindOfValue(value)}), xmlText(spell(value)))
	}
}

func writeGraphML(out *bufio.Writer, g Graph) error {
	nodes, edges, labelled, err := surveyXML(g)
	if err != nil {
		return err
	}
	key := func(class string) func(id, name, typeName string) {
		return func(id, name, typeName string) {
			_ = put(out, `  <key id="`, id, `" for="`, class, `" attr.name="`, name, `" attr.type="`, typeName, "\"/>\n")
		}
	}
	data := func(id, text string) { _ = put(out, `<data key="`, id, `">`, text, "</data>") }

	_ = put(out, xmlDeclaration, `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">`, "\n  <desc>", creator, "</desc>\n")
	if labelled {
		key("node")("labels", "labels", "string")
	}
	nodes.declare(key("node"))
	key("edge")("weight", "weight", "double")
	key("edge")("type", "type", "string")
	edges.declare(key("edge"))
	_ = put(out, `  <graph edgedefault="directed">`, "\n")
	err = g.EachNode(func(node store.Node) error {
		_ = put(out, `    <node id="`, xmlText(node.Key), `">`)
		if len(node.Labels) > 0 {
			data("labels", xmlText(joinLabels(node.Labels)))
		}
		nodes.values(node.Properties, data)
		return put(out, "</node>\n")
	})
	if err != nil {
		return err
	}
	err = g.EachEdge(func(edge store.Edge) error {
		_ = put(out, `    <edge source="`, xmlText(edge.From), `" target="`, xmlText(edge.To), `">`)
		data("weight", formatWeight(edge.Weight))
		data("type", xmlText(typeOf(edge)))
		edges.values(edge.Properties, data)
		return put(out, "</edge>\n")
	})
	return cmp.Or(err, put(out, "  </graph>\n</graphml>\n"))
}

func writeGEXF(out *bufio.Writer, g Graph) error {
	nodes, edges, labelled, err := surveyXML(g)
	if err != nil {
		return err
	}
	attribute := func(id, name, typeName string) {
		_ = put(out, `      <attribute id="`, id, `" title="`, name, `" type="`, typeName, "\"/>\n")
	}
	value := func(id, text string) { _ = put(out, `<attvalue for="`, id, `" value="`, text, `"/>`) }

	_ = put(out, xmlDeclaration, `<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">`, "\n  <meta><creator>", creator, "</creator></meta>\n",
		`  <graph defaultedgetype="directed" mode="static">`, "\n", `    <attributes class="node">`, "\n")
	if labelled {
		attribute("labels", "labels", "string")
	}
	nodes.declare(attribute)
	_ = put(out, "    </attributes>\n", `    <attributes class="edge">`, "\n")
	attribute("edgetype", "type", "string")
	edges.declare(attribute)
	_ = put(out, "    </attributes>\n    <nodes>\n")
	err = g.EachNode(func(node store.Node) error {
		label, _ := node.Properties["label"].(string)
		_ = put(out, `      <node id="`, xmlText(node.Key), `" label="`, xmlText(cmp.Or(label, node.Key)), `"><attvalues>`)
		if len(node.Labels) > 0 {
			value("labels", xmlText(joinLabels(node.Labels)))
		}
		nodes.values(node.Properties, value)
		return put(out, "</attvalues></node>\n")
	})
	if err != nil {
		return err
	}
	_ = put(out, "    </nodes>\n    <edges>\n")
	count := 0
	err = g.EachEdge(func(edge store.Edge) error {
		count++
		edgeType := xmlText(typeOf(edge)) // as the kind, it keeps Gephi from merging parallel edges
		_ = put(out, `      <edge id="`, strconv.Itoa(count), `" source="`, xmlText(edge.From), `" target="`, xmlText(edge.To),
			`" weight="`, formatWeight(edge.Weight), `" kind="`, edgeType, `"><attvalues>`)
		value("edgetype", edgeType)
		edges.values(edge.Properties, value)
		return put(out, "</attvalues></edge>\n")
	})
	return cmp.Or(err, put(out, "    </edges>\n  </graph>\n</gexf>\n"))
}
