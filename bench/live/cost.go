package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/bench/internal/rig"
)

const (
	singles   = 10_000
	batchSize = 1000
	batches   = 40
)

// costTable holds some of a graph's edges back, and inserts them into a plain
// database and a live one in turn, so that both meet the same disk.
func costTable(ctx context.Context, s settings, w io.Writer) error {
	fmt.Fprintln(w, "| Synced commits | Plain, median | Live, median | Live over plain | Live, 99th percentile | Over its median | Live, slowest |")
	fmt.Fprintln(w, "| --- | --- | --- | --- | --- | --- | --- |")
	for _, edges := range []int{s.small, s.large} {
		g, err := rig.LFR(ctx, edges)
		if err != nil {
			return err
		}
		if len(g.Edges) < 2*(singles+batchSize*batches) {
			return fmt.Errorf("a graph of %d edges is too small for the cost table", edges)
		}
		for _, method := range []string{"leiden", "auto"} {
			if err := costRows(ctx, w, rig.Millions(edges), method, shuffled(g.Edges, 1)); err != nil {
				return err
			}
		}
	}
	return nil
}

func costRows(ctx context.Context, w io.Writer, size, method string, edges []algo.Edge) (err error) {
	const held = singles + batchSize*batches
	var dbs [2]*kith.DB
	for i := range dbs {
		dir, failure := os.MkdirTemp("", "kith-bench")
		if failure != nil {
			return failure
		}
		defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
		if dbs[i], err = kith.Open(dir); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, dbs[i].Close()) }()
		if err := rig.Load(ctx, dbs[i], edges[held:]); err != nil {
			return err
		}
	}
	if _, err := dbs[1].Detect(ctx, kith.Method(method), kith.Write(labelling), kith.Live()); err != nil {
		return err
	}
	name := fmt.Sprintf("%s edges, `%s`, ", size, method)
	if err := costRow(ctx, w, name+"one edge", dbs, edges[:singles], 1); err != nil {
		return err
	}
	return costRow(ctx, w, name+"1,000 edges", dbs, edges[singles:held], batchSize)
}

func costRow(ctx context.Context, w io.Writer, name string, dbs [2]*kith.DB, edges []algo.Edge, size int) error {
	var times [2][]time.Duration
	for batch := range slices.Chunk(edges, size) {
		for i, db := range dbs {
			took, err := rig.Time(func() error { return insert(ctx, db, batch) })
			if times[i] = append(times[i], took); err != nil {
				return err
			}
		}
	}
	plain, live, tail := rig.Median(times[0]), rig.Median(times[1]), rig.Quantile(times[1], 0.99)
	fmt.Fprintf(w, "| %s | %s | %s | %.2f | %s | %.1f | %s |\n", name, rig.Show(plain), rig.Show(live), live.Seconds()/plain.Seconds(),
		rig.Show(tail), tail.Seconds()/live.Seconds(), rig.Show(slices.Max(times[1])))
	return nil
}

func insert(ctx context.Context, db *kith.DB, edges []algo.Edge) error {
	return db.Update(ctx, func(tx *kith.Tx) error {
		for _, e := range edges {
			if err := tx.AddEdge(rig.Key(e.From), rig.Key(e.To)); err != nil {
				return err
			}
		}
		return nil
	})
}
