package graphfile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/kithdb/kith/store"
)

// edgeTable reads edge lists, CSV and TSV.
type edgeTable struct {
	table
	source, target, weight, edgeType int // columns, or -1
	direction                        int // Gephi's column that says Directed or Undirected, or -1
	dict                             int // the column of networkx's attributes, or -1

	// Where the two ends are numbered separately, prefixes keep their keys apart.
	sourcePrefix, targetPrefix string
	unweighted                 int // rows with an empty weight
}

var konectStart = regexp.MustCompile(`^%\s*(sym|asym|bip)\s`)

func (p *parser) newEdgeTable(in *input) (*edgeTable, error) {
	konect := konectStart.FindStringSubmatch(in.rest)
	delimiter, err := p.edgeDelimiter(in, konect != nil)
	if err != nil {
		return nil, err
	}
	t := &edgeTable{table: table{p: p, splitter: splitter{in: in, delimiter: delimiter}}, dict: -1}
	if err := t.findLayout(); err != nil {
		return nil, err
	}
	if err := t.findColumns(); err != nil {
		return nil, err
	}
	p.undirected = konect != nil && konect[1] == "sym"
	t.markedKeys = !mostlyNumbers(t.values(0))
	if from, to := t.columns[t.source].space, t.columns[t.target].space; from != to {
		t.sourcePrefix, t.targetPrefix = from+":", to+":"
	} else if konect != nil && konect[1] == "bip" {
		t.sourcePrefix, t.targetPrefix = "left:", "right:"
	}
	if t.sourcePrefix != "" {
		p.warn("the two ends have separate ids, so their keys start with %s and %s", excerpt(t.sourcePrefix), excerpt(t.targetPrefix))
	}
	t.fillReport()
	return t, nil
}

func (p *parser) edgeDelimiter(in *input, konect bool) (byte, error) {
	switch {
	case p.opts.Delimiter != 0:
		return p.opts.Delimiter, nil
	case p.opts.Format == TSV:
		return '\t', nil
	case konect:
		return spaces, nil
	}
	return p.findDelimiter(in, p.namesEnds)
}

func (t *edgeTable) findLayout() error {
	rows := sampleRows(t.in, t.delimiter, math.MaxInt)
	if t.p.opts.Source == "" && isAdjacencyMatrix(rows) {
		return errors.New("the table looks like an adjacency matrix, which kith reads only as Matrix Market or Pajek; " +
			"if each row is an edge, name its ends with --source and --target")
	}
	header, data, err := t.p.findEdgeHeader(rows)
	if err != nil {
		return err
	}
	if header != nil {
		header.fields[0] = strings.TrimLeft(header.fields[0], "#%")
		t.setLayout(header, nil, data, 2)
		t.warnOfTitle(rows, header.line)
		return nil
	}
	var names []string
	if len(data) > 0 {
		names = t.p.commentHeader(t.in, t.delimiter, unmarked(data)[0])
	}
	// A third column is always allowed for: often only some rows have a weight.
	t.setLayout(nil, names, data, max(3, usualWidth(unmarked(data))))
	if len(data) > 0 && len(data) < len(unmarked(rows)) {
		t.firstLine = data[0].line
		t.warnOfTitle(rows, t.firstLine)
	} else if sample, _ := t.in.sample(); len(data) > 0 {
		if first, _ := sample.next(); separatorLine(first) != 0 {
			t.firstLine = 2
		}
	}
	return nil
}

func (t *edgeTable) fillReport() {
	r := &t.p.report
	r.Header, r.Columns = t.header != nil, t.describe()
	if r.Delimiter = delimiterNames[t.delimiter]; r.Delimiter == "" {
		r.Delimiter = string(t.delimiter)
	}
	switch {
	case t.delimiter == spaces, t.delimiter == '\t' && t.header == nil && t.p.opts.Format != TSV:
		r.Format = EdgeList
	case t.delimiter == '\t':
		r.Format = TSV
	default:
		r.Format = CSV
	}
}

func (t *edgeTable) read() error {
	err := t.each(func(line int, fields []string) error {
		it := t.p.draft(line)
		it.fault = t.fill(&it.edge, fields)
		return t.p.emitEdge(it)
	})
	if t.unweighted > 0 && t.header != nil {
		t.p.warn("rows without a weight count as 1, %d in all", t.unweighted)
	}
	return err
}

// fill makes an edge of a row.
func (t *edgeTable) fill(edge *store.Edge, fields []string) (err error) {
	edge.From, edge.To, edge.Weight = t.text(cell(fields, t.source)), t.text(cell(fields, t.target)), 1
	if edge.From == "" || edge.To == "" {
		return t.missingEnd(edge, fields)
	}
	if t.sourcePrefix != "" {
		edge.From, edge.To = t.sourcePrefix+edge.From, t.targetPrefix+edge.To
	}
	if text := cell(fields, t.weight); text != "" {
		if edge.Weight, err = t.columns[t.weight].numbers.float(text); err != nil {
			return weightError(text, err)
		}
	} else if t.weight >= 0 {
		t.unweighted++
	}
	if t.direction >= 0 {
		t.p.undirected = isUndirected(cell(fields, t.direction))
	}
	if t.edgeType >= 0 {
		edge.Type = t.text(cell(fields, t.edgeType))
	}
	if text := cell(fields, t.dict); text != "" {
		return t.readDict(edge, text)
	}
	if len(t.properties) > 0 {
		edge.Properties, err = t.readProperties(fields)
	}
	return err
}

func (t *edgeTable) missingEnd(edge *store.Edge, fields []string) error {
	switch {
	case len(fields) == 1:
		return fmt.Errorf("an edge needs two nodes, but the row has only %s", excerpt(fields[0]))
	case edge.From == "":
		return errors.New("the source is empty")
	}
	return fmt.Errorf("the target of the edge from %s is empty", excerpt(edge.From))
}

func (t *edgeTable) readDict(edge *store.Edge, text string) error {
	value, err := parsePython(text)
	attributes, isDict := value.(map[string]any)
	if err != nil || !isDict {
		return fmt.Errorf("the attributes %s are not a dict of plain values", excerpt(text))
	}
	edge.Properties = attributes
	return t.p.takeEdgeAttributes(edge)
}
