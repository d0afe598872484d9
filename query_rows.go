package kith

import (
	"errors"
	"fmt"
	"slices"

	"github.com/kithdb/kith/query"
)

var errRowsClosed = errors.New("the rows were closed")

// Rows is the result of a statement. It is for one goroutine at a time.
//
// Rows that stream hold a snapshot until Next returns false, they are closed,
// the query's context is done or the DB is closed.
type Rows struct {
	columns []string
	counts  query.Counts
	// ready holds the rows that are computed and not yet read.
	ready   [][]any
	current []any
	err     error

	// A streaming statement runs in a goroutine, but only while Next waits for it.
	// It sends a row on computed and waits on resume. At its end it sets outcome
	// and closes computed.
	computed chan []any
	resume   chan struct{}
	outcome  error
}

// streamRows starts run, and waits for its first row or its end.
func streamRows(run func(*Rows) error) (*Rows, error) {
	r := &Rows{computed: make(chan []any, 1), resume: make(chan struct{}, 1)}
	go func() {
		defer close(r.computed)
		// No caller could recover a panic in this goroutine.
		r.outcome = errors.New("the statement's goroutine was ended")
		defer func() {
			if cause := recover(); cause != nil {
				r.outcome = fmt.Errorf("the statement panicked: %v", cause)
			}
		}()
		r.outcome = run(r)
	}()
	if first := r.await(); first != nil {
		r.ready = [][]any{first}
	} else if r.err != nil {
		return nil, r.err
	}
	return r, nil
}

// handOver gives the reader a row, and reports whether it wants another.
func (r *Rows) handOver(row []any, done <-chan struct{}) (more bool) {
	r.computed <- row
	select {
	case _, more = <-r.resume:
	case <-done:
	}
	return more
}

// await returns the statement's next row, or nil at its end.
func (r *Rows) await() []any {
	row, ok := <-r.computed
	if !ok {
		r.err, r.computed = r.outcome, nil
	}
	return row
}

// Next moves to the next row. It returns false after the last one and after an
// error, which [Rows.Err] tells apart.
func (r *Rows) Next() bool {
	switch {
	case len(r.ready) > 0:
		r.current, r.ready[0], r.ready = r.ready[0], nil, r.ready[1:]
	case r.computed != nil:
		r.resume <- struct{}{}
		r.current = r.await()
	default:
		r.current = nil
	}
	return r.current != nil
}

// Columns returns the names of the columns. A statement without RETURN has none.
func (r *Rows) Columns() []string { return slices.Clone(r.columns) }

// Values returns the current row, which the caller may keep. Each value is nil,
// a bool, an int64, a float64, a string, a [Node], an [Edge], or a []any or a
// map[string]any of such.
func (r *Rows) Values() []any { return r.current }

// Counts says what the statement changed.
func (r *Rows) Counts() query.Counts { return r.counts }

// Err returns the error that ended the rows early, if any.
func (r *Rows) Err() error { return r.err }

// Close stops the statement and releases its snapshot. It may be called more
// than once, and returns what [Rows.Err] does.
func (r *Rows) Close() error {
	if r.computed != nil {
		close(r.resume)
		<-r.computed
	}
	r.computed, r.ready, r.current = nil, nil, nil
	return r.err
}
