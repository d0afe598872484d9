package kith

import (
	"context"
	"iter"
)

// Position returns the position of the last [Change] that the transaction sees.
// Read a labelling and Position in one View, then follow the changes after it.
func (tx *Tx) Position() uint64 { return tx.store.Position() }

// OnCommit has notify called with what this Update did to the labellings, once
// it is committed and before it returns. In a View it is never called.
func (tx *Tx) OnCommit(notify func(Change)) { tx.store.OnCommit(notify) }

// Changes returns the changes to labellings after a position, in commit order.
// The database keeps the last 10,000, or fewer if they take more than 4 MiB;
// for an older position it fails with [ErrPositionLost].
func (db *DB) Changes(ctx context.Context, after uint64) ([]Change, error) {
	return read(ctx, db, func(tx *Tx) ([]Change, error) { return tx.store.ChangesAfter(after) })
}

// Watch yields what Changes returns, and then each later change once it is
// committed, by any process. It ends by yielding an error, such as ctx's.
func (db *DB) Watch(ctx context.Context, after uint64) iter.Seq2[Change, error] {
	return db.store.Watch(ctx, after)
}
