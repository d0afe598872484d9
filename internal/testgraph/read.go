package testgraph

import (
	"bufio"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// Edge is an undirected edge, and the same type as algo.Edge.
type Edge = struct {
	From, To uint32
	Weight   float64
}

// Graph is a benchmark graph. Its nodes are those that have an edge, numbered in
// the numeric order of their keys, as an import numbers them.
type Graph struct {
	Name string
	// Keys holds each node's key.
	Keys  []int
	Edges []Edge
	// Truth holds each node's known group, counted from 0. It is nil where the
	// groups are unknown.
	Truth []uint32
	// Queries is nil where there is no such file.
	Queries []Query
}

// Query is a start node and its known community. A member that has no edge has a
// number past the graph's last node.
type Query struct {
	Start   uint32
	Members []uint32
}

// Nodes returns the number of nodes.
func (g *Graph) Nodes() int { return len(g.Keys) }

// ID returns the number of the node with that key.
func (g *Graph) ID(key int) (uint32, bool) {
	id, found := slices.BinarySearch(g.Keys, key)
	return uint32(id), found
}

// Read reads NAME.edges or NAME.edges.gz from dir, with NAME.truth and
// NAME.queries where they exist.
func Read(dir, name string) (*Graph, error) {
	g, base := &Graph{Name: name}, filepath.Join(dir, name)
	edges := base + ".edges"
	if exists(edges + ".gz") {
		edges += ".gz"
	}
	if err := g.readEdges(edges); err != nil {
		return nil, err
	}
	if exists(base + ".truth") {
		if err := g.readTruth(base + ".truth"); err != nil {
			return nil, err
		}
	}
	if exists(base + ".queries") {
		if err := g.readQueries(base + ".queries"); err != nil {
			return nil, err
		}
	}
	return g, nil
}

func (g *Graph) readEdges(path string) error {
	var ends []int
	err := eachRow(path, func(row []int) error {
		ends = append(ends, row[0], row[1])
		return nil
	})
	if err != nil {
		return err
	}
	g.Keys = slices.Clone(slices.Compact(slices.Sorted(slices.Values(ends))))
	g.Edges = make([]Edge, len(ends)/2)
	for i := range g.Edges {
		from, _ := g.ID(ends[2*i])
		to, _ := g.ID(ends[2*i+1])
		g.Edges[i] = Edge{From: from, To: to, Weight: 1}
	}
	return nil
}

func (g *Graph) readTruth(path string) error {
	g.Truth = make([]uint32, g.Nodes())
	groups, covered := map[string]uint32{}, 0
	err := eachLine(path, func(line string) error {
		var key int
		var group string
		if _, err := fmt.Sscan(line, &key, &group); err != nil {
			return err
		}
		node, ok := g.ID(key)
		if !ok {
			return nil
		}
		if _, seen := groups[group]; !seen {
			groups[group] = uint32(len(groups))
		}
		g.Truth[node] = groups[group]
		covered++
		return nil
	})
	if err == nil && covered != g.Nodes() {
		return fmt.Errorf("%s: %d groups given for %d nodes", path, covered, g.Nodes())
	}
	return err
}

func (g *Graph) readQueries(path string) error {
	return eachRow(path, func(row []int) error {
		start, ok := g.ID(row[0])
		if !ok {
			return fmt.Errorf("start node %d has no edge", row[0])
		}
		query := Query{Start: start}
		for i, key := range row[1:] {
			member, ok := g.ID(key)
			if !ok {
				member = uint32(g.Nodes() + i)
			}
			query.Members = append(query.Members, member)
		}
		g.Queries = append(g.Queries, query)
		return nil
	})
}

// eachRow calls use with the two or more integers on each line of a file.
func eachRow(path string, use func(row []int) error) error {
	var row []int
	return eachLine(path, func(line string) (err error) {
		if row, err = parseRow(line, row[:0]); err != nil {
			return err
		}
		return use(row)
	})
}

func eachLine(path string, use func(line string) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	var text io.Reader = file
	if strings.HasSuffix(path, ".gz") {
		if text, err = gzip.NewReader(file); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	lines := bufio.NewScanner(text)
	lines.Buffer(nil, 1<<24)
	for line := 1; lines.Scan(); line++ {
		if err := use(lines.Text()); err != nil {
			return fmt.Errorf("%s:%d: %w", path, line, err)
		}
	}
	return lines.Err()
}

func parseRow(line string, row []int) ([]int, error) {
	for field := range strings.FieldsSeq(line) {
		n, err := strconv.Atoi(field)
		if err != nil {
			return nil, err
		}
		row = append(row, n)
	}
	if len(row) < 2 {
		return nil, fmt.Errorf("%q has fewer than two numbers", line)
	}
	return row, nil
}
