package paged

import (
	"errors"
	"math/rand/v2"

	"github.com/kithdb/kith/store/kv"
)

// AllowFork lets a commit that the backend finds too large go through a new
// generation instead, at the cost of copying the database.
func (tx *Tx) AllowFork() { tx.mayFork = true }

// commit tries ever costlier ways to make the changes atomic.
func (tx *Tx) commit() error {
	if err := tx.Err(); err != nil {
		return err
	}
	if tx.staged {
		tx.stageHidden()
	}
	err := tx.tryCommit()
	if errors.Is(err, kv.ErrTooLarge) && (tx.forked || len(tx.fresh) > 0) {
		tx.stageHidden()
		err = tx.tryCommit()
	}
	if errors.Is(err, kv.ErrTooLarge) && tx.mayFork && !tx.forked {
		tx.Fork()
		tx.stageHidden()
		err = tx.tryCommit()
	}
	return err
}

func (tx *Tx) tryCommit() error {
	if err := tx.Err(); err != nil {
		return err
	}
	if len(tx.dirty) == 0 && !tx.headChanged {
		// An application may have written its own keys in the backend's transaction.
		return tx.call(func() error { return tx.writer.Commit(tx.ctx, nil) })
	}
	db, from, next := tx.db, tx.head.version(), tx.head
	next.Sequence++
	if from != db.last || from.Epoch == 0 || tx.rebased {
		next.Epoch = rand.Uint64() | 1
	}
	encoded, err := next.encode()
	if err != nil {
		return err
	}
	if len(encoded) > kv.MaxValueSize {
		return errors.New("the names of edge types and labellings take more than 1 MB")
	}
	writes := make([]kv.Write, 0, len(tx.dirty)+1)
	for key, page := range tx.dirty {
		writes = append(writes, kv.Write{Key: key.encode(next.Generation), Value: page})
	}
	writes = append(writes, kv.Write{Key: headKey(), Value: encoded})

	db.last = Version{}
	if !tx.rebased {
		db.cache.prepare(from, next.version(), tx.dirty)
	}
	err = tx.call(func() error { return tx.writer.Commit(tx.ctx, writes) })
	db.cache.finish(err == nil)
	if err == nil {
		db.last, tx.committed = next.version(), true
	}
	return err
}
