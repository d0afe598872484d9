package kith

import (
	"context"
	"fmt"
	"strings"
)

// CheckError lists the faults that Check found. It wraps [ErrCorrupt].
type CheckError struct {
	Faults []string
}

func (e *CheckError) Error() string {
	return fmt.Sprintf("%v: %s", ErrCorrupt, strings.Join(e.Faults, "; "))
}

func (e *CheckError) Unwrap() error { return ErrCorrupt }

// Check reads one snapshot whole, and confirms that its indexes, both directions
// of every edge, its totals and its labellings agree. If they do not, it returns
// a [*CheckError].
func (db *DB) Check(ctx context.Context) error {
	faults, err := read(ctx, db, func(tx *Tx) ([]string, error) { return tx.store.Check() })
	if len(faults) > 0 {
		return &CheckError{faults}
	}
	return err
}

// Rebuild derives again, atomically, all that Check compares, from the keys,
// properties, outgoing edges and each node's community.
func (db *DB) Rebuild(ctx context.Context) error { return db.store.Rebuild(ctx) }
