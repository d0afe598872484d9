package badgerkv

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4"

	"github.com/kithdb/kith/store/kv"
)

// sessions is what differs between a Badger database of our own and a host's.
type sessions interface {
	read() session
	write() writeSession
	close() error
}

type session interface {
	// view returns the transaction to read from.
	view() *badger.Txn
	end()
}

type writeSession interface {
	session
	stage(ctx context.Context, writes []kv.Write) error
	commit(ctx context.Context, writes []kv.Write) error
}

type verifier = func(context.Context, kv.Reader) error

// turn is held by the one Writer.
type turn chan struct{}

func newTurn() turn { return make(turn, 1) }

type store struct {
	keys     *keyspace
	sessions sessions
	turn     turn
	readOnly bool

	calls   gate
	closing chan struct{}
	close   func() error
}

func newStore(keys *keyspace, sessions sessions, turn turn, readOnly bool) *store {
	s := &store{keys: keys, sessions: sessions, turn: turn, readOnly: readOnly, closing: make(chan struct{})}
	idle := make(chan struct{})
	s.calls.onIdle = func() { close(idle) }
	s.close = sync.OnceValue(func() error {
		close(s.closing)
		s.calls.shut()
		<-idle // Badger unmaps its files, which a call in flight would not survive.
		return sessions.close()
	})
	return s
}

func (s *store) Remote() bool { return false }

func (s *store) Close() error { return s.close() }

// enter starts a call, which s.calls.leave ends.
func (s *store) enter(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if s.keys.db.IsClosed() || !s.calls.enter() {
		return kv.ErrClosed
	}
	return nil
}

func (s *store) Snapshot(ctx context.Context) (kv.Reader, error) {
	if err := s.enter(ctx); err != nil {
		return nil, err
	}
	defer s.calls.leave()
	r := &reader{store: s, session: s.sessions.read()}
	r.calls.onIdle = r.session.end
	return r, nil
}

func (s *store) Begin(ctx context.Context) (kv.Writer, error) {
	if err := s.enter(ctx); err != nil {
		return nil, err
	}
	defer s.calls.leave()
	if s.readOnly {
		return nil, kv.ErrReadOnly
	}
	select {
	case s.turn <- struct{}{}:
	case <-s.closing:
		return nil, kv.ErrClosed
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	session := s.sessions.write()
	w := &writer{reader: reader{store: s, session: session}, writes: session}
	w.calls.onIdle = func() {
		session.end()
		<-s.turn
	}
	return w, nil
}

func (s *store) verify(ctx context.Context, verify verifier) error {
	r, err := s.Snapshot(ctx)
	if err != nil {
		return err
	}
	defer r.Release()
	return verify(ctx, r)
}

// gate counts the calls in flight. Once shut it admits no more, and runs onIdle
// when the last has left.
type gate struct {
	state  atomic.Int64 // calls in flight, plus gateShut
	onIdle func()
}

const gateShut = 1 << 62

func (g *gate) enter() bool {
	for {
		state := g.state.Load()
		if state&gateShut != 0 {
			return false
		}
		if g.state.CompareAndSwap(state, state+1) {
			return true
		}
	}
}

func (g *gate) leave() {
	if g.state.Add(-1) == gateShut {
		g.onIdle()
	}
}

func (g *gate) shut() {
	if g.state.Or(gateShut) == 0 {
		g.onIdle()
	}
}
