package store

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
)

// Backup writes one snapshot as a checksummed stream that any backend can
// restore. Commits go on meanwhile.
func (s *Store) Backup(ctx context.Context, w io.Writer) error {
	return s.View(ctx, func(tx *Tx) error { return tx.pages.Backup(w) })
}

// Restore replaces the whole database with a backup, or leaves it as it was.
// Unless overwrite is set, it refuses a database that has nodes or labellings.
func (s *Store) Restore(ctx context.Context, r io.Reader, overwrite bool) error {
	return s.Update(ctx, func(tx *Tx) (err error) {
		if !overwrite && (tx.root.Nodes > 0 || len(tx.root.Labellings) > 0) {
			return fmt.Errorf("%w (nodes: %d, labellings: %d)", ErrNotEmpty, tx.root.Nodes, len(tx.root.Labellings))
		}
		position := tx.Position()
		if err := tx.pages.Restore(r); err != nil {
			return err
		}
		if tx.root, err = decodeRoot(tx.pages.Root()); err != nil {
			return fmt.Errorf("%w: its root record is malformed", ErrBadBackup)
		}
		for _, meta := range tx.root.Labellings {
			if !slices.Contains(tx.pages.Owners()[1:], meta.Owner) {
				return fmt.Errorf("%w: the labelling %q has no pages", ErrBadBackup, meta.Name)
			}
		}
		tx.root.Lineage = rand.Uint64()
		// A position in the history that is replaced must not resume in another.
		if position > 0 {
			tx.restartFeed(max(position, tx.Position()) + 1)
		}
		// What is restored is what was backed up, pending repair included.
		tx.following = true
		return tx.Err()
	})
}
