package graphfile

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/kithdb/kith/store"
)

// nodeTable reads a table with a row for each node.
type nodeTable struct {
	table
	key, labels int
	prefix      string
	known       map[string]bool // keys in the sample of the edge table
}

// readNodeTables takes the layout of the edge table, if the edges come in one.
func (p *parser) readNodeTables(edges *edgeTable) error {
	for _, file := range p.opts.NodeTables {
		err := p.within(file.Name, func() error {
			in, err := p.open(file)
			if err != nil {
				return err
			}
			t, err := p.newNodeTable(in, edges)
			if err != nil {
				return err
			}
			return t.each(t.readRow)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) newNodeTable(in *input, edges *edgeTable) (*nodeTable, error) {
	if format, err := detectByContent(in); err != nil {
		return nil, err
	} else if format != "" {
		return nil, errors.New("a node table is CSV or TSV, but this file is " + string(format))
	}
	t := &nodeTable{table: table{p: p, splitter: splitter{in: in}}, known: map[string]bool{}}
	if edges != nil {
		for _, r := range edges.sample {
			t.known[cell(r.fields, edges.source)], t.known[cell(r.fields, edges.target)] = true, true
		}
		delete(t.known, "")
	}
	if err := t.findLayout(); err != nil {
		return nil, err
	}
	if err := t.findKey(); err != nil {
		return nil, err
	}
	if space := t.columns[t.key].space; space != "" && edges != nil && edges.sourcePrefix != "" {
		t.prefix = space + ":"
	}
	t.labels = t.claim(roleLabels, labelsNames, untyped)
	t.claimProperties()
	t.markedKeys = !mostlyNumbers(t.values(0))
	p.report.NodeColumns = append(p.report.NodeColumns, t.describe()...)
	return t, nil
}

func (t *nodeTable) namesKey(fields []string) bool {
	if given := t.p.opts.Key; given != "" && !isNumber(given) {
		return findName(fields, given) >= 0
	}
	return slices.ContainsFunc(fields, func(field string) bool {
		return parseHeading(field).role == roleKey || slices.Contains(keyNames, fold(field))
	})
}

func (t *nodeTable) findLayout() (err error) {
	if t.delimiter, err = t.p.findDelimiter(t.in, t.namesKey); err != nil {
		return err
	}
	rows := sampleRows(t.in, t.delimiter, math.MaxInt)
	if t.p.opts.Delimiter == 0 && t.isOneColumn(unmarked(rows)) {
		t.delimiter = '\t'
		rows = sampleRows(t.in, t.delimiter, math.MaxInt)
	}
	if len(rows) == 0 {
		t.setLayout(nil, nil, nil, 1)
		return nil
	}
	at := slices.IndexFunc(rows[:min(len(rows), titleRows)], func(r row) bool { return t.namesKey(r.fields) })
	if at < 0 || !isTitle(rows[:at], rows[at]) {
		rows = unmarked(rows)
		if at = tableStart(rows); !t.isHeader(rows[at].fields) {
			t.setLayout(nil, nil, rows, usualWidth(rows))
			for i := 1; i < len(t.columns); i++ {
				t.columns[i].name = "column" + strconv.Itoa(i+1)
			}
			return nil
		}
	}
	t.setLayout(&rows[at], nil, rows[at+1:], 1)
	t.warnOfTitle(rows, rows[at].line)
	return nil
}

// isOneColumn recognises a list of keys, which may hold spaces and commas.
func (t *nodeTable) isOneColumn(rows []row) bool {
	if len(rows) == 0 || len(rows[0].fields) == 1 && t.namesKey(rows[0].fields) {
		return true
	}
	return t.delimiter == spaces && !all(rows, func(r row) bool { return len(r.fields) == len(rows[0].fields) })
}

// isHeader takes a first row for a header unless it holds a number or a known key.
func (t *nodeTable) isHeader(fields []string) bool {
	return !isNumber(fields[0]) && !slices.ContainsFunc(fields, func(field string) bool { return t.known[field] })
}

// findKey goes by the user, an annotation or a name. Failing those, or if the
// named column has none of the edges' keys, it takes the column with most of them.
func (t *nodeTable) findKey() (err error) {
	if t.key, err = t.assign(roleKey, "--key", t.p.opts.Key); err != nil || t.key >= 0 {
		return err
	}
	if t.key = t.withRole(roleKey); t.key >= 0 {
		// neo4j-admin also stores a named id as a property.
		if c := t.columns[t.key]; c.name != "" {
			t.properties = append(t.properties, c)
		}
		return nil
	}
	named := t.claim(roleKey, keyNames, untyped)
	t.key = max(named, 0)
	_, whole := t.in.sample()
	if most := t.matches(t.key); named < 0 || most == 0 && whole {
		for i, c := range t.columns {
			if n := t.matches(i); n > most && c.role == "" {
				t.key, most = i, n
			}
		}
	}
	if named >= 0 {
		t.columns[named].role = ""
	}
	t.columns[t.key].role = roleKey
	return nil
}

// matches counts the edges' keys in a column, if its values differ as keys must.
func (t *nodeTable) matches(i int) int {
	values := t.values(i)
	seen := map[string]bool{}
	count := 0
	for _, value := range values {
		if t.known[value] && !seen[value] {
			count++
		}
		seen[value] = true
	}
	if 10*len(seen) < 9*len(values) {
		return 0
	}
	return count
}

func (t *nodeTable) readRow(line int, fields []string) error {
	key := t.text(cell(fields, t.key))
	if key == "" {
		return t.p.bad(line, errors.New("the key is empty"))
	}
	properties, err := t.readProperties(fields)
	if err != nil {
		return t.p.bad(line, err)
	}
	return t.p.node(line, store.Node{Key: t.prefix + key, Labels: parseLabels(t.text(cell(fields, t.labels))), Properties: properties})
}
