package main

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/bench/internal/rig"
)

// scaleTable runs each job once on two sizes of graph, under one memory budget.
func (b *bench) scaleTable(ctx context.Context) error {
	small, err := b.underBudget(ctx, "10M")
	if err != nil {
		return err
	}
	large, err := b.underBudget(ctx, "100M")
	if err != nil {
		return err
	}
	b.header("With `--memory 2GiB`", "10M", "100M", "Growth", "Peak private memory at 100M")
	for i, work := range []string{"`import`", "`detect --method lpa --write`", "`Local`, the first 1,000 calls", "`Local`, after 10,000 calls"} {
		memory := ""
		if large[i].Private > 0 {
			memory = megabytes(large[i].Private)
		}
		b.row(work, rig.Show(small[i].Wall), rig.Show(large[i].Wall), ratio(large[i].Wall, small[i].Wall), memory)
	}
	return nil
}

func (b *bench) underBudget(ctx context.Context, name string) (used [4]usage, err error) {
	g, err := b.written(ctx, name)
	if err != nil {
		return used, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(g.db)) }()
	if used[0], err = b.importAfresh(ctx, g, "--memory", "2GiB"); err != nil {
		return used, err
	}
	if used[1], err = b.kith(ctx, nil, g.db, "--memory", "2GiB", "detect", "--method", "lpa", "--write", "community"); err != nil {
		return used, err
	}
	const warming = 10_000
	keys := g.randomKeys(warming+samples, 1)
	err = withDB(g.db, func(db *kith.DB) (err error) {
		local := func(keys []string) (time.Duration, error) {
			return medianCall(func(i int) error {
				_, err := db.Local(ctx, keys[i])
				return err
			})
		}
		if used[2].Wall, err = local(keys); err != nil {
			return err
		}
		if _, err := locals(ctx, db, keys[samples:warming], 1); err != nil {
			return err
		}
		used[3].Wall, err = local(keys[warming:])
		return err
	}, kith.Memory(2<<30))
	return used, err
}
