package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/lfr"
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
}

func newWorkload(ctx context.Context, edges, samples int) (*workload, error) {
	o := lfr.Defaults()
	o.Nodes = int(2 * float64(edges) / o.MeanDegree)
	g, err := lfr.Generate(ctx, o)
	if err != nil {
		return nil, err
	}
	held := 2*samples + batches(samples)*batchSize
	if held > len(g.Edges)/2 {
		return nil, errors.New("too many samples for so few edges")
	}
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(g.Edges), func(i, j int) { g.Edges[i], g.Edges[j] = g.Edges[j], g.Edges[i] })
	w := &workload{nodes: o.Nodes, edges: len(g.Edges), samples: samples, held: g.Edges[:held]}
	for _, e := range g.Edges[held:] {
		w.file = fmt.Appendf(w.file, "%d %d\n", e.From, e.To)
	}
	return w, nil
}

func batches(samples int) int { return samples/10 + 1 }

func key(node algo.NodeID) string { return strconv.FormatUint(uint64(node), 10) }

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
		// A node's number says nothing of its place in the graph.
		_, err := db.Local(ctx, strconv.Itoa(i*w.nodes/w.samples))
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
		keys = append(keys, key(e.From), key(e.To))
	}
	tx.Prefetch(keys...)
	for ends := range slices.Chunk(keys, 2) {
		if err := tx.AddEdge(ends[0], ends[1]); err != nil {
			return err
		}
	}
	return nil
}
