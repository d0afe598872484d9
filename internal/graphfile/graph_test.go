package graphfile

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/kithdb/kith/store"
)

// memory is a Sink and a Graph.
type memory struct {
	nodes []store.Node
	edges []store.Edge
}

func (m *memory) AddNode(node store.Node) error {
	m.nodes = append(m.nodes, node)
	return nil
}

func (m *memory) AddEdge(edge store.Edge) error {
	if max(len(edge.From), len(edge.To)) > store.MaxKeyLength {
		return errors.New("the key is too long")
	}
	m.edges = append(m.edges, edge)
	return nil
}

func (m *memory) EachNode(visit func(store.Node) error) error { return visitAll(m.nodes, visit) }
func (m *memory) EachEdge(visit func(store.Edge) error) error { return visitAll(m.edges, visit) }

func visitAll[T any](items []T, visit func(T) error) error {
	for _, item := range items {
		if err := visit(item); err != nil {
			return err
		}
	}
	return nil
}

// String gives nodes as (key:label{properties}) and edges as from>to*weight:type{properties}.
func (m *memory) String() string {
	properties := func(p map[string]any) string {
		if len(p) == 0 {
			return ""
		}
		return spell(p)
	}
	var parts []string
	for _, n := range m.nodes {
		parts = append(parts, "("+strings.Join(append([]string{n.Key}, n.Labels...), ":")+properties(n.Properties)+")")
	}
	for _, e := range m.edges {
		text := e.From + ">" + e.To
		if e.Weight != 1 {
			text += fmt.Sprint("*", e.Weight)
		}
		if e.Type != "" {
			text += ":" + e.Type
		}
		parts = append(parts, text+properties(e.Properties))
	}
	return strings.Join(parts, " ")
}

// readCase is a file, and either the graph or the error that it gives.
type readCase struct {
	name, file, text, nodes string
	opts                    Options
	want, wantErr, warning  string
}

func runCases(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			if c.nodes != "" {
				c.opts.NodeTables = []File{{"nodes", strings.NewReader(c.nodes)}}
			}
			var got memory
			report, err := Read(t.Context(), File{c.file, strings.NewReader(c.text)}, &got, c.opts)
			switch {
			case c.wantErr != "":
				for part := range strings.SplitSeq(c.wantErr, "…") {
					if err == nil || !strings.Contains(err.Error(), part) {
						t.Fatalf("error = %v, want %q; read %.200s", err, c.wantErr, &got)
					}
				}
			case err != nil:
				t.Fatal(err)
			case got.String() != c.want:
				t.Errorf("read %s\nwant %s", &got, c.want)
			}
			if warnings := strings.Join(report.Warnings, "\n"); !strings.Contains(warnings, c.warning) {
				t.Errorf("warnings = %q, want %q", warnings, c.warning)
			}
		})
	}
}
