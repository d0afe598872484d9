package kith

import (
	"context"
	"io"
)

// Backup writes one snapshot as a checksummed stream, which any backend can
// restore. Commits go on meanwhile.
func (db *DB) Backup(ctx context.Context, w io.Writer) error { return db.store.Backup(ctx, w) }

// Overwrite lets Restore replace a database that is not empty. For Restore.
func Overwrite() Option {
	return option("Overwrite", callRestore, func(s *settings) { s.overwrite = true })
}

// Restore replaces the whole database with a backup, or leaves it as it was. A
// stream that is cut short or damaged is [ErrBadBackup].
func (db *DB) Restore(ctx context.Context, r io.Reader, options ...Option) error {
	s, err := gather(callRestore, "Restore", options)
	if err != nil {
		return err
	}
	return db.store.Restore(ctx, r, s.overwrite)
}
