package kvtest

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/kithdb/kith/store/kv"
)

// ErrInjected is the error of a call that [Faulty.FailAt] chose.
var ErrInjected = errors.New("injected storage failure")

// Counts says how much a [Faulty] has been used.
type Counts struct {
	// Calls is the sum of the six counts below it.
	Calls int

	Snapshots, Begins int
	Gets              int // Get and GetMany
	Scans             int
	Stages, Commits   int

	KeysRead, KeysWritten int

	// Open is the number of Readers and Writers not yet released.
	Open int
}

// Faulty wraps a store, counts its calls and makes chosen ones fail. It is safe
// for concurrent use.
type Faulty struct {
	kv.Store

	mu          sync.Mutex
	counts      Counts
	untilFault  int
	failed      bool
	doubtNext   bool
	applyDoubt  bool
	commitLimit int
}

// Wrap returns a wrapper of store that fails nothing until told to.
func Wrap(store kv.Store) *Faulty {
	return &Faulty{Store: store}
}

// Counts returns the use so far.
func (f *Faulty) Counts() Counts {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.counts
}

// FailAt makes the n-th call from now return [ErrInjected] and do nothing. The
// next call is number 1; 0 cancels a pending failure. To fail each call of an
// operation in turn, raise n until [Faulty.Failed] stays false.
func (f *Faulty) FailAt(n int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.untilFault, f.failed = n, false
}

// Failed reports whether the call chosen by the last FailAt was reached.
func (f *Faulty) Failed() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.failed
}

// DoubtNextCommit makes the next Commit return [kv.ErrUnknownOutcome], having
// applied its writes or not.
func (f *Faulty) DoubtNextCommit(apply bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.doubtNext, f.applyDoubt = true, apply
}

// LimitCommits makes Commit return [kv.ErrTooLarge] when its keys and values
// hold more than size bytes. 0 lifts the limit.
func (f *Faulty) LimitCommits(size int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.commitLimit = size
}

// call counts one call, in total and in its own counter, and says if it fails.
func (f *Faulty) call(counter *int) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.counts.Calls++
	*counter++
	if f.untilFault == 0 {
		return nil
	}
	if f.untilFault--; f.untilFault > 0 {
		return nil
	}
	f.failed = true
	return ErrInjected
}

func (f *Faulty) add(counter *int, n int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	*counter += n
}

// Snapshot implements [kv.Store].
func (f *Faulty) Snapshot(ctx context.Context) (kv.Reader, error) {
	if err := f.call(&f.counts.Snapshots); err != nil {
		return nil, err
	}
	r, err := f.Store.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	f.add(&f.counts.Open, 1)
	return &faultyReader{f: f, reader: r}, nil
}

// Begin implements [kv.Store].
func (f *Faulty) Begin(ctx context.Context) (kv.Writer, error) {
	if err := f.call(&f.counts.Begins); err != nil {
		return nil, err
	}
	w, err := f.Store.Begin(ctx)
	if err != nil {
		return nil, err
	}
	f.add(&f.counts.Open, 1)
	return &faultyWriter{faultyReader: faultyReader{f: f, reader: w}, writer: w}, nil
}

type faultyReader struct {
	f        *Faulty
	reader   kv.Reader
	released sync.Once
}

func (r *faultyReader) Get(ctx context.Context, key []byte) ([]byte, error) {
	if err := r.f.call(&r.f.counts.Gets); err != nil {
		return nil, err
	}
	r.f.add(&r.f.counts.KeysRead, 1)
	return r.reader.Get(ctx, key)
}

func (r *faultyReader) GetMany(ctx context.Context, keys [][]byte) ([][]byte, error) {
	if err := r.f.call(&r.f.counts.Gets); err != nil {
		return nil, err
	}
	r.f.add(&r.f.counts.KeysRead, len(keys))
	return r.reader.GetMany(ctx, keys)
}

func (r *faultyReader) Scan(ctx context.Context, start, end []byte, visit func(key, value []byte) error) error {
	if err := r.f.call(&r.f.counts.Scans); err != nil {
		return err
	}
	return r.reader.Scan(ctx, start, end, func(key, value []byte) error {
		r.f.add(&r.f.counts.KeysRead, 1)
		return visit(key, value)
	})
}

func (r *faultyReader) Release() {
	r.released.Do(func() { r.f.add(&r.f.counts.Open, -1) })
	r.reader.Release()
}

type faultyWriter struct {
	faultyReader
	writer kv.Writer
}

func (w *faultyWriter) Stage(ctx context.Context, writes []kv.Write) error {
	if err := w.f.call(&w.f.counts.Stages); err != nil {
		return err
	}
	w.f.add(&w.f.counts.KeysWritten, len(writes))
	return w.writer.Stage(ctx, writes)
}

func (w *faultyWriter) Commit(ctx context.Context, writes []kv.Write) error {
	if err := w.f.call(&w.f.counts.Commits); err != nil {
		return err
	}
	apply, verdict := w.f.judgeCommit(writes)
	if !apply {
		return verdict
	}
	w.f.add(&w.f.counts.KeysWritten, len(writes))
	if err := w.writer.Commit(ctx, writes); err != nil {
		return err
	}
	return verdict
}

// judgeCommit says whether to apply writes and what to report.
func (f *Faulty) judgeCommit(writes []kv.Write) (apply bool, verdict error) {
	size := 0
	for _, w := range writes {
		size += len(w.Key) + len(w.Value)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case f.commitLimit > 0 && size > f.commitLimit:
		return false, fmt.Errorf("%d bytes, where the limit is %d: %w", size, f.commitLimit, kv.ErrTooLarge)
	case f.doubtNext:
		f.doubtNext = false
		return f.applyDoubt, kv.ErrUnknownOutcome
	}
	return true, nil
}
