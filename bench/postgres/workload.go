package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/bench/internal/rig"
	"github.com/kithdb/kith/internal/testgraph"
)

// The steps, in the order in which they run. A cold step starts each sample with
// an empty cache, as a process does after any other's commit.
const (
	importGraph = iota
	localWarm
	localCold
	commitWarm
	commitCold
	commitBatch
	steps
)

const batchSize = 100

var stepNames = [steps]string{
	"Import", "Local query", "Local query, empty cache",
	"Live commit of one edge", "Live commit of one edge, empty cache", fmt.Sprintf("Live commit of %d edges", batchSize),
}

type measured [steps]series

// workload is a graph, less some random edges that the commits put back.
type workload struct {
	nodes, edges, samples int
	file                  []byte
	held                  []algo.Edge
	// starts holds the nodes to query, evenly spread over the numbers.
	starts []string
}

func newWorkload(ctx context.Context, graph string, size, samples int) (*workload, error) {
	nodes, edges, err := readOrGenerate(ctx, graph, size)
	if err != nil {
		return nil, err
	}
	held := 2*samples + batches(samples)*batchSize
	if held > len(edges)/2 {
		return nil, errors.New("too many samples for so few edges")
	}
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	w := &workload{nodes: nodes, edges: len(edges), samples: samples, held: edges[:held]}
	stored := make([]bool, nodes)
	for _, e := range edges[held:] {
		w.file = fmt.Appendf(w.file, "%d %d\n", e.From, e.To)
		stored[e.From], stored[e.To] = true, true
	}
	for i := range samples {
		node := i * nodes / samples
		for !stored[node] {
			node = (node + 1) % nodes
		}
		w.starts = append(w.starts, rig.Key(uint32(node)))
	}
	return w, nil
}

func readOrGenerate(ctx context.Context, graph string, size int) (nodes int, edges []algo.Edge, err error) {
	if graph != "" {
		g, err := testgraph.Read(filepath.Split(graph))
		if err != nil {
			return 0, nil, err
		}
		return g.Nodes(), g.Edges, nil
	}
	g, err := rig.LFR(ctx, size)
	if err != nil {
		return 0, nil, err
	}
	return len(g.Groups), g.Edges, nil
}

func batches(samples int) int { return samples/10 + 1 }

func (w *workload) measure(ctx context.Context, p place) (m measured, err error) {
	r, err := p.connect(ctx)
	if err != nil {
		return m, err
	}
	defer func() { err = errors.Join(err, r.backend.Close()) }()

	load := func(db *kith.DB, _ int) error {
		_, err := db.Import(ctx, bytes.NewReader(w.file))
		return err
	}
	local := func(db *kith.DB, i int) error {
		_, err := db.Local(ctx, w.starts[i])
		return err
	}
	label := func(db *kith.DB, _ int) error {
		_, err := db.Detect(ctx, kith.Write("community"), kith.Live())
		return err
	}
	held := w.held
	commit := func(size int) func(*kith.DB, int) error {
		return func(db *kith.DB, _ int) error {
			batch := held[:size]
			held = held[size:]
			return db.Update(ctx, func(tx *kith.Tx) error { return addEdges(tx, batch) })
		}
	}
	m[importGraph] = r.warm(ctx, 1, load)
	m[localWarm] = r.warm(ctx, w.samples, local)
	m[localCold] = r.cold(ctx, w.samples, local)
	r.warm(ctx, 1, label)
	m[commitWarm] = r.warm(ctx, w.samples, commit(1))
	m[commitCold] = r.cold(ctx, w.samples, commit(1))
	m[commitBatch] = r.warm(ctx, batches(w.samples), commit(batchSize))
	r.warm(ctx, 1, func(db *kith.DB, _ int) error { return db.Check(ctx) })
	return m, r.err
}

func addEdges(tx *kith.Tx, edges []algo.Edge) error {
	var keys []string
	for _, e := range edges {
		keys = append(keys, rig.Key(e.From), rig.Key(e.To))
	}
	tx.Prefetch(keys...)
	for ends := range slices.Chunk(keys, 2) {
		if err := tx.AddEdge(ends[0], ends[1]); err != nil {
			return err
		}
	}
	return nil
}
