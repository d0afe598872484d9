package kith

import (
	"context"
	"errors"
	"fmt"

	"github.com/kithdb/kith/internal/detect"
	"github.com/kithdb/kith/plugin"
)

// Seed fixes the method's random choices; the default is 1. For Detect.
func Seed(seed uint64) Option { return option("Seed", callDetect, func(s *settings) { s.seed = seed }) }

// Runs tries this many seeds, from Seed on, and keeps the best result by the
// method's own measure. For Detect.
func Runs(runs int) Option {
	return checkedOption("Runs", callDetect, runs >= 1, "1 or more", func(s *settings) { s.runs = runs })
}

// Threads bounds the cores in use; 0 means all. The result does not depend on
// it. For Detect and Refresh.
func Threads(threads int) Option {
	return checkedOption("Threads", callDetect|callRefresh, threads >= 0, "0 or more", func(s *settings) { s.threads = threads })
}

// Write stores the result as the labelling of this name, atomically in place of
// any earlier one, whose ids pass to the communities that overlap them most.
// For Detect.
func Write(name string) Option {
	return checkedOption("Write", callDetect, name != "", "a name", func(s *settings) { s.write = name })
}

// Live has every later commit keep the labelling right. For Detect with Write,
// and for Refresh.
func Live() Option {
	return option("Live", callDetect|callRefresh, func(s *settings) { s.live = true })
}

// Detect partitions the whole graph. It computes on a snapshot, so writers go
// on meanwhile; a labelling that it writes catches up with them if it is live,
// and is stale if not.
func (db *DB) Detect(ctx context.Context, options ...Option) (*DetectResult, error) {
	s, err := gather(callDetect, "Detect", options)
	if err != nil {
		return nil, err
	}
	return read(ctx, db, func(tx *Tx) (*DetectResult, error) { return tx.detect(ctx, s, true) })
}

// Detect is [DB.Detect] within the transaction. [Write] needs an Update, which
// keeps other writers waiting while it computes.
func (tx *Tx) Detect(options ...Option) (*DetectResult, error) {
	s, err := gather(callDetect, "Detect", options)
	if err != nil {
		return nil, err
	}
	return tx.detect(tx.store.Context(), s, false)
}

// detect computes on tx. It writes there too, or apart in an Update of its own.
func (tx *Tx) detect(ctx context.Context, s *settings, apart bool) (*DetectResult, error) {
	spec, err := tx.planDetect(s, apart)
	if err != nil {
		return nil, err
	}
	// The transaction's end, as at Close, stops the method too.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(tx.store.Context(), cancel)()
	spec.Progress = s.stage("detecting")
	outcome, err := detect.Compute(ctx, tx.store, spec)
	if over := (*detect.OverBudget)(nil); errors.As(err, &over) {
		needed := float64(over.Need) * float64(tx.db.memory) / float64(tx.db.memory.work())
		return nil, fmt.Errorf("%w: method %s needs a budget of %.0f MiB on this graph, and has %d MiB",
			ErrOverBudget, over.Method, needed/(1<<20)+1, tx.db.memory>>20)
	}
	if err != nil {
		return nil, err
	}
	result, err := newDetectResult(tx.store, outcome)
	if err != nil {
		return nil, err
	}
	write := func(writer *Tx) (err error) {
		s.stage("writing")
		result.ids, err = outcome.Write(writer.store, tx.store, s.write, s.live)
		return err
	}
	switch result.Labelling = s.write; {
	case s.write == "":
		var last uint32
		result.ids = make([]uint32, outcome.Communities)
		outcome.Number(result.ids, func() uint32 { last++; return last })
	case apart:
		err = tx.db.Update(ctx, write)
	default:
		err = write(tx)
	}
	if err != nil {
		return nil, err
	}
	return result, nil
}

// planDetect refuses, before the long work, all that can be refused.
func (tx *Tx) planDetect(s *settings, apart bool) (spec detect.Spec, err error) {
	spec = detect.Spec{View: s.view, Seed: s.seed, Runs: s.runs, Threads: s.threads, Memory: tx.db.memory.work()}
	if spec.Detector, err = plugin.LookupDetector(s.method); err != nil {
		return spec, err
	}
	if spec.Params, err = plugin.ParseParams(spec.Detector.Params, s.params); err != nil {
		return spec, fmt.Errorf("method %s: %w", s.method, err)
	}
	// A live labelling may wait for edges of a type that has none yet.
	if err := tx.store.CheckView(s.view); err != nil && !s.live {
		return spec, err
	}
	switch {
	case s.write == "" && s.live:
		return spec, fmt.Errorf("%w: Live needs Write, to name the labelling", ErrBadOption)
	case s.write == "":
		return spec, tx.store.Err()
	case tx.db.readOnly || !apart && !tx.store.Writable():
		return spec, fmt.Errorf("write labelling %q: %w", s.write, ErrReadOnly)
	}
	meta, err := spec.Meta(s.write, s.live)
	if err != nil {
		return spec, err
	}
	return spec, tx.store.CheckLabelling(meta)
}
