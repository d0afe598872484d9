package kith

import (
	"context"
	"fmt"
	"slices"

	"github.com/kithdb/kith/internal/detect"
	"github.com/kithdb/kith/internal/live"
)

// CommunityOf returns the id of a node's community in a labelling. Ids count
// from 1. A node that was added after the labelling went stale has none, which
// is [ErrCommunityNotFound].
func (db *DB) CommunityOf(ctx context.Context, labelling, key string) (int64, error) {
	return read(ctx, db, func(tx *Tx) (int64, error) { return tx.CommunityOf(labelling, key) })
}

// CommunityOf is [DB.CommunityOf] within the transaction.
func (tx *Tx) CommunityOf(labelling, key string) (int64, error) {
	index, err := tx.store.Index(labelling)
	if err != nil {
		return 0, err
	}
	tx.store.PrefetchKeys(key)
	id, err := tx.store.Lookup(key)
	if err != nil {
		return 0, err
	}
	community := index.Of(id)
	if err := tx.store.Err(); err != nil || community != 0 {
		return int64(community), err
	}
	return 0, fmt.Errorf("%w: node %q is newer than the labelling %q, which is stale: refresh it", ErrCommunityNotFound, key, labelling)
}

// Members returns the keys of a community's members.
func (db *DB) Members(ctx context.Context, labelling string, community int64) ([]string, error) {
	return read(ctx, db, func(tx *Tx) ([]string, error) { return tx.Members(labelling, community) })
}

// Members is [DB.Members] within the transaction.
func (tx *Tx) Members(labelling string, community int64) ([]string, error) {
	if _, err := tx.store.Index(labelling); err != nil {
		return nil, err
	}
	keys, err := tx.keys(slices.Collect(tx.store.Members(labelling, community)))
	if err == nil && len(keys) == 0 {
		return nil, fmt.Errorf("%w: labelling %q has no community %d", ErrCommunityNotFound, labelling, community)
	}
	return keys, err
}

// Communities lists a labelling's communities, largest first.
func (db *DB) Communities(ctx context.Context, labelling string) ([]Community, error) {
	return read(ctx, db, func(tx *Tx) ([]Community, error) { return tx.Communities(labelling) })
}

// Communities is [DB.Communities] within the transaction.
func (tx *Tx) Communities(labelling string) ([]Community, error) {
	return tx.store.Communities(labelling)
}

// Labelling describes one labelling. [DB.Stats] lists them all.
func (db *DB) Labelling(ctx context.Context, name string) (Labelling, error) {
	return read(ctx, db, func(tx *Tx) (Labelling, error) { return tx.Labelling(name) })
}

// Labelling is [DB.Labelling] within the transaction.
func (tx *Tx) Labelling(name string) (Labelling, error) {
	if _, err := tx.store.Index(name); err != nil {
		return Labelling{}, err
	}
	all, err := tx.store.Labellings()
	if err != nil {
		return Labelling{}, err
	}
	return all[slices.IndexFunc(all, func(l Labelling) bool { return l.Name == name })], nil
}

// Refresh runs Detect again as it made a labelling, and writes the result under
// the same name. A live labelling stays live, and [Live] makes any other so.
func (db *DB) Refresh(ctx context.Context, labelling string, options ...Option) (*DetectResult, error) {
	s, err := gather(callRefresh, "Refresh", options)
	if err != nil {
		return nil, err
	}
	return read(ctx, db, func(tx *Tx) (*DetectResult, error) {
		index, err := tx.store.Index(labelling)
		if err != nil {
			return nil, err
		}
		spec, err := detect.SpecOf(index.Meta)
		if err != nil {
			return nil, fmt.Errorf("refresh labelling %q: %w", labelling, err)
		}
		s.method, s.params, s.view, s.seed, s.runs = index.Method, spec.Params.Map(), spec.View, spec.Seed, spec.Runs
		s.write, s.live = labelling, s.live || index.Live
		return tx.detect(ctx, s, true)
	})
}

// Freeze stops commits from keeping a labelling right. It keeps its values, and
// is stale after the next change, or at once if repair was pending.
func (db *DB) Freeze(ctx context.Context, labelling string) error {
	return db.Update(ctx, func(tx *Tx) error {
		index, err := tx.store.Index(labelling)
		if err == nil {
			index.Stale, index.Live = index.Stale || index.Pending(), false
		}
		return err
	})
}

// Drop removes a labelling.
func (db *DB) Drop(ctx context.Context, labelling string) error {
	return db.Update(ctx, func(tx *Tx) error { return tx.store.DropLabelling(labelling) })
}

// Settle finishes the repair that commits have left pending in live labellings,
// in as many short commits as it takes, and returns what they changed. It skips
// a labelling whose method this program does not have.
func (db *DB) Settle(ctx context.Context) (changes []Change, err error) {
	for {
		pending, err := read(ctx, db, (*Tx).repairPending)
		if err != nil || !pending {
			return changes, err
		}
		err = db.Update(ctx, func(tx *Tx) error {
			tx.OnCommit(func(change Change) {
				if change.Position != 0 {
					changes = append(changes, change)
				}
			})
			return nil
		})
		if err != nil {
			return changes, err
		}
	}
}

func (tx *Tx) repairPending() (bool, error) {
	all, err := tx.store.Labellings()
	for _, l := range all {
		if index, err := tx.store.Index(l.Name); err == nil && l.Pending && live.CanFollow(index.Meta) {
			return true, nil
		}
	}
	return false, err
}
