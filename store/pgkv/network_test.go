package pgkv_test

import (
	"context"
	"errors"
	"testing"

	"github.com/kithdb/kith/internal/pgtest"
	"github.com/kithdb/kith/store/kv"
	"github.com/kithdb/kith/store/pgkv"
)

// proxied returns a new graph's URL through a proxy.
func proxied(t *testing.T) (string, *pgtest.Proxy) {
	server := pgtest.Shared(t)
	proxy, err := server.StartProxy()
	must(t, err)
	t.Cleanup(proxy.Close)
	return server.URLVia(pgtest.NewGraph(), proxy.Addr), proxy
}

func TestRoundTrips(t *testing.T) {
	url, proxy := proxied(t)
	s, ctx := open(t, url+"&pool_max_conns=1"), t.Context()
	update := func() {
		w := begin(t, s)
		_, err := w.Get(ctx, headKey)
		must(t, err)
		_, err = w.GetMany(ctx, [][]byte{[]byte("a"), []byte("b")})
		must(t, err)
		must(t, w.Commit(ctx, append(pages(100, 10), head("1")[0], kv.Write{Key: []byte("gone")})))
	}
	view := func() { wantHead(t, s, "1") }
	for _, c := range []struct {
		name  string
		run   func()
		trips int
	}{
		{"update", update, 3}, // BEGIN, the lock and the head; the read; the writes and COMMIT
		{"view", view, 2},     // BEGIN and the head; ROLLBACK
	} {
		c.run() // statements are prepared on first use
		c.run()
		before := proxy.RoundTrips()
		const runs = 10
		for range runs {
			c.run()
		}
		// A ROLLBACK is not waited for, so one may fall on either side of each end.
		if got := proxy.RoundTrips() - before; got < runs*c.trips-1 || got > runs*c.trips+1 {
			t.Errorf("%d times %s took %d round trips, want %d each", runs, c.name, got, c.trips)
		}
	}
}

func TestLostConnections(t *testing.T) {
	url, proxy := proxied(t)
	s := open(t, url)
	setHead(t, s, "1")

	proxy.Cut() // while idle: retried
	wantHead(t, s, "1")
	setHead(t, s, "2")

	w := begin(t, s) // within a transaction: an error, and surely no commit
	must(t, w.Stage(t.Context(), head("3")))
	proxy.Cut()
	if _, err := w.Get(t.Context(), headKey); err == nil {
		t.Fatal("a read without a connection succeeded")
	}
	if err := w.Commit(t.Context(), nil); err == nil || errors.Is(err, kv.ErrUnknownOutcome) {
		t.Fatalf("got error %v, want a plain failure", err)
	}
	setHead(t, s, "4")

	w = begin(t, s) // after COMMIT was sent: in doubt
	proxy.DropCommitReply()
	wantError(t, w.Commit(t.Context(), head("5")), kv.ErrUnknownOutcome)
	wantHead(t, s, "5")
}

func TestReplicaReadsAndFailover(t *testing.T) {
	primary, replica := pgtest.Pair(t)
	ctx, url := t.Context(), primary.URLVia("g", replica.Addr, primary.Addr)
	writing := open(t, url+"&reads=replica")
	setHead(t, writing, "1")
	var position string
	must(t, primary.Exec(ctx, "SELECT pg_current_wal_lsn()::text", &position))
	must(t, replica.Await(ctx, "pg_last_wal_replay_lsn() >= '"+position+"'"))
	must(t, replica.Exec(ctx, "SELECT pg_wal_replay_pause()"))
	must(t, replica.Await(ctx, "pg_get_wal_replay_pause_state() = 'paused'"))

	setHead(t, writing, "2")
	wantHead(t, open(t, url+"&reads=replica"), "1") // another process reads the stale replica
	wantHead(t, writing, "2")                       // but none misses its own commit
	wantHead(t, open(t, url), "2")

	_, err := open(t, replica.URL("g")).Begin(ctx)
	wantError(t, err, kv.ErrReadOnly)
	_, err = pgkv.Open(ctx, replica.URL("absent"), kv.Options{ReadOnly: true})
	wantError(t, err, kv.ErrNotExist)

	primary.Stop()
	if _, err := writing.Begin(ctx); err == nil {
		t.Fatal("a writer began without a primary")
	}
	must(t, replica.Promote(ctx))
	wantHead(t, writing, "2")
	setHead(t, writing, "3")
	wantHead(t, writing, "3")
}

// Without its synchronous replica a primary holds a commit back for good.
func TestCancelledCommitIsInDoubt(t *testing.T) {
	t.Parallel()
	primary, replica := pgtest.Pair(t)
	s := open(t, primary.URL("g"))
	replica.Stop()
	w := begin(t, s)
	ctx, cancel := context.WithCancel(t.Context())
	waiting := make(chan error, 1)
	go func() {
		defer cancel()
		waiting <- primary.Await(ctx, "EXISTS (SELECT FROM pg_stat_activity WHERE wait_event = 'SyncRep')")
	}()
	err := w.Commit(ctx, head("1"))
	wantError(t, err, kv.ErrUnknownOutcome)
	wantError(t, err, context.Canceled)
	must(t, <-waiting)
}
