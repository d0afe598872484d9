package cli

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/safetext"
	"github.com/kithdb/kith/query"
)

// printQueryRows prints a statement's rows as they come, then what it changed, and closes them.
func (s *session) printQueryRows(rows *kith.Rows) (err error) {
	s.bar.clear()
	switch {
	case len(rows.Columns()) == 0:
	case s.json():
		err = writeRowsAsJSON(s.out, rows)
	case s.Bool("csv"):
		err = writeRowsAsCSV(s.out, rows)
	default:
		err = writeRowsAsTable(s.out, rows)
	}
	if closeErr := rows.Close(); err == nil {
		err = closeErr
	}
	switch changed := describeCounts(rows.Counts()); {
	case err != nil:
	case s.json() || s.Bool("csv"):
		if changed != "" {
			s.warnf("%s", changed)
		}
	case changed != "":
		s.printf("%s\n", changed)
	case len(rows.Columns()) == 0:
		s.printf("no changes\n")
	}
	return err
}

func describeCounts(c query.Counts) string {
	var parts []string
	add := func(n int, verb, noun string) {
		if n > 0 {
			parts = append(parts, verb+" "+count(n, noun))
		}
	}
	add(c.NodesCreated, "created", "node")
	add(c.EdgesCreated, "created", "edge")
	add(c.NodesDeleted, "deleted", "node")
	add(c.EdgesDeleted, "deleted", "edge")
	add(c.PropertiesSet, "set", "property")
	add(c.LabelsAdded, "added", "label")
	add(c.LabelsRemoved, "removed", "label")
	return strings.Join(parts, ", ")
}

// writeRowsAsJSON builds each object itself, to keep the order of the columns.
func writeRowsAsJSON(w io.Writer, rows *kith.Rows) error {
	var names []string
	for _, name := range rows.Columns() {
		names = append(names, valueAsJSON(name))
	}
	fields := make([]string, len(names))
	for rows.Next() {
		for i, value := range rows.Values() {
			fields[i] = names[i] + ":" + valueAsJSON(value)
		}
		if _, err := fmt.Fprintf(w, "{%s}\n", strings.Join(fields, ",")); err != nil {
			return err
		}
	}
	return nil
}

func valueAsJSON(value any) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(encodable(value)) // All that it could refuse has been replaced.
	return strings.TrimSuffix(text.String(), "\n")
}

// encodable spells out nodes and edges, and the floats that JSON lacks. A whole
// float keeps its ".0".
func encodable(value any) any {
	switch v := value.(type) {
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return floatAsText(v)
		}
		return json.Number(floatAsText(v))
	case []any:
		items := make([]any, len(v))
		for i, item := range v {
			items[i] = encodable(item)
		}
		return items
	case map[string]any:
		entries := make(map[string]any, len(v))
		for key, item := range v {
			entries[key] = encodable(item)
		}
		return entries
	case kith.Node:
		return map[string]any{"key": v.Key, "labels": append([]string{}, v.Labels...), "properties": encodable(v.Properties)}
	case kith.Edge:
		return map[string]any{"from": v.From, "to": v.To, "type": v.Type, "weight": encodable(v.Weight), "properties": encodable(v.Properties)}
	}
	return value
}

func floatAsText(x float64) string {
	format := byte('g')
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return "NaN"
	case math.IsInf(x, 1):
		return "Infinity"
	case math.IsInf(x, -1):
		return "-Infinity"
	case size >= 1e-4 && size < 1e15:
		format = 'f'
	}
	text := strconv.FormatFloat(x, format, -1, 64)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text
}

func writeRowsAsCSV(w io.Writer, rows *kith.Rows) error {
	out, record := csv.NewWriter(w), rows.Columns()
	for i, name := range record {
		record[i] = safetext.Cell(name)
	}
	err := out.Write(record)
	for err == nil && rows.Next() {
		for i, value := range rows.Values() {
			record[i] = valueAsCSV(value)
		}
		if len(record) == 1 && record[0] == "" {
			// The writer would leave a blank line, which readers skip.
			out.Flush()
			_, err = io.WriteString(w, "\"\"\n")
		} else {
			err = out.Write(record)
		}
	}
	if out.Flush(); err != nil {
		return err
	}
	return out.Error()
}

func valueAsCSV(value any) string {
	switch v := value.(type) {
	case nil:
		return ""
	case string:
		return safetext.Cell(v)
	case float64:
		return safetext.Cell(floatAsText(v))
	}
	return valueAsJSON(value)
}

// valueAsLiteral shows a value much as a query would write it.
func valueAsLiteral(value any) string {
	node := func(key string) string { return "(" + valueAsLiteral(key) }
	with := func(properties map[string]any) string {
		if len(properties) == 0 {
			return ""
		}
		return " " + valueAsLiteral(properties)
	}
	var parts []string
	switch v := value.(type) {
	case nil:
		return "null"
	case string:
		return "'" + literalEscapes.Replace(v) + "'"
	case float64:
		return floatAsText(v)
	case []any:
		for _, item := range v {
			parts = append(parts, valueAsLiteral(item))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			parts = append(parts, key+": "+valueAsLiteral(v[key]))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	case kith.Node:
		return strings.Join(append([]string{node(v.Key)}, v.Labels...), ":") + with(v.Properties) + ")"
	case kith.Edge:
		properties := map[string]any{"weight": v.Weight}
		maps.Copy(properties, v.Properties)
		return node(v.From) + ")-[:" + v.Type + with(properties) + "]->" + node(v.To) + ")"
	}
	return fmt.Sprint(value)
}

var literalEscapes = strings.NewReplacer(`\`, `\\`, `'`, `\'`)

// resultTable lays out rows in columns that fit the first of them, so that the
// rest can be printed as they come.
type resultTable struct {
	widths []int
	// textual marks the columns that hold more than numbers, which go to the left.
	textual []bool
}

func (t *resultTable) cells(values []any) []string {
	cells := make([]string, len(values))
	for i, value := range values {
		text, ok := value.(string)
		if !ok {
			text = valueAsLiteral(value)
		}
		cells[i] = safetext.Terminal(text)
	}
	return cells
}

func (t *resultTable) fit(cells []string) []string {
	for i, cell := range cells {
		t.widths[i] = max(t.widths[i], min(runewidth.StringWidth(cell), lineWidth))
	}
	return cells
}

func (t *resultTable) write(w io.Writer, cells []string) error {
	for i, cell := range cells {
		if !t.textual[i] {
			cells[i] = runewidth.FillLeft(cell, t.widths[i])
		} else if i < len(cells)-1 {
			cells[i] = runewidth.FillRight(cell, t.widths[i])
		}
	}
	_, err := fmt.Fprintln(w, strings.Join(cells, "  "))
	return err
}

func writeRowsAsTable(w io.Writer, rows *kith.Rows) (err error) {
	const measured = 1000
	header := rows.Columns()
	t := resultTable{widths: make([]int, len(header)), textual: make([]bool, len(header))}
	for i, name := range header {
		header[i] = safetext.Terminal(name)
	}
	rule := make([]string, len(header))
	lines, total := [][]string{t.fit(header), rule}, 0
	for ; total < measured && rows.Next(); total++ {
		for i, value := range rows.Values() {
			switch value.(type) {
			case nil, int64, float64:
			default:
				t.textual[i] = true
			}
		}
		lines = append(lines, t.fit(t.cells(rows.Values())))
	}
	for i, width := range t.widths {
		rule[i] = strings.Repeat("-", width)
	}
	for i := 0; i < len(lines) && err == nil; i++ {
		err = t.write(w, lines[i])
	}
	for ; err == nil && rows.Next(); total++ {
		err = t.write(w, t.cells(rows.Values()))
	}
	if err == nil && rows.Err() == nil {
		_, err = fmt.Fprintf(w, "(%s)\n", count(total, "row"))
	}
	return err
}
