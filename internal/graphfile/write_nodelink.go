package graphfile

import (
	"bufio"
	"cmp"
	"strconv"

	"github.com/kithdb/kith/store"
)

// writeNodeLink writes one node or link a line.
func writeNodeLink(out *bufio.Writer, g Graph) error {
	firstType, severalTypes := "", false
	err := g.EachEdge(func(edge store.Edge) error {
		firstType = cmp.Or(firstType, typeOf(edge))
		severalTypes = severalTypes || typeOf(edge) != firstType
		return nil
	})
	if err != nil {
		return err
	}
	_ = put(out, `{"directed":true,"multigraph":`, strconv.FormatBool(severalTypes), `,"graph":{"creator":"`, creator, "\"},\n", `"nodes":[`)

	var line []byte
	separator := "\n"
	finish := func(properties map[string]any, reserved []string) error {
		for _, name := range sortedNames(properties) {
			line = appendJSONString(append(line, ','), escapeName(name, reserved))
			line = appendJSON(append(line, ':'), properties[name])
		}
		_, err := out.Write(append(line, '}'))
		separator = ",\n"
		return err
	}
	err = g.EachNode(func(node store.Node) error {
		line = appendJSONString(append(append(line[:0], separator...), `{"id":`...), node.Key)
		if len(node.Labels) > 0 {
			line = appendJSON(append(line, `,"labels":`...), anyList(node.Labels))
		}
		return finish(node.Properties, reservedOnNodes)
	})
	if err != nil {
		return err
	}
	_ = put(out, "\n],\n", `"links":[`)
	separator = "\n"
	err = g.EachEdge(func(edge store.Edge) error {
		line = appendJSONString(append(append(line[:0], separator...), `{"source":`...), edge.From)
		line = appendJSONString(append(line, `,"target":`...), edge.To)
		line = append(append(line, `,"weight":`...), formatWeight(edge.Weight)...)
		line = appendJSONString(append(line, `,"type":`...), typeOf(edge))
		return finish(edge.Properties, reservedOnEdges)
	})
	return cmp.Or(err, put(out, "\n]}\n"))
}
