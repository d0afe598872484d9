package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"sync"
	"time"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/bench/internal/rig"
)

func (b *bench) coresTable(ctx context.Context) error {
	g, err := b.lastGraph(ctx)
	if err != nil {
		return err
	}
	b.header("Work on "+g.name, "One core", fmt.Sprint(runtime.NumCPU(), " cores"), "Gain")
	gain := func(work string, job func(cores int) (time.Duration, error)) error {
		one, err1 := job(1)
		all, err2 := job(runtime.NumCPU())
		b.row(work, rig.Show(one), rig.Show(all), ratio(one, all))
		return errors.Join(err1, err2)
	}
	err = gain("`import`", func(cores int) (time.Duration, error) {
		if err := os.Setenv("GOMAXPROCS", fmt.Sprint(cores)); err != nil {
			return 0, err
		}
		used, err := repeat(b.runs, func() (usage, error) { return b.importAfresh(ctx, g) })
		return used.Wall, err
	})
	for _, method := range []string{"lpa", "louvain", "leiden", "elp"} {
		err = errors.Join(err, gain("`"+method+"`", func(cores int) (time.Duration, error) {
			d, err := b.detect(ctx, g, fmt.Sprint(method, " --threads ", cores))
			return d.Wall, err
		}))
	}
	if err != nil {
		return err
	}
	return errors.Join(withDB(g.db, func(db *kith.DB) error {
		keys := g.randomKeys(4*samples, 3)
		if _, err := locals(ctx, db, keys, runtime.NumCPU()); err != nil {
			return err
		}
		err := gain("4,000 warm `Local` calls", func(cores int) (time.Duration, error) { return locals(ctx, db, keys, cores) })
		return errors.Join(err, b.besideWriter(ctx, db, g, keys))
	}), os.RemoveAll(g.db))
}

func locals(ctx context.Context, db *kith.DB, keys []string, readers int) (time.Duration, error) {
	return rig.Time(func() error {
		var group sync.WaitGroup
		failures := make([]error, readers)
		for reader := range readers {
			group.Go(func() {
				for i := reader; i < len(keys) && failures[reader] == nil; i += readers {
					_, failures[reader] = db.Local(ctx, keys[i])
				}
			})
		}
		group.Wait()
		return errors.Join(failures...)
	})
}

func (b *bench) besideWriter(ctx context.Context, db *kith.DB, g *graph, keys []string) error {
	writing, stop := context.WithCancel(ctx)
	ended := make(chan error)
	go func() {
		var err error
		for seed := uint64(0); err == nil; seed++ {
			ends := g.randomKeys(2, 100+seed)
			err = addEdge(writing, db, ends[0], ends[1])
		}
		ended <- err
	}()
	took, err := locals(ctx, db, keys, 1)
	stop()
	if failure := <-ended; !errors.Is(failure, context.Canceled) {
		return failure
	}
	b.row("The same from one reader, beside a busy writer", "", rig.Show(took), "")
	return err
}
