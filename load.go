package kith

import (
	"context"
	"errors"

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
// Writers wait only once fill has returned.
func (db *DB) Load(ctx context.Context, fill func(*Loader) error, options ...Option) (Loaded, error) {
	s, err := gather(callLoad, "Load", options)
	if err != nil {
		return Loaded{}, err
	}
	return db.load(ctx, s, false, fill)
}

// load only counts if dryRun is set. fill may still change s.undirected.
func (db *DB) load(ctx context.Context, s *settings, dryRun bool, fill func(*Loader) error) (loaded Loaded, err error) {
	if db.readOnly && !dryRun {
		return Loaded{}, ErrReadOnly
	}
	loader := store.NewLoader(db.memory.work())
	defer func() { err = errors.Join(err, loader.Close()) }()
	if err := fill(loader); err != nil {
		return Loaded{}, err
	}
	if dryRun {
		return loader.Count(ctx, s.undirected)
	}
	return db.store.Load(ctx, loader, store.LoadOptions{Undirected: s.undirected, Progress: s.stage("storing")})
}
