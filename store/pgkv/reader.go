package pgkv

import (
	"bytes"
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/kithdb/kith/store/kv"
)

// grace is how long a statement may go on after its context has ended. Breaking
// one off costs the connection, and with it the transaction or, for a commit,
// the knowledge of its outcome.
const grace = time.Second

// tx is a transaction on one connection.
type tx struct {
	store    *store
	commits  uint64 // before this transaction
	released atomic.Bool

	mu                   sync.Mutex    // held while the connection is in use
	conn                 *pgxpool.Conn // nil once the transaction has ended
	hasRead              bool
	aheadKey, aheadValue []byte // fetched with BEGIN, for the first Get
}

// use runs statements on the transaction's connection.
func (t *tx) use(caller context.Context, run func(ctx context.Context) error) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.conn == nil || t.released.Load() {
		return kv.ErrClosed
	}
	if err := caller.Err(); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(context.WithoutCancel(caller))
	defer cancel()
	defer context.AfterFunc(caller, func() {
		select {
		case <-time.After(grace):
			cancel()
		case <-ctx.Done():
		}
	})()
	err := run(ctx)
	if err != nil && ctx.Err() != nil {
		return errors.Join(caller.Err(), err)
	}
	return translate(err)
}

// Release does not make the caller wait for the rollback.
func (t *tx) Release() {
	if t.released.Swap(true) {
		return
	}
	go func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		t.finish()
	}()
}

// finish gives the connection back. t.mu must be held.
func (t *tx) finish() {
	if t.conn == nil {
		return
	}
	if conn := t.conn.Conn(); !conn.IsClosed() && conn.PgConn().TxStatus() != 'I' {
		ctx, cancel := context.WithTimeout(context.Background(), grace)
		defer cancel()
		_, _ = conn.Exec(ctx, "ROLLBACK") // on failure the pool closes the connection, to the same end
	}
	t.conn.Release()
	t.conn = nil
	t.store.unregister(t)
}

// valueInto reads a row's one column, and leaves value nil if there is no row.
func valueInto(value *[]byte) func(pgx.Row) error {
	return func(row pgx.Row) error {
		if err := row.Scan(value); !errors.Is(err, pgx.ErrNoRows) {
			return err
		}
		return nil
	}
}

func (t *tx) Get(ctx context.Context, key []byte) (value []byte, err error) {
	err = t.use(ctx, func(ctx context.Context) error {
		if len(key) == 0 {
			return nil
		}
		first := !t.hasRead
		t.hasRead = true
		if bytes.Equal(key, t.aheadKey) {
			value, t.aheadKey = t.aheadValue, nil
			return nil
		}
		if first {
			t.store.firstKey.Store(new(bytes.Clone(key)))
		}
		return valueInto(&value)(t.conn.QueryRow(ctx, t.store.sql.get, key))
	})
	return value, err
}

func (t *tx) GetMany(ctx context.Context, keys [][]byte) ([][]byte, error) {
	found := make(map[string][]byte, len(keys))
	err := t.use(ctx, func(ctx context.Context) error {
		if len(keys) == 0 {
			return nil
		}
		return t.query(ctx, func(key, value []byte) {
			if len(key) > 0 {
				found[string(key)] = bytes.Clone(value)
			}
		}, t.store.sql.getMany, keys)
	})
	if err != nil {
		return nil, err
	}
	values := make([][]byte, len(keys))
	repeats := len(found) < len(keys)
	for i, key := range keys {
		if values[i] = found[string(key)]; repeats {
			values[i] = bytes.Clone(values[i])
		}
	}
	return values, nil
}

// query calls visit with each row's key and value, in the driver's memory.
func (t *tx) query(ctx context.Context, visit func(key, value []byte), sql string, args ...any) error {
	binary := pgx.QueryResultFormats{pgx.BinaryFormatCode}
	rows, err := t.conn.Query(ctx, sql, append([]any{binary}, args...)...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		row := rows.RawValues()
		visit(row[0], row[1])
	}
	return rows.Err()
}

// A scan fetches a page at a time, so that the connection is free while it
// visits. Pages are small, and the first more so, because callers stop early: a
// long scan is taken up afresh after each megabyte.
const (
	firstPageRows = 256
	maxPageRows   = 1024
	pageBytes     = 512 << 10
	maxPageBytes  = 8 << 20
)

// afterAllKeys sorts after every key that the seam allows.
var afterAllKeys = bytes.Repeat([]byte{0xff}, kv.MaxKeySize+1)

func (t *tx) Scan(ctx context.Context, start, end []byte, visit func(key, value []byte) error) error {
	if len(start) == 0 {
		start = []byte{0} // after turnKey
	}
	if end == nil {
		end = afterAllKeys
	}
	var p page
	for limit := firstPageRows; ; limit = p.nextLimit() {
		if err := t.fetch(ctx, &p, start, end, limit); err != nil {
			return err
		}
		var key, value []byte
		for i := range p.rows() {
			if err := ctx.Err(); err != nil {
				return err
			}
			key, value = p.row(i)
			if err := visit(key, value); err != nil {
				return err
			}
		}
		if p.rows() < limit && len(p.data) < maxPageBytes {
			return nil
		}
		start = append(bytes.Clone(key), 0)
	}
}

func (t *tx) fetch(ctx context.Context, p *page, start, end []byte, limit int) error {
	p.data, p.ends = p.data[:0], append(p.ends[:0], 0)
	return t.use(ctx, func(ctx context.Context) error {
		return t.query(ctx, p.add, t.store.sql.scan, start, end, limit)
	})
}

// page is rows of a scan: keys and values in turn, end to end.
type page struct {
	data []byte
	ends []int
}

// add drops rows once the page is full. The next page has them again.
func (p *page) add(key, value []byte) {
	if len(p.data) < maxPageBytes {
		p.data = append(append(p.data, key...), value...)
		p.ends = append(p.ends, len(p.data)-len(value), len(p.data))
	}
}

func (p *page) rows() int { return len(p.ends) / 2 }

func (p *page) row(i int) (key, value []byte) {
	from, middle, to := p.ends[2*i], p.ends[2*i+1], p.ends[2*i+2]
	return p.data[from:middle:middle], p.data[middle:to:to]
}

// nextLimit aims at pageBytes, if the next rows are like these.
func (p *page) nextLimit() int {
	return min(pageBytes/(len(p.data)/p.rows())+1, maxPageRows)
}
