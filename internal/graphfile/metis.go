package graphfile

import (
	"cmp"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/kithdb/kith/store"
)

// metis reads METIS files, whose line i lists the neighbours of node i. Each edge
// is listed from both ends and emitted from the lower.
type metis struct {
	nodes       numbering
	edges       int64
	sized       bool // a line starts with the node's size,
	nodeWeights int  // then has so many weights of the node,
	weighted    bool // and a weight after each neighbour

	listed, loops int64
	imbalance     uint64 // a sum of hashes in which the two ends of an edge cancel
}

func readMETISHeader(in *input) (*metis, error) {
	line, _ := nextStatement(in)
	fields := words(nil, line)
	edges, counted := smallNumber(cell(fields, 1))
	code := cell(fields, 2)
	weights, weightsOK := smallNumber(cmp.Or(cell(fields, 3), "1"))
	if !counted || len(fields) > 4 || len(code) > 3 || strings.Trim(code, "01") != "" || !weightsOK || weights > MaxColumns {
		return nil, cmp.Or(in.err(), errorAt(max(in.line, 1), `expected a METIS header such as "34 78", found %s`, excerpt(line)))
	}
	nodes, err := declareNodes(in.line, fields[0])
	code = strings.Repeat("0", 3-len(code)) + code
	m := &metis{nodes: nodes, edges: edges, sized: code[0] == '1', weighted: code[2] == '1'}
	if code[1] == '1' {
		m.nodeWeights = int(weights)
	}
	return m, err
}

// nextList takes a line that is not a comment. A blank one is a node without edges.
func nextList(in *input, fields []string) ([]string, bool) {
	for {
		line, ok := in.next()
		if fields = words(fields, line); len(fields) == 0 || fields[0][0] != '%' {
			return fields, ok
		}
	}
}

// cut parts a line into the node's own numbers and its list, and gives the number
// of fields that a neighbour takes.
func (m *metis) cut(fields []string) (own, list []string, step int, err error) {
	count, step := m.nodeWeights, 1
	if m.sized {
		count++
	}
	if m.weighted {
		step = 2
	}
	if len(fields) < count || (len(fields)-count)%step != 0 {
		return nil, nil, step, errors.New("the line lacks a weight that the header promises")
	}
	return fields[:count], fields[count:], step, nil
}

func readMETIS(p *parser, in *input) error {
	m, err := readMETISHeader(in)
	if err != nil {
		return err
	}
	p.undirected = true
	var number int64
	faulty := false
	for fields, ok := nextList(in, nil); ok; fields, ok = nextList(in, fields) {
		if number++; number > m.nodes.count {
			if len(fields) > 0 {
				return errorAt(in.line, "the header declares %d nodes, but there are more lines; "+
					"if this is an edge list, pass --format edgelist", m.nodes.count)
			}
			continue
		}
		fault, err := m.emitList(p, in.line, number, fields)
		if fault != nil {
			faulty, err = true, p.bad(in.line, fault)
		}
		if err != nil {
			return err
		}
	}
	if in.failed() || faulty && number >= m.nodes.count {
		return in.err()
	}
	return m.finish(p, in.line, number)
}

// finish checks the file against its header. Editors drop blank lines at the end,
// so lines may be missing if no edge is.
func (m *metis) finish(p *parser, line int, lines int64) error {
	switch {
	case lines < m.nodes.count && !m.complete():
		return errorAt(line, "the header declares %d nodes, but the file ends after %d", m.nodes.count, lines)
	case m.imbalance != 0:
		return errors.New("some edge is listed from only one end, or with two different weights")
	case !m.complete():
		return errorAt(m.nodes.line, "the header declares %d edges, but the file lists %d", m.edges, m.listed/2+m.loops)
	}
	m.nodes.mentions += lines
	return m.nodes.emitAll(p, func(number int64) bool { return number <= lines })
}

func (m *metis) complete() bool {
	return m.listed/2+m.loops == m.edges || m.listed+m.loops == 2*m.edges
}

// emitList returns the fault of the line, or an error that ends the reading.
func (m *metis) emitList(p *parser, line int, number int64, fields []string) (fault, err error) {
	own, list, step, fault := m.cut(fields)
	if fault != nil {
		return fault, nil
	}
	node := store.Node{Key: m.nodes.key(number)}
	if node.Properties, fault = m.properties(own); fault != nil {
		return fault, nil
	}
	err = p.node(line, node)
	for i := 0; i < len(list) && err == nil; i += step {
		other, key, fault := m.nodes.parse(list[i])
		weight := 1.0
		if fault == nil && m.weighted {
			weight, fault = p.weight(list[i+1])
		}
		if fault != nil {
			return fault, nil
		}
		if m.count(number, other, weight); other >= number {
			err = p.edge(line, store.Edge{From: node.Key, To: key, Weight: weight})
		}
	}
	return nil, err
}

func (m *metis) count(from, to int64, weight float64) {
	hash := (uint64(min(from, to))<<32 | uint64(max(from, to))) * 0x9e3779b97f4a7c15
	hash = (hash ^ hash>>29 ^ math.Float64bits(weight)) * 0xbf58476d1ce4e5b9
	hash ^= hash >> 32
	switch {
	case from < to:
		m.listed, m.imbalance = m.listed+1, m.imbalance+hash
	case from > to:
		m.listed, m.imbalance = m.listed+1, m.imbalance-hash
	default:
		m.loops++
	}
}

func (m *metis) properties(own []string) (properties map[string]any, err error) {
	if m.sized {
		size, err := kindInt.parse(own[0], notation{})
		if err != nil {
			return nil, err
		}
		properties, own = map[string]any{"size": size}, own[1:]
	}
	for i, text := range own {
		name := "weight"
		if len(own) > 1 {
			name += strconv.Itoa(i + 1)
		}
		weight, err := kindInt.parse(text, notation{})
		if err != nil {
			return nil, err
		}
		properties = withAttribute(properties, name, weight)
	}
	return properties, nil
}

// looksLikeMETIS tells METIS from an edge list, which is also lines of numbers.
// Lists that mirror each other and vary in length are METIS; with a name that says
// so, either sign is enough.
func looksLikeMETIS(in *input, named bool) bool {
	sample, whole := in.sample()
	m, err := readMETISHeader(sample)
	if err != nil {
		return false
	}
	var lists [][]int64
	widths := map[int]bool{}
	for fields, ok := nextList(sample, nil); ok; fields, ok = nextList(sample, fields) {
		if len(fields) > 0 {
			widths[len(fields)] = true
		}
		_, list, step, _ := m.cut(fields)
		var neighbours []int64
		for i := 0; i < len(list); i += step {
			other, _ := smallNumber(list[i])
			neighbours = append(neighbours, other)
		}
		lists = append(lists, neighbours)
	}
	varied := len(widths) > 2 || len(widths) > 0 && (!widths[2] && !widths[3] || widths[1])
	if named && varied {
		return true
	}
	return (named || varied || len(widths) > 1) && m.mirrored(lists, whole)
}

// mirrored checks the edges among the first nodes, whose lists are given.
func (m *metis) mirrored(lists [][]int64, whole bool) bool {
	for i, list := range lists {
		for _, other := range list {
			if other < 1 || other > m.nodes.count || int64(i) >= m.nodes.count {
				return false
			}
			if other <= int64(len(lists)) || whole {
				m.count(int64(i+1), other, 1)
			}
		}
	}
	return m.imbalance == 0 && (!whole || m.complete() && m.listed > 0)
}
