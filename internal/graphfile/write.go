package graphfile

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/kithdb/kith/store"
)

// Writable lists the formats that Write takes.
var Writable = []Format{CSV, TSV, GraphML, GEXF, JSON}

// Graph is what the writers read. They go over it twice, first to learn its
// properties, so both passes must see the same graph.
type Graph interface {
	EachNode(visit func(store.Node) error) error
	EachEdge(visit func(store.Edge) error) error
}

// WriteOptions say how to write a graph.
type WriteOptions struct {
	Format Format
	Raw    bool // in tables, do not guard against formulas
}

// Write streams the graph to w. In CSV and TSV that is its edges; WriteNodes has
// the nodes.
func Write(w io.Writer, g Graph, opts WriteOptions) error {
	out := bufio.NewWriterSize(w, 64<<10)
	var err error
	switch opts.Format {
	case CSV, TSV:
		err = newTableWriter(out, opts).edges(g)
	case GraphML:
		err = writeGraphML(out, g)
	case GEXF:
		err = writeGEXF(out, g)
	case JSON:
		err = writeNodeLink(out, g)
	default:
		err = fmt.Errorf("cannot write the format %q", opts.Format)
	}
	if err != nil {
		return err
	}
	return out.Flush()
}

// WriteNodes streams the graph's node table to w, as TSV if opts says so and
// otherwise as CSV.
func WriteNodes(w io.Writer, g Graph, opts WriteOptions) error {
	out := bufio.NewWriterSize(w, 64<<10)
	if err := newTableWriter(out, opts).nodes(g); err != nil {
		return err
	}
	return out.Flush()
}

// field is a property's name with one kind of value that it takes.
type field struct {
	name string
	kind kind
}

func kindOfValue(value any) kind {
	switch value.(type) {
	case string:
		return kindText
	case int64:
		return kindInt
	case float64:
		return kindFloat
	case bool:
		return kindBool
	}
	return kindAny
}

// schema numbers the fields of a graph's nodes or edges.
type schema map[field]int

func (s schema) add(properties map[string]any) {
	for name, value := range properties {
		s[field{name, kindOfValue(value)}] = 0
	}
}

// number returns the fields in order, and from then on s maps each to its place.
func (s schema) number() []field {
	fields := slices.SortedFunc(maps.Keys(s), func(a, b field) int {
		return cmp.Or(strings.Compare(a.name, b.name), cmp.Compare(a.kind, b.kind))
	})
	for i, f := range fields {
		s[f] = i
	}
	return fields
}

// spell writes a value as text that its kind parses back.
func spell(value any) string {
	if text, ok := value.(string); ok {
		return text
	}
	return string(appendJSON(nil, value))
}

func sortedNames(properties map[string]any) []string {
	if len(properties) == 0 {
		return nil
	}
	return slices.Sorted(maps.Keys(properties))
}

func typeOf(edge store.Edge) string { return cmp.Or(edge.Type, store.DefaultType) }

// joinLabels is the inverse of parseLabels.
func joinLabels(labels []string) string {
	if joined := strings.Join(labels, ";"); slices.Equal(parseLabels(joined), labels) {
		return joined
	}
	return spell(anyList(labels))
}

func anyList(texts []string) []any {
	list := make([]any, len(texts))
	for i, text := range texts {
		list[i] = text
	}
	return list
}

// put writes parts. A bufio.Writer remembers its first error, so the last write of
// a node or an edge speaks for the others.
func put(out *bufio.Writer, parts ...string) (err error) {
	for _, part := range parts {
		_, err = out.WriteString(part)
	}
	return err
}
