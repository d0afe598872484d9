package pgkv

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/kithdb/kith/store/kv"
)

type store struct {
	sql      statements
	readOnly bool

	// The writer has one connection to itself, so it never waits for snapshots,
	// nor they for it, and only one goroutine of a process waits at the server.
	writer, readers *pgxpool.Pool
	replicas        *pgxpool.Pool // nil unless reads go to them

	// firstKey is what the last transaction read first. The next one very
	// likely does too, so it is fetched together with BEGIN.
	firstKey atomic.Pointer[[]byte]

	alive context.Context // until Close
	end   context.CancelFunc
	ended sync.WaitGroup // transactions

	mu   sync.Mutex
	open map[*tx]struct{}
	seen uint64 // the most commits that any transaction has found or made
}

func newStore(c config, o kv.Options) (*store, error) {
	s := &store{sql: statementsFor(c.graph), readOnly: o.ReadOnly, open: map[*tx]struct{}{}}
	s.alive, s.end = context.WithCancel(context.Background())

	settings := maps.Clone(sessionSettings)
	if o.NoSync {
		settings["synchronous_commit"] = "off"
	}
	primary := c.pool.Copy()
	primary.AfterConnect = configureWith(settings)
	// A dead connection shows at BEGIN, which is retried, so a ping is a wasted trip.
	primary.ShouldPing = func(context.Context, pgxpool.ShouldPingParams) bool { return false }
	several := hasSeveralHosts(&primary.ConnConfig.Config)
	if several && primary.ConnConfig.ValidateConnect == nil {
		primary.ConnConfig.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsPrimary
	}
	writer, replicas := primary.Copy(), primary.Copy()
	writer.MaxConns, writer.MinConns, writer.MinIdleConns = 1, 0, 0
	if several {
		writer.ConnConfig.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite
	}
	replicas.ConnConfig.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsPreferStandby

	var err error
	if s.readers, err = pgxpool.NewWithConfig(s.alive, primary); err == nil {
		s.writer, err = pgxpool.NewWithConfig(s.alive, writer)
	}
	if err == nil && c.replicaReads && several {
		s.replicas, err = pgxpool.NewWithConfig(s.alive, replicas)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func configureWith(settings map[string]string) func(context.Context, *pgx.Conn) error {
	names := slices.Sorted(maps.Keys(settings))
	values := make([]string, len(names))
	for i, name := range names {
		values[i] = settings[name]
	}
	return func(ctx context.Context, conn *pgx.Conn) error {
		_, err := conn.Exec(ctx, configure, pgx.QueryExecModeExec, names, values)
		return err
	}
}

func (s *store) Remote() bool { return true }

func (s *store) Close() error {
	s.mu.Lock()
	s.end()
	open := slices.Collect(maps.Keys(s.open))
	s.mu.Unlock()
	for _, t := range open {
		t.Release()
	}
	s.ended.Wait()
	for _, pool := range []*pgxpool.Pool{s.writer, s.readers, s.replicas} {
		if pool != nil {
			pool.Close()
		}
	}
	return nil
}

func (s *store) Snapshot(ctx context.Context) (kv.Reader, error) {
	if s.replicas != nil {
		seen := s.see(0)
		// Whatever keeps a replica from serving, the primary can.
		if t, err := s.start(ctx, s.replicas, beginSnapshot, s.sql.get); err == nil {
			if t.commits >= seen {
				return t, nil
			}
			t.Release()
		}
	}
	t, err := s.start(ctx, s.readers, beginSnapshot, s.sql.get)
	if err != nil {
		return nil, err
	}
	return t, nil
}

func (s *store) Begin(ctx context.Context) (kv.Writer, error) {
	if s.readOnly && s.alive.Err() == nil {
		return nil, kv.ErrReadOnly
	}
	t, err := s.start(ctx, s.writer, beginWriter, s.sql.lock)
	if err != nil {
		return nil, err
	}
	return &writer{tx: t}, nil
}

// see notes a number of commits, and returns the highest so far.
func (s *store) see(commits uint64) uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.seen = max(s.seen, commits)
	return s.seen
}

// start begins a transaction. Nothing has happened yet if that fails, so after
// a lost connection or a failover it tries once more, on a new connection.
func (s *store) start(caller context.Context, pool *pgxpool.Pool, begin, readTurn string) (*tx, error) {
	if s.alive.Err() != nil {
		return nil, kv.ErrClosed
	}
	ctx, cancel := context.WithCancel(caller)
	defer cancel()
	defer context.AfterFunc(s.alive, cancel)()

	t, stale, err := s.tryStart(ctx, pool, begin, readTurn)
	if stale && ctx.Err() == nil {
		pool.Reset() // its other connections went to the same server
		t, _, err = s.tryStart(ctx, pool, begin, readTurn)
	}
	switch {
	case err == nil:
		return t, nil
	case caller.Err() != nil:
		return nil, caller.Err()
	case s.alive.Err() != nil:
		return nil, kv.ErrClosed
	}
	return nil, translate(err)
}

func (s *store) tryStart(ctx context.Context, pool *pgxpool.Pool, begin, readTurn string) (t *tx, stale bool, err error) {
	conn, err := pool.Acquire(ctx)
	if err != nil {
		return nil, false, connectError{err}
	}
	t = &tx{store: s, conn: conn}
	var turn []byte
	batch := &pgx.Batch{}
	batch.Queue(begin)
	batch.Queue(readTurn, turnKey).QueryRow(valueInto(&turn))
	if key := s.firstKey.Load(); key != nil {
		t.aheadKey = *key
		batch.Queue(s.sql.get, *key).QueryRow(valueInto(&t.aheadValue))
	}
	if err = conn.SendBatch(ctx, batch).Close(); err == nil {
		t.commits, err = s.decodeTurn(turn)
	}
	if err == nil {
		err = s.register(t)
	}
	if err != nil {
		stale = conn.Conn().IsClosed() || hasCode(err, readOnlyTransaction)
		conn.Release() // the pool closes a connection that is in a transaction
		return nil, stale, err
	}
	return t, false, nil
}

func (s *store) register(t *tx) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.alive.Err() != nil {
		return kv.ErrClosed
	}
	s.seen = max(s.seen, t.commits)
	s.open[t] = struct{}{}
	s.ended.Add(1)
	return nil
}

func (s *store) unregister(t *tx) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.open, t)
	s.ended.Done()
}
