package pgkv

import (
	"context"
	"errors"
	"fmt"

	"github.com/dustin/go-humanize"
	"github.com/jackc/pgx/v5"

	"github.com/kithdb/kith/store/kv"
)

const (
	// maxCommitSize bounds the keys and values of a Commit, which travel as one message.
	maxCommitSize = 64 << 20

	// Fewer writes than copyFrom are not worth the round trips of COPY.
	copyFrom = 64
)

// writer is a transaction that has locked the turn row.
type writer struct {
	*tx
	staged bool
}

// columns is writes in the form that the statements take.
type columns struct {
	keys, values, deleted [][]byte
}

func columnsOf(writes []kv.Write) columns {
	var c columns
	for _, w := range writes {
		if w.Value == nil {
			c.deleted = append(c.deleted, w.Key)
		} else {
			c.keys, c.values = append(c.keys, w.Key), append(c.values, w.Value)
		}
	}
	return c
}

func (w *writer) batchOf(c columns) *pgx.Batch {
	batch := &pgx.Batch{}
	if len(c.deleted) > 0 {
		batch.Queue(w.store.sql.remove, c.deleted)
	}
	if len(c.keys) > 0 {
		batch.Queue(w.store.sql.upsert, c.keys, c.values)
	}
	return batch
}

func (w *writer) Stage(ctx context.Context, writes []kv.Write) error {
	return w.use(ctx, func(ctx context.Context) error {
		if err := kv.CheckWrites(writes); err != nil || len(writes) == 0 {
			return err
		}
		w.staged, w.aheadKey = true, nil
		err := w.stage(ctx, columnsOf(writes))
		if err != nil {
			w.finish() // no Commit may succeed without all that was staged
		}
		return err
	})
}

func (w *writer) stage(ctx context.Context, c columns) error {
	if len(c.keys) < copyFrom {
		return w.conn.SendBatch(ctx, w.batchOf(c)).Close()
	}
	// COPY cannot replace a row.
	if _, err := w.conn.Exec(ctx, w.store.sql.remove, append(c.deleted, c.keys...)); err != nil {
		return err
	}
	row := make([]any, 2)
	_, err := w.conn.CopyFrom(ctx, pgx.Identifier{w.store.sql.table}, []string{"key", "value"},
		pgx.CopyFromSlice(len(c.keys), func(i int) ([]any, error) {
			row[0], row[1] = c.keys[i], c.values[i]
			return row, nil
		}))
	return err
}

func (w *writer) Commit(ctx context.Context, writes []kv.Write) error {
	return w.use(ctx, func(ctx context.Context) error {
		if err := checkSize(writes); err != nil {
			return err
		}
		defer w.finish()
		if err := kv.CheckWrites(writes); err != nil || (len(writes) == 0 && !w.staged) {
			return err
		}
		return w.commit(ctx, columnsOf(writes))
	})
}

func checkSize(writes []kv.Write) error {
	var size uint64
	for _, w := range writes {
		size += uint64(len(w.Key) + len(w.Value))
	}
	if size > maxCommitSize {
		return fmt.Errorf("%w: %s, where the limit is %s", kv.ErrTooLarge, humanize.IBytes(size), humanize.IBytes(maxCommitSize))
	}
	return nil
}

var errRolledBack = errors.New("the server rolled the transaction back, after an earlier statement failed")

// commit sends the writes and COMMIT together, once.
func (w *writer) commit(ctx context.Context, c columns) error {
	if conn := w.conn.Conn(); conn.IsClosed() || conn.PgConn().TxStatus() != 'T' {
		return errRolledBack
	}
	c.keys, c.values = append(c.keys, turnKey), append(c.values, encodeTurn(w.commits+1))
	batch := w.batchOf(c)
	batch.Queue("COMMIT")
	err := w.conn.SendBatch(ctx, batch).Close()
	if wasRefused(err) {
		return err
	}
	w.store.see(w.commits + 1)
	if err != nil {
		return fmt.Errorf("%w: %w", kv.ErrUnknownOutcome, err)
	}
	return nil
}
