package kith

import (
	"context"

	"github.com/kithdb/kith/store"
)

type (
	// Loader gathers the nodes and edges of one [DB.Load].
	Loader = store.Loader
	// Loaded counts what a load held.
	Loaded = store.Loaded
)

// Load is the bulk path: it stores all that fill adds to the Loader, of any
// size, or nothing. Rows of one edge add their weights, and the edge then
// replaces any that is stored. An edge's Weight is taken as given, 0 included.
// Other writers go on while fill runs.
func (db *DB) Load(ctx context.Context, fill func(*Loader) error, options ...Option) (Loaded, error) {
	s, err := gather(callLoad, "Load", options)
	if err != nil {
		return Loaded{}, err
	}
	return db.load(ctx, s, false, fill)
}

// load only counts if dryRun is set. fill may still change s.undirected.
func (db *DB) load(ctx context.Context, s *settings, dryRun bool, fill func(*Loader) error) (Loaded, error) {
	load := db.store.Load
	if dryRun {
		load = store.CountLoad
	}
	return load(ctx, db.memory.work(), func(loader *Loader) (options store.LoadOptions, err error) {
		if err = fill(loader); err == nil && !dryRun {
			options.Progress = s.stage("storing")
		}
		options.Undirected = s.undirected
		return options, err
	})
}
