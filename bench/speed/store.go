package main

import (
	"context"
	"errors"
	"os"
	"strconv"
	"time"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/bench/internal/rig"
)

// samples is how often each short job is timed.
const samples = 1000

func (b *bench) storeTable(ctx context.Context) error {
	b.header("Graph", "Work", "kith", "Kuzu", "kith over Kuzu")
	return b.eachGraph(ctx, func(g *graph) error {
		if err := b.importRows(ctx, g); err != nil {
			return err
		}
		ours, err := repeat(b.runs, func() (usage, error) {
			return b.kith(ctx, nil, g.db, "detect", "--method", "leiden", "--write", "community")
		})
		if err != nil {
			return err
		}
		theirs, err := b.kuzuJob(ctx, g, "louvain")
		if err != nil {
			return err
		}
		b.storeRow(g, "`detect --method leiden --write`; Kuzu: Louvain, written back", ours, theirs)
		return errors.Join(b.shortRows(ctx, g), os.RemoveAll(b.kuzuDir(g)))
	})
}

func (b *bench) storeRow(g *graph, work string, ours, theirs usage) {
	b.row(g.name, work, ours.String(), theirs.String(), ratio(ours.Wall, theirs.Wall))
}

func (b *bench) importRows(ctx context.Context, g *graph) error {
	ours, err1 := repeat(b.runs, func() (usage, error) { return b.importAfresh(ctx, g) })
	theirs, err2 := repeat(b.runs, func() (usage, error) {
		if err := errors.Join(os.RemoveAll(b.kuzuDir(g)), os.Mkdir(b.kuzuDir(g), 0o700)); err != nil {
			return usage{}, err
		}
		return b.kuzuJob(ctx, g, "import", g.file, strconv.Itoa(g.nodes))
	})
	ourSpace, err3 := diskSpace(g.db)
	theirSpace, err4 := diskSpace(b.kuzuDir(g))
	if err := errors.Join(err1, err2, err3, err4); err != nil {
		return err
	}
	b.storeRow(g, "`import`", ours, theirs)
	b.row(g.name, "Disk space", megabytes(ourSpace), megabytes(theirSpace), ratio(ourSpace, theirSpace))
	return nil
}

// shortRows times calls of the library on a database that has just been opened.
func (b *bench) shortRows(ctx context.Context, g *graph) error {
	keys, ends := g.randomKeys(samples, 1), g.randomKeys(samples+1, 2)
	neighbors, err1 := b.kuzuJob(ctx, g, "neighbors", keys...)
	insert, err2 := b.kuzuJob(ctx, g, "insert", ends...)
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	for _, job := range []struct {
		name   string
		theirs usage
		call   func(db *kith.DB, i int) error
	}{
		{"`Local`; Kuzu: list a node's neighbours", neighbors, func(db *kith.DB, i int) error {
			_, err := db.Local(ctx, keys[i])
			return err
		}},
		{"Query by key; Kuzu: the same neighbours", neighbors, func(db *kith.DB, i int) error {
			return drain(db.Query(ctx, "MATCH (n {key: $key}) RETURN n.community", map[string]any{"key": keys[i]}))
		}},
		{"One synced edge insert", insert, func(db *kith.DB, i int) error { return addEdge(ctx, db, ends[i], ends[i+1]) }},
	} {
		var took time.Duration
		err := withDB(g.db, func(db *kith.DB) (err error) {
			took, err = medianCall(func(i int) error { return job.call(db, i) })
			return err
		})
		if err != nil {
			return err
		}
		b.storeRow(g, job.name, usage{Wall: took}, usage{Wall: job.theirs.Wall})
	}
	// The inserts have changed the graph.
	return os.RemoveAll(g.db)
}

func withDB(dir string, use func(*kith.DB) error, options ...kith.Option) error {
	db, err := kith.Open(dir, options...)
	if err != nil {
		return err
	}
	return errors.Join(use(db), db.Close())
}

func addEdge(ctx context.Context, db *kith.DB, from, to string) error {
	return db.Update(ctx, func(tx *kith.Tx) error { return tx.AddEdge(from, to) })
}

func drain(rows *kith.Rows, err error) error {
	if err != nil {
		return err
	}
	for rows.Next() {
		rows.Values()
	}
	return errors.Join(rows.Err(), rows.Close())
}

func medianCall(call func(i int) error) (time.Duration, error) {
	all, err := repeat(samples, counted(call))
	return all.Wall, err
}

func counted(call func(i int) error) func() (usage, error) {
	calls := 0
	return func() (usage, error) {
		took, err := rig.Time(func() error { return call(calls) })
		calls++
		return usage{Wall: took}, err
	}
}
