package graphfile

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/kithdb/kith/store"
)

// pajek reads Pajek's .net files: *Vertices, then sections of edges.
type pajek struct {
	p *parser
	splitter
	nodes     numbering
	firstMode int64 // in a two-mode network, the number of nodes of the first kind
	vertices  []documentNode
	keys      map[int64]string // of the listed vertices
	byLabel   bool

	section   string
	relation  string
	relations map[string]string // names by number
	unpaired  map[listEntry]int // list entries whose mirror has not come yet
	cells     int64             // values read of the current matrix
}

func readPajek(p *parser, in *input) error {
	r := &pajek{p: p, splitter: splitter{in: in}, keys: map[int64]string{}, relations: map[string]string{}, unpaired: map[listEntry]int{}}
	for line, ok := nextStatement(in); ok && r.section != "end"; line, ok = nextStatement(in) {
		var err error
		if line[0] == '*' {
			err = r.startSection(line)
		} else {
			err = r.readLine(line)
		}
		if err != nil {
			return err
		}
	}
	if in.failed() {
		return in.err()
	}
	if r.nodes.line == 0 {
		return errors.New("the file has no *Vertices line, so it is not a Pajek network")
	}
	if err := r.endSection(); err != nil {
		return err
	}
	return r.nodes.emitAll(p, func(number int64) bool { return r.keys[number] != "" })
}

// listEntry is an edge of an *Edgeslist.
type listEntry struct{ from, to, relation string }

// terms splits a line at spaces outside quotes. Pajek has no escapes.
func (r *pajek) terms(line string) []string {
	if !strings.Contains(line, `"`) {
		r.fields = words(r.fields, line)
		return r.fields
	}
	r.fields = r.fields[:0]
	for i, part := range strings.Split(line, `"`) {
		if i%2 == 1 {
			r.fields = append(r.fields, part)
		} else {
			r.fields = append(r.fields, words(nil, part)...)
		}
	}
	return r.fields
}

func (r *pajek) startSection(line string) (err error) {
	if err := r.endSection(); err != nil {
		return err
	}
	terms := r.terms(strings.Replace(line, ":", " :", 1))
	name, declared := strings.ToLower(terms[0][1:]), r.nodes.line > 0
	switch {
	case name == "network" && !declared:
	case name == "vertices" && !declared:
		r.nodes, err = declareNodes(r.in.line, cell(terms, 1))
		if first, _ := smallNumber(cell(terms, 2)); first < r.nodes.count {
			r.firstMode = first
		}
	case !declared:
		return errorAt(r.in.line, "expected *Vertices, found %s", excerpt(line))
	case name == "arcs", name == "edges", name == "arcslist", name == "edgeslist", name == "matrix":
		r.relation, r.p.undirected = "", strings.HasPrefix(name, "edges")
		if number, found := strings.CutPrefix(cell(terms, 1), ":"); found {
			r.relations[number] = cmp.Or(cell(terms, 2), r.relations[number])
			r.relation = cmp.Or(r.relations[number], number)
		}
	case name == "network", name == "partition", name == "vector", name == "permutation", name == "cluster", name == "hierarchy":
		r.p.warn("only the first network was read, up to %s at line %d", terms[0], r.in.line)
		name = "end"
	default:
		return errorAt(r.in.line, "unknown section %s", excerpt(terms[0]))
	}
	r.section, r.cells = name, 0
	return err
}

func (r *pajek) endSection() error {
	switch rows, columns := r.matrixSize(); {
	case r.section == "vertices":
		return r.emitVertices()
	case r.section == "matrix" && (r.cells/max(columns, 1) != rows || r.cells%max(columns, 1) != 0):
		return errorAt(r.in.line, "the matrix should have %d rows of %d values, but has %d values", rows, columns, r.cells)
	}
	return nil
}

func (r *pajek) readLine(line string) error {
	terms := r.terms(line)
	switch r.section {
	case "vertices":
		return r.readVertex(terms)
	case "matrix":
		return r.readMatrixRow(terms)
	case "", "network":
		return errorAt(r.in.line, "expected *Vertices, found %s", excerpt(line))
	}
	edge := store.Edge{Type: r.relation, Weight: 1}
	if number, found := strings.CutSuffix(cell(terms, 0), ":"); found {
		edge.Type, terms = cmp.Or(r.relations[number], number), terms[1:]
	}
	var err error
	if edge.From, err = r.key(cell(terms, 0)); err != nil {
		return r.p.bad(r.in.line, err)
	}
	if strings.HasSuffix(r.section, "list") {
		return r.readList(edge, terms[1:])
	}
	edge.To, err = r.key(cell(terms, 1))
	// Drawing options such as "c Blue" may stand where the weight would.
	if text := cell(terms, 2); err == nil && text != "" && text[0] != '[' && (len(terms) == 3 || !isWord(text)) {
		edge.Weight, err = r.p.weight(text)
	}
	if err != nil {
		return r.p.bad(r.in.line, err)
	}
	return r.p.edge(r.in.line, edge)
}

func (r *pajek) key(text string) (string, error) {
	number, key, err := r.nodes.parse(text)
	if r.byLabel {
		key = r.keys[number]
	}
	return key, err
}

func (r *pajek) readVertex(terms []string) error {
	number, key, err := r.nodes.parse(cell(terms, 0))
	if err == nil && r.keys[number] != "" {
		err = fmt.Errorf("vertex %d is listed twice", number)
	}
	if err != nil {
		return r.p.bad(r.in.line, err)
	}
	vertex := documentNode{id: key, label: cell(terms, 1), line: r.in.line}
	for i, axis := range []string{"x", "y", "z"} {
		value, ok := plainFloat(cell(terms, 2+i))
		if !ok {
			break
		}
		vertex.attributes = withAttribute(vertex.attributes, axis, value)
	}
	r.vertices, r.keys[number] = append(r.vertices, vertex), key
	return nil
}

// emitVertices takes the labels for keys if every vertex has one of its own.
func (r *pajek) emitVertices() error {
	doc := document{nodes: r.vertices, textIDs: int64(len(r.vertices)) < r.nodes.count}
	keys, origin := doc.chooseKeys()
	for number, id := range r.keys {
		r.keys[number] = keys[id]
	}
	r.byLabel, r.vertices = origin != "id", nil
	return doc.deliver(r.p)
}

// readList emits an edge of an *Edgeslist once, whether one end lists it or both.
func (r *pajek) readList(edge store.Edge, targets []string) error {
	for _, target := range targets {
		var err error
		if edge.To, err = r.key(target); err != nil {
			return r.p.bad(r.in.line, err)
		}
		if r.section == "edgeslist" && edge.From != edge.To {
			if mirror := (listEntry{edge.To, edge.From, edge.Type}); r.unpaired[mirror] > 0 {
				if r.unpaired[mirror]--; r.unpaired[mirror] == 0 {
					delete(r.unpaired, mirror)
				}
				continue
			}
			r.unpaired[listEntry{edge.From, edge.To, edge.Type}]++
		}
		if err := r.p.edge(r.in.line, edge); err != nil {
			return err
		}
	}
	return nil
}

func (r *pajek) matrixSize() (rows, columns int64) {
	if r.firstMode > 0 {
		return r.firstMode, r.nodes.count - r.firstMode
	}
	return r.nodes.count, r.nodes.count
}

func (r *pajek) readMatrixRow(terms []string) error {
	rows, columns := r.matrixSize()
	keyOf := func(number int64) string { return cmp.Or(r.keys[number], r.nodes.key(number)) }
	for _, text := range terms {
		value, ok := plainFloat(text)
		if !ok {
			return errorAt(r.in.line, "expected a number, found %s", excerpt(text))
		}
		if columns == 0 || r.cells/columns >= rows {
			return errorAt(r.in.line, "the matrix has more than %d rows of %d values", rows, columns)
		}
		from, to := r.cells/columns+1, r.firstMode+r.cells%columns+1
		if r.cells++; value == 0 {
			continue
		}
		if r.p.opts.IgnoreWeights {
			value = 1
		}
		if err := r.p.edge(r.in.line, store.Edge{From: keyOf(from), To: keyOf(to), Type: r.relation, Weight: value}); err != nil {
			return err
		}
	}
	return nil
}
