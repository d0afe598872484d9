package kith

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/kithdb/kith/plugin"
	"github.com/kithdb/kith/query"
)

// Query runs one statement of the query language. params holds the values of
// its $parameters, and may be nil. A fault at a place in the text is a [*query.Error].
//
// A statement that only reads has a snapshot of its own, and computes each row
// when [Rows.Next] asks for it. One that writes is one Update, which has
// committed when Query returns.
//
// A statement may hold [query.DefaultMemory], or what [Memory] leaves for one
// piece of work. Beyond that it fails with [query.ErrMemory].
func (db *DB) Query(ctx context.Context, text string, params map[string]any) (*Rows, error) {
	statement, err := query.Parse(text)
	if err != nil {
		return nil, err
	}
	if !statement.Writes(params) {
		return streamRows(func(rows *Rows) error {
			return db.View(ctx, func(tx *Tx) error { return tx.stream(statement, params, rows) })
		})
	}
	var rows *Rows
	err = db.Update(ctx, func(tx *Tx) (err error) {
		rows, err = tx.runWhole(statement, params)
		return err
	})
	if err != nil {
		return nil, err
	}
	return rows, nil
}

// Query is [DB.Query] within the transaction, whose uncommitted writes it sees.
//
// In a View the rows stream, and end with the View. In an Update the statement
// has finished when Query returns, so the caller may write while reading its
// rows. If a statement that writes fails after it has begun to run, the whole
// Update fails, whatever its function returns.
func (tx *Tx) Query(text string, params map[string]any) (*Rows, error) {
	statement, err := query.Parse(text)
	switch {
	case err != nil:
		return nil, err
	case tx.store.Err() != nil:
		return nil, tx.store.Err()
	case tx.store.Writable():
		return tx.runWhole(statement, params)
	case statement.Writes(params):
		return nil, fmt.Errorf("%w in a View: a statement that writes needs an Update", ErrReadOnly)
	}
	return streamRows(func(rows *Rows) error { return tx.stream(statement, params, rows) })
}

func (tx *Tx) queryOptions(params map[string]any, columns func([]string)) query.Options {
	return query.Options{
		Params: params, Memory: tx.db.memory.work(), Columns: columns,
		Env: func() plugin.Env { return &procedureEnv{tx: tx} },
	}
}

// runWhole runs a statement to its end, and keeps its rows.
func (tx *Tx) runWhole(statement *query.Statement, params map[string]any) (_ *Rows, err error) {
	rows, begun := &Rows{}, false
	options := tx.queryOptions(params, func(names []string) { rows.columns, begun = names, true })
	options.Retain = true
	rows.counts, err = statement.Run(tx.store.Context(), tx.store, options, func(row []any) error {
		rows.ready = append(rows.ready, row)
		return nil
	})
	if err == nil {
		return rows, nil
	}
	if begun && statement.Writes(params) {
		tx.store.Fail(fmt.Errorf("a statement failed, so the Update cannot commit: %w", err))
	}
	return nil, err
}

// stream runs a statement in step with the reader of its rows.
func (tx *Tx) stream(statement *query.Statement, params map[string]any, rows *Rows) error {
	ctx := tx.store.Context()
	options := tx.queryOptions(params, func(names []string) { rows.columns = names })
	_, err := statement.Run(ctx, tx.store, options, func(row []any) error {
		if rows.handOver(row, ctx.Done()) {
			return nil
		}
		// The caller may be using the Tx now, so the reason comes from its context.
		if cause := context.Cause(ctx); errors.Is(cause, ErrTxDone) || errors.Is(cause, ErrClosed) {
			return cause
		}
		return cmp.Or(ctx.Err(), errRowsClosed)
	})
	return err
}
