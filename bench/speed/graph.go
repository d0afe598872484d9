package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/bench/internal/rig"
	"github.com/kithdb/kith/internal/testgraph"
)

// graph is an edge list in a file, over nodes numbered from 0, and its database.
type graph struct {
	name, file, db string
	nodes          int
}

func (b *bench) edgesOf(ctx context.Context, name string) (nodes int, edges []algo.Edge, err error) {
	if millions, err := strconv.ParseFloat(strings.TrimSuffix(name, "M"), 64); err == nil {
		g, err := rig.LFR(ctx, int(millions*1e6))
		if err != nil {
			return 0, nil, err
		}
		return len(g.Groups), g.Edges, nil
	}
	g, err := testgraph.Read(b.datasets, name)
	if err != nil {
		return 0, nil, err
	}
	return g.Nodes(), g.Edges, nil
}

// written returns a graph whose file exists.
func (b *bench) written(ctx context.Context, name string) (*graph, error) {
	if g := b.graphs[name]; g != nil {
		return g, nil
	}
	defer debug.FreeOSMemory()
	nodes, edges, err := b.edgesOf(ctx, name)
	if err != nil {
		return nil, err
	}
	g := &graph{name: name, file: b.path(name + ".edges"), db: b.path(name + ".db"), nodes: nodes}
	b.graphs[name] = g
	return g, writeEdges(g.file, edges)
}

// stored returns a graph whose database exists too.
func (b *bench) stored(ctx context.Context, name string) (*graph, error) {
	g, err := b.written(ctx, name)
	if err != nil {
		return nil, err
	}
	if _, err = os.Stat(g.db); err != nil {
		_, err = b.importAfresh(ctx, g)
	}
	return g, err
}

func (b *bench) importAfresh(ctx context.Context, g *graph, flags ...string) (usage, error) {
	if err := os.RemoveAll(g.db); err != nil {
		return usage{}, err
	}
	return b.kith(ctx, nil, g.db, append(flags, "import", g.file)...)
}

func (b *bench) eachGraph(ctx context.Context, visit func(*graph) error) error {
	for name := range strings.SplitSeq(b.graphNames, ",") {
		g, err := b.stored(ctx, name)
		if err == nil {
			err = visit(g)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func (b *bench) lastGraph(ctx context.Context) (*graph, error) {
	return b.stored(ctx, b.graphNames[strings.LastIndex(b.graphNames, ",")+1:])
}

func writeEdges(path string, edges []algo.Edge) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriter(file)
	var line []byte
	for _, e := range edges {
		line = append(strconv.AppendUint(line[:0], uint64(e.From), 10), ' ')
		line = append(strconv.AppendUint(line, uint64(e.To), 10), '\n')
		_, _ = w.Write(line) // Flush returns the error.
	}
	return errors.Join(w.Flush(), file.Sync(), file.Close())
}

// randomKeys returns the same keys for the same seed.
func (g *graph) randomKeys(count int, seed uint64) []string {
	random, keys := rand.New(rand.NewPCG(seed, 0)), make([]string, count)
	for i := range keys {
		keys[i] = rig.Key(uint32(random.IntN(g.nodes)))
	}
	return keys
}

func diskSpace(path string) (bytes int64, err error) {
	err = filepath.Walk(path, func(_ string, info fs.FileInfo, err error) error {
		if err == nil && !info.IsDir() {
			bytes += info.Size()
		}
		return err
	})
	return bytes, err
}
