package graphfile

import (
	"bufio"
	"maps"
	"slices"
	"strings"

	"github.com/kithdb/kith/internal/safetext"
	"github.com/kithdb/kith/store"
)

// tableWriter writes CSV and TSV that Read takes back with the same types.
type tableWriter struct {
	out       *bufio.Writer
	delimiter string
	raw       bool

	columns map[string]*outColumn
	names   []string // of the columns, in order
	row     []string
}

// outColumn is what a property's values need of their column.
type outColumn struct {
	kind kind
	// misleading is set by a value that a reader would take for another kind, as it
	// would the text "12". The heading then states the kind.
	misleading bool
}

func newTableWriter(out *bufio.Writer, opts WriteOptions) *tableWriter {
	t := &tableWriter{out: out, delimiter: ",", raw: opts.Raw, columns: map[string]*outColumn{}}
	if opts.Format == TSV {
		t.delimiter = "\t"
	}
	return t
}

func (t *tableWriter) edges(g Graph) error {
	typeHeading := "type"
	err := g.EachEdge(func(edge store.Edge) error {
		if isDirection(edge.Type) {
			typeHeading = ":TYPE"
		}
		t.survey(edge.Properties)
		return nil
	})
	if err != nil {
		return err
	}
	if err := t.header(append([]string{"source", "target", "weight"}, typeNames...), "source", "target", "weight", typeHeading); err != nil {
		return err
	}
	return g.EachEdge(func(edge store.Edge) error {
		return t.write(edge.Properties, edge.From, edge.To, formatWeight(edge.Weight), typeOf(edge))
	})
}

func (t *tableWriter) nodes(g Graph) error {
	fixed := []string{"id"}
	err := g.EachNode(func(node store.Node) error {
		if len(node.Labels) > 0 && len(fixed) == 1 {
			fixed = append(fixed, "labels")
		}
		t.survey(node.Properties)
		return nil
	})
	if err != nil {
		return err
	}
	if err := t.header([]string{"key", "id", "labels"}, fixed...); err != nil {
		return err
	}
	return g.EachNode(func(node store.Node) error {
		return t.write(node.Properties, []string{node.Key, joinLabels(node.Labels)}[:len(fixed)]...)
	})
}

func (t *tableWriter) survey(properties map[string]any) {
	for name, value := range properties {
		k := kindOfValue(value)
		if value == "" {
			k = kindAny // an empty cell would mean no property
		}
		c := t.columns[name]
		if c == nil {
			c = &outColumn{kind: k}
			t.columns[name] = c
		}
		if c.kind != k {
			c.kind = kindAny
		}
		c.misleading = c.misleading || c.kind == kindAny || k != kindInt && k != kindOfCell(spell(value), notation{mark: '.'})
	}
}

// header states a property's kind also where its name has a meaning of its own.
func (t *tableWriter) header(meaningful []string, fixed ...string) error {
	t.names = slices.Sorted(maps.Keys(t.columns))
	t.row = append(t.row[:0], fixed...)
	for _, name := range t.names {
		if c := t.columns[name]; c.misleading || slices.Contains(meaningful, fold(name)) || parseHeading(name) != (heading{name: name}) {
			name += ":" + c.kind.String()
		}
		t.row = append(t.row, name)
	}
	return t.writeRow()
}

func (t *tableWriter) write(properties map[string]any, fixed ...string) error {
	t.row = append(t.row[:0], fixed...)
	for _, name := range t.names {
		text := ""
		if value, has := properties[name]; has {
			text = t.columns[name].spell(value)
		}
		t.row = append(t.row, text)
	}
	return t.writeRow()
}

// spell leaves text bare even in a column of mixed kinds, unless it would be
// taken for JSON.
func (c *outColumn) spell(value any) string {
	if text, isText := value.(string); isText && c.kind == kindAny {
		if _, err := parseLiteral(text); err == nil || text == "" {
			return string(appendJSONString(nil, text))
		}
	}
	return spell(value)
}

func (t *tableWriter) writeRow() error {
	for i, text := range t.row {
		if !t.raw {
			text = safetext.Cell(text)
		}
		if needsQuotes(text) {
			text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		end := t.delimiter
		if i == len(t.row)-1 {
			end = "\n"
		}
		if err := put(t.out, text, end); err != nil {
			return err
		}
	}
	return nil
}

// needsQuotes counts every usual delimiter, since a spreadsheet may split at any.
func needsQuotes(text string) bool {
	return text != "" && (strings.ContainsAny(text, ",;|\t\"\r\n") || isMarked(text) || text[0] == ' ' || text[len(text)-1] == ' ')
}
