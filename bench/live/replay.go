package main

import (
	"bufio"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/bench/internal/rig"
	"github.com/kithdb/kith/internal/testgraph"
)

// stream is a graph's edges in the order of their arrival.
type stream struct {
	name  string
	edges []algo.Edge
	truth []uint32
}

func shuffled(edges []algo.Edge, seed uint64) []algo.Edge {
	edges = slices.Clone(edges)
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	return edges
}

func inRandomOrder(datasets, name string) (stream, error) {
	g, err := testgraph.Read(datasets, name)
	if err != nil {
		return stream{}, err
	}
	return stream{name + ", random order", shuffled(g.Edges, 1), g.Truth}, nil
}

// inTimeOrder reads a list of messages, and keeps the first between each pair.
func inTimeOrder(datasets, name string) (s stream, err error) {
	file, err := os.Open(filepath.Join(datasets, name+".stream.gz"))
	if err != nil {
		return s, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	text, err := gzip.NewReader(file)
	if err != nil {
		return s, err
	}
	s.name = name + ", time order"
	seen, lines := map[algo.Edge]bool{}, bufio.NewScanner(text)
	for lines.Scan() {
		var from, to uint32
		if _, err := fmt.Sscan(lines.Text(), &from, &to); err != nil {
			return s, fmt.Errorf("%s: %w", file.Name(), err)
		}
		if e := (algo.Edge{From: min(from, to), To: max(from, to), Weight: 1}); !seen[e] {
			seen[e], s.edges = true, append(s.edges, e)
		}
	}
	return s, lines.Err()
}

// replay is a database in memory whose one labelling is live.
type replay struct {
	db      *kith.DB
	method  string
	commits []time.Duration
}

// grow labels the first edges, and then inserts the rest one a commit.
func grow(ctx context.Context, method string, edges []algo.Edge, first int) (r *replay, err error) {
	r = &replay{method: method}
	if r.db, err = kith.Open("replay", kith.InMemory()); err != nil {
		return nil, err
	}
	err = rig.Load(ctx, r.db, edges[:first])
	if err == nil {
		_, err = r.db.Detect(ctx, kith.Method(method), kith.Write(labelling), kith.Live())
	}
	if err == nil {
		err = r.apply(ctx, edges[first:], (*kith.Tx).AddEdge)
	}
	if err != nil {
		return nil, errors.Join(err, r.db.Close())
	}
	return r, nil
}

func (r *replay) apply(ctx context.Context, edges []algo.Edge, change func(*kith.Tx, string, string, ...kith.Option) error) error {
	for _, e := range edges {
		took, err := rig.Time(func() error {
			return r.db.Update(ctx, func(tx *kith.Tx) error { return change(tx, rig.Key(e.From), rig.Key(e.To)) })
		})
		if r.commits = append(r.commits, took); err != nil {
			return err
		}
	}
	if _, err := r.db.Settle(ctx); err != nil {
		return err
	}
	return r.db.Check(ctx)
}

// fresh returns a run of the method on the graph as it is now.
func (r *replay) fresh(ctx context.Context, seed uint64) (*kith.DetectResult, error) {
	return r.db.Detect(ctx, kith.Method(r.method), kith.Seed(seed))
}
