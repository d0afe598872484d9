package main

import (
	"context"
	"errors"
	"time"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/bench/internal/rig"
	"github.com/kithdb/kith/internal/testgraph"
)

// processTable shows that costs which should not grow with the graph do not.
func (b *bench) processTable(ctx context.Context) error {
	b.header("Work", "Large", "Small", "Large over small")
	g, err := b.lastGraph(ctx)
	if err != nil {
		return err
	}
	karate := &graph{file: testgraph.Path("karate.edges"), db: b.path("karate.db"), nodes: 34}
	if _, err := b.importAfresh(ctx, karate); err != nil {
		return err
	}
	large, err1 := b.localProcess(ctx, g)
	small, err2 := b.localProcess(ctx, karate)
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	b.row("`kith local` as a new process: "+g.name+", and karate", large.String(), small.String(), ratio(large.Wall, small.Wall))
	return withDB(b.path("hub.db"), func(db *kith.DB) error { return b.hubRow(ctx, db) })
}

func (b *bench) localProcess(ctx context.Context, g *graph) (usage, error) {
	keys := g.randomKeys(21, 1)
	return repeat(len(keys), func() (usage, error) {
		key := keys[0]
		keys = keys[1:]
		return b.kith(ctx, nil, g.db, "local", key)
	})
}

func (b *bench) hubRow(ctx context.Context, db *kith.DB) error {
	// The hub has the even nodes, and the odd ones are in pairs.
	const leaves = 1_000_000
	var edges []algo.Edge
	for i := range uint32(leaves) {
		if edges = append(edges, algo.Edge{From: 0, To: 2*i + 2, Weight: 1}); i%2 == 0 {
			edges = append(edges, algo.Edge{From: 2*i + 1, To: 2*i + 3, Weight: 1})
		}
	}
	if err := rig.Load(ctx, db, edges); err != nil {
		return err
	}
	var hub, plain []time.Duration
	for i := range uint32(samples) {
		odd := 2*(i*997%leaves) + 1
		atHub, err1 := rig.Time(func() error { return addEdge(ctx, db, "0", rig.Key(odd)) })
		elsewhere, err2 := rig.Time(func() error { return addEdge(ctx, db, rig.Key(2*i+2), rig.Key((odd+leaves)%(2*leaves))) })
		if err := errors.Join(err1, err2); err != nil {
			return err
		}
		hub, plain = append(hub, atHub), append(plain, elsewhere)
	}
	b.row("One synced insert: at a hub of 1M edges, and at a plain node",
		rig.Show(rig.Median(hub)), rig.Show(rig.Median(plain)), ratio(rig.Median(hub), rig.Median(plain)))
	return nil
}
