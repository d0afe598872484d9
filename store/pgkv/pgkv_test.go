package pgkv_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"go.uber.org/goleak"
	"golang.org/x/sync/errgroup"

	"github.com/kithdb/kith/cmd/cli"
	"github.com/kithdb/kith/internal/backendtest"
	"github.com/kithdb/kith/internal/pgtest"
	"github.com/kithdb/kith/store/kv"
	"github.com/kithdb/kith/store/kv/kvtest"
	"github.com/kithdb/kith/store/pgkv"
)

func TestMain(m *testing.M) {
	if backendtest.IsCommand() {
		cli.Main()
	}
	goleak.VerifyTestMain(m)
}

func TestConformance(t *testing.T) {
	kvtest.Run(t, kvtest.Backend{Open: pgkv.Open, Location: func(t *testing.T) string { return pgtest.URL(t) }})
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("got error %v, want %v", got, want)
	}
}

func open(t *testing.T, url string) kv.Store {
	t.Helper()
	s, err := pgkv.Open(t.Context(), url, kv.Options{})
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func begin(t *testing.T, s kv.Store) kv.Writer {
	t.Helper()
	w, err := s.Begin(t.Context())
	must(t, err)
	t.Cleanup(w.Release)
	return w
}

var headKey = []byte("head")

func head(value string) []kv.Write { return []kv.Write{{Key: headKey, Value: []byte(value)}} }

func setHead(t *testing.T, s kv.Store, value string) {
	t.Helper()
	must(t, begin(t, s).Commit(t.Context(), head(value)))
}

func wantHead(t *testing.T, s kv.Store, want string) {
	t.Helper()
	r, err := s.Snapshot(t.Context())
	must(t, err)
	defer r.Release()
	got, err := r.Get(t.Context(), headKey)
	must(t, err)
	if string(got) != want {
		t.Fatalf("the head is %q, want %q", got, want)
	}
}

func pages(n, size int) []kv.Write {
	writes := make([]kv.Write, n)
	for i := range writes {
		key := fmt.Sprintf("p%07d", i)
		writes[i] = kv.Write{Key: []byte(key), Value: []byte(key + strings.Repeat(".", size))}
	}
	return writes
}

func TestForeignTablesAreRefused(t *testing.T) {
	server := pgtest.Shared(t)
	for definition, want := range map[string]error{
		"SELECT 1 AS id": kv.ErrForeign,
		"SELECT ''::text AS key, 'x'::text AS value":             kv.ErrForeign,
		"SELECT 'k'::bytea AS key, 'x'::bytea AS value":          kv.ErrForeign,
		"SELECT ''::bytea AS key, 'other'::bytea AS value":       kv.ErrForeign,
		`SELECT ''::bytea AS key, 'kith\002new'::bytea AS value`: kv.ErrNewerFormat,
	} {
		graph := pgtest.NewGraph()
		must(t, server.Exec(t.Context(), "CREATE TABLE kith_"+graph+" AS "+definition))
		_, err := pgkv.Open(t.Context(), server.URL(graph), kv.Options{})
		wantError(t, err, want)
	}
}

func TestRacingCreators(t *testing.T) {
	url := pgtest.URL(t)
	var group errgroup.Group
	for range 6 {
		group.Go(func() error {
			s, err := pgkv.Open(t.Context(), url, kv.Options{})
			if err != nil {
				return err
			}
			return s.Close()
		})
	}
	must(t, group.Wait())
}

func TestReadingNeedsOnlySelect(t *testing.T) {
	server, graph := pgtest.Shared(t), pgtest.NewGraph()
	setHead(t, open(t, server.URL(graph)), "1")
	must(t, server.Exec(t.Context(), fmt.Sprintf(
		"CREATE ROLE reader_%s LOGIN PASSWORD 'a@b/c'; GRANT SELECT ON kith_%[1]s TO reader_%[1]s", graph)))
	for _, form := range []string{"postgres://reader_%s:a%%40b%%2Fc@%s/postgres?graph=%[1]s", "postgresql://%[2]s/postgres?graph=%[1]s&user=reader_%[1]s&password=a%%40b/c"} {
		wantHead(t, open(t, fmt.Sprintf(form, graph, server.Addr)), "1")
	}
}

func TestWriterDoesNotWaitForThePool(t *testing.T) {
	s := open(t, pgtest.URL(t)+"&pool_max_conns=1")
	r, err := s.Snapshot(t.Context())
	must(t, err)
	setHead(t, s, "1")
	r.Release()
	begin(t, s)
	wantHead(t, s, "1")
}

func TestCloseEndsAWaitForTheTurn(t *testing.T) {
	url := pgtest.URL(t)
	begin(t, open(t, url))
	s, waiting := open(t, url), make(chan error)
	go func() {
		_, err := s.Begin(t.Context())
		waiting <- err
	}()
	must(t, pgtest.Shared(t).Await(t.Context(), "EXISTS (SELECT FROM pg_locks WHERE NOT granted)"))
	must(t, s.Close())
	wantError(t, <-waiting, kv.ErrClosed)
}

func TestScanPages(t *testing.T) {
	// Many pages, a last page that is exactly full, and pages cut short by their size.
	for _, writes := range [][]kv.Write{pages(3000, 1), pages(256, 1), pages(12, 900_000)} {
		w := begin(t, open(t, pgtest.URL(t)))
		must(t, w.Stage(t.Context(), writes))
		n := 0
		must(t, w.Scan(t.Context(), nil, nil, func(key, value []byte) error {
			if string(key) != string(writes[n].Key) || string(value) != string(writes[n].Value) {
				return fmt.Errorf("row %d is %s", n, key)
			}
			n++
			return nil
		}))
		if n != len(writes) {
			t.Errorf("scanned %d of %d keys", n, len(writes))
		}
	}
}

func TestTooLargeLeavesTheWriterUsable(t *testing.T) {
	s := open(t, pgtest.URL(t))
	w, value := begin(t, s), make([]byte, kv.MaxValueSize)
	writes := pages(68, 0)
	for i := range writes {
		writes[i].Value = value
	}
	wantError(t, w.Commit(t.Context(), writes), kv.ErrTooLarge)
	must(t, w.Commit(t.Context(), head("1")))
	wantHead(t, s, "1")
}

func TestRefusedCommitIsNotInDoubt(t *testing.T) {
	server, graph := pgtest.Shared(t), pgtest.NewGraph()
	s := open(t, server.URL(graph))
	must(t, server.Exec(t.Context(), "ALTER TABLE kith_"+graph+" ADD CHECK (value <> 'bad')"))
	err := begin(t, s).Commit(t.Context(), head("bad"))
	if err == nil || errors.Is(err, kv.ErrUnknownOutcome) {
		t.Fatalf("got error %v, want a plain refusal", err)
	}
	w := begin(t, s)
	if w.Stage(t.Context(), head("bad")) == nil || w.Commit(t.Context(), head("good")) == nil {
		t.Fatal("a commit succeeded without what was staged")
	}
	wantHead(t, s, "")
}

func TestCancelledReadKeepsTheTransaction(t *testing.T) {
	s := open(t, pgtest.URL(t))
	w := begin(t, s)
	must(t, w.Stage(t.Context(), pages(300, 10)))
	ctx, cancel := context.WithCancel(t.Context())
	wantError(t, w.Scan(ctx, nil, nil, func(_, _ []byte) error {
		cancel()
		return nil
	}), context.Canceled)
	must(t, w.Commit(t.Context(), head("1")))
	wantHead(t, s, "1")
}
