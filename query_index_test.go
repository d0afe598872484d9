package kith_test

import (
	"context"
	"fmt"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/kv"
)

// loadStars stores separate stars of size nodes, labelled as communities. The
// first holds the keys 0 to size-1, and only its nodes have a divisor other than 0.
func loadStars(t testing.TB, db *kith.DB, stars, size int) {
	t.Helper()
	_, err := db.Load(t.Context(), func(l *kith.Loader) (err error) {
		for i := 0; i < stars*size && err == nil; i++ {
			key, hub := strconv.Itoa(i), strconv.Itoa(i-i%size)
			err = l.AddNode(kith.Node{Key: key, Properties: map[string]any{"divisor": 1 - min(1, i/size)}})
			if err == nil && key != hub {
				err = l.AddEdge(kith.Edge{From: hub, To: key, Weight: 1})
			}
		}
		return err
	})
	if err == nil {
		_, err = db.Detect(t.Context(), kith.Method("leiden"), kith.Write("community"))
	}
	if err != nil {
		t.Fatal(err)
	}
}

// meteredStore counts the keys that snapshots read.
type meteredStore struct {
	kv.Store
	reads *atomic.Int64
}

func (meteredStore) Close() error { return nil }

func (s meteredStore) Snapshot(ctx context.Context) (kv.Reader, error) {
	reader, err := s.Store.Snapshot(ctx)
	return meteredReader{reader, s.reads}, err
}

type meteredReader struct {
	kv.Reader
	reads *atomic.Int64
}

func (r meteredReader) Get(ctx context.Context, key []byte) ([]byte, error) {
	r.reads.Add(1)
	return r.Reader.Get(ctx, key)
}

func (r meteredReader) GetMany(ctx context.Context, keys [][]byte) ([][]byte, error) {
	r.reads.Add(int64(len(keys)))
	return r.Reader.GetMany(ctx, keys)
}

func (r meteredReader) Scan(ctx context.Context, start, end []byte, visit func(key, value []byte) error) error {
	return r.Reader.Scan(ctx, start, end, func(key, value []byte) error {
		r.reads.Add(1)
		return visit(key, value)
	})
}

func TestQueryReadsOneCommunityAndNoOtherNode(t *testing.T) {
	const members = "[[0] [1] [2] [3]]"
	coldReads := func(stars int) int64 {
		backend, err := badgerkv.OpenInMemory(t.Context(), "", kv.Options{})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = backend.Close() })
		var reads atomic.Int64
		metered := kith.Backend(func(context.Context, string, kv.Options) (kv.Store, error) { return meteredStore{backend, &reads}, nil })
		loadStars(t, openForQueries(t, metered), stars, 4)

		db := openForQueries(t, metered)
		reads.Store(0)
		expectRows(t, db, "MATCH (a {key: '1'}), (b) WHERE b.community = a.community RETURN b.key", members)
		defer expectRows(t, db, "MATCH (a {key: '1'}), (b) WHERE 1 / b.divisor = 1 AND b.community = a.community RETURN b.key", members)
		return reads.Load()
	}
	// The second statement would fail on meeting any other node.
	if small, large := coldReads(2), coldReads(3000); small == 0 || large != small {
		t.Errorf("read %d keys among 8 nodes, and %d among 12,000", small, large)
	}
}

// BenchmarkQuery includes parsing and planning, on a million nodes in communities of 50.
func BenchmarkQuery(b *testing.B) {
	const stars, size = 20_000, 50
	db, err := kith.Open(b.TempDir(), kith.NoSync())
	if err != nil {
		b.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	loadStars(b, db, stars, size)
	for _, c := range []struct{ name, text string }{
		{"key", "MATCH (n {key: $key}) RETURN n.key, n.community"},
		{"neighbours", "MATCH ({key: $key})--(n) RETURN n.key"},
		{"community", "MATCH (a {key: $key}), (b) WHERE b.community = a.community RETURN b.key"},
		{"sizes", "MATCH (n) RETURN n.community AS c, count(*) AS size ORDER BY size DESC LIMIT 10"},
		{"cut", "MATCH (a)-[e]->(b) WHERE a.community <> b.community RETURN sum(e.weight)"},
	} {
		b.Run(c.name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				rows, err := db.Query(b.Context(), c.text, map[string]any{"key": fmt.Sprint(i * 7919 % stars * size)})
				count := 0
				for err == nil && rows.Next() {
					count++
				}
				if err != nil || count == 0 || rows.Err() != nil {
					b.Fatal(count, err)
				}
			}
		})
	}
}
