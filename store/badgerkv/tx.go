package badgerkv

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/kithdb/kith/store/kv"
)

type reader struct {
	store    *store
	session  session
	calls    gate
	finished atomic.Bool // by a Commit
}

// enter starts a call, which leave ends.
func (r *reader) enter(ctx context.Context) error {
	if err := r.store.enter(ctx); err != nil {
		return err
	}
	if r.finished.Load() || !r.calls.enter() {
		r.store.calls.leave()
		return kv.ErrClosed
	}
	return nil
}

func (r *reader) leave() {
	r.calls.leave()
	r.store.calls.leave()
}

func (r *reader) Release() { r.calls.shut() }

func (r *reader) Get(ctx context.Context, key []byte) ([]byte, error) {
	if err := r.enter(ctx); err != nil {
		return nil, err
	}
	defer r.leave()
	return r.store.keys.get(r.session.view(), key)
}

func (r *reader) GetMany(ctx context.Context, keys [][]byte) ([][]byte, error) {
	if err := r.enter(ctx); err != nil {
		return nil, err
	}
	defer r.leave()
	view := r.session.view()
	values := make([][]byte, len(keys))
	for i, key := range keys {
		var err error
		if values[i], err = r.store.keys.get(view, key); err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func (r *reader) Scan(ctx context.Context, start, end []byte, visit func(key, value []byte) error) error {
	if err := r.enter(ctx); err != nil {
		return err
	}
	defer r.leave()
	return r.store.keys.scan(ctx, r.session.view(), start, end, visit)
}

type writer struct {
	reader
	writes writeSession
}

func (w *writer) Stage(ctx context.Context, writes []kv.Write) error {
	if err := w.enter(ctx); err != nil {
		return err
	}
	defer w.leave()
	if err := kv.CheckWrites(writes); err != nil {
		return err
	}
	err := w.writes.stage(ctx, writes)
	if err != nil {
		w.finished.Store(true) // no Commit may succeed without all that was staged
	}
	return err
}

func (w *writer) Commit(ctx context.Context, writes []kv.Write) error {
	if err := w.enter(ctx); err != nil {
		return err
	}
	defer w.leave()
	err := kv.CheckWrites(writes)
	if err == nil {
		err = w.writes.commit(ctx, writes)
	}
	w.finished.Store(!errors.Is(err, kv.ErrTooLarge))
	return err
}
