package main

import (
	"context"
	_ "embed"
	"os"
	"path/filepath"
	"strconv"

	"gonum.org/v1/gonum/graph/community"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/kithdb/kith/bench/internal/rig"
)

var (
	//go:embed igraph.py
	igraphScript string
	//go:embed kuzu.js
	kuzuScript []byte
)

// detection is the time in a method itself, and the modularity of its result.
type detection struct {
	usage
	ComputeMS  float64 `json:"compute_ms"`
	Modularity float64 `json:"modularity"`
	GaveUp     bool    `json:"gave_up"`
}

func (b *bench) igraph(ctx context.Context, g *graph, method string) (d detection, err error) {
	if b.python == "" {
		return d, nil
	}
	// igraph takes most of a minute a run on 10M edges.
	runs := b.runs
	if g.nodes >= 1_000_000 {
		runs = 1
	}
	used, err := child(ctx, &d, b.python, "-I", "-c", igraphScript, g.file, method, strconv.Itoa(runs))
	d.usage = usage{Wall: milliseconds(d.ComputeMS), Peak: used.Peak}
	return d, err
}

func (b *bench) gonumLouvain(ctx context.Context, g *graph) (d detection, err error) {
	_, edges, err := b.edgesOf(ctx, g.name)
	if err != nil {
		return d, err
	}
	loaded := simple.NewUndirectedGraph()
	for _, e := range edges {
		loaded.SetEdge(simple.Edge{F: simple.Node(e.From), T: simple.Node(e.To)})
	}
	var found community.ReducedGraph
	d.Wall, _ = rig.Time(func() error {
		found = community.Modularize(loaded, 1, nil)
		return nil
	})
	d.Modularity = community.Q(loaded, found.Communities(), 1)
	return d, nil
}

func (b *bench) kuzuDir(g *graph) string { return b.path(g.name + ".kuzu") }

// kuzuJob returns the time of the job itself, without starting Node.js or opening.
func (b *bench) kuzuJob(ctx context.Context, g *graph, job string, args ...string) (usage, error) {
	if b.kuzu == "" {
		return usage{}, nil
	}
	module, err := filepath.Abs(filepath.Join(b.kuzu, "node_modules", "kuzu"))
	if err != nil {
		return usage{}, err
	}
	if err := os.WriteFile(b.path("kuzu.js"), kuzuScript, 0o600); err != nil {
		return usage{}, err
	}
	if err := os.MkdirAll(b.kuzuDir(g), 0o700); err != nil {
		return usage{}, err
	}
	var took struct{ MS float64 }
	used, err := child(ctx, &took, append([]string{"node", b.path("kuzu.js"), module, filepath.Join(b.kuzuDir(g), "db"), job}, args...)...)
	used.Wall = milliseconds(took.MS)
	return used, err
}
