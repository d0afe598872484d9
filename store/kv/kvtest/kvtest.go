// Package kvtest holds the conformance suite for backends of package kv, and a
// wrapper that makes a backend fail on purpose.
package kvtest

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/kithdb/kith/store/kv"
)

// Backend is a backend under test.
type Backend struct {
	// Open opens a store.
	Open kv.Opener
	// Location returns a new place where there is no store yet.
	Location func(t *testing.T) string
	// Volatile says that a store's contents end with Close.
	Volatile bool
}

// Run checks that a backend keeps the promises of package kv.
func Run(t *testing.T, b Backend) {
	t.Helper()
	for _, c := range storeCases {
		t.Run(c.name, func(t *testing.T) {
			c.run(t, b.open(t, b.Location(t), kv.Options{}))
		})
	}
	if b.Volatile {
		return
	}
	for _, c := range openCases {
		t.Run(c.name, func(t *testing.T) { c.run(t, b, b.Location(t)) })
	}
}

func (b Backend) open(t *testing.T, location string, options kv.Options) kv.Store {
	t.Helper()
	s, err := b.Open(t.Context(), location, options)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func snapshot(t *testing.T, s kv.Store) kv.Reader {
	t.Helper()
	r, err := s.Snapshot(t.Context())
	must(t, err)
	t.Cleanup(r.Release)
	return r
}

func begin(t *testing.T, s kv.Store) kv.Writer {
	t.Helper()
	w, err := s.Begin(t.Context())
	must(t, err)
	t.Cleanup(w.Release)
	return w
}

// writes turns keys and values, in turn, into writes. "" deletes.
func writes(pairs ...string) []kv.Write {
	var all []kv.Write
	for pair := range slices.Chunk(pairs, 2) {
		w := kv.Write{Key: []byte(pair[0])}
		if pair[1] != "" {
			w.Value = []byte(pair[1])
		}
		all = append(all, w)
	}
	return all
}

// numbered returns n writes in key order, with distinct values of size bytes.
func numbered(prefix string, n, size int) []kv.Write {
	all := make([]kv.Write, n)
	for i := range all {
		key := fmt.Appendf(nil, "%s%07d", prefix, i)
		all[i] = kv.Write{Key: key, Value: bytes.Repeat(key, size/len(key)+1)[:size]}
	}
	return all
}

func commit(t *testing.T, s kv.Store, all []kv.Write) {
	t.Helper()
	w := begin(t, s)
	must(t, w.Commit(t.Context(), all))
	w.Release()
}

// wantValues checks that Get and GetMany find the state that want would leave.
func wantValues(t *testing.T, r kv.Reader, want []kv.Write) {
	t.Helper()
	keys := make([][]byte, len(want))
	for i, w := range want {
		keys[i] = w.Key
	}
	many, err := r.GetMany(t.Context(), keys)
	must(t, err)
	if len(many) != len(want) {
		t.Fatalf("GetMany of %d keys gave %d values", len(want), len(many))
	}
	for i, w := range want {
		one, err := r.Get(t.Context(), w.Key)
		must(t, err)
		if !sameValue(one, w.Value) || !sameValue(many[i], w.Value) {
			t.Fatalf("key %q: Get gave %.40q and GetMany %.40q, want %.40q", w.Key, one, many[i], w.Value)
		}
	}
}

func sameValue(a, b []byte) bool {
	return bytes.Equal(a, b) && (a == nil) == (b == nil)
}

// wantScan checks that the range [start, end) holds exactly want.
func wantScan(t *testing.T, r kv.Reader, start, end []byte, want []kv.Write) {
	t.Helper()
	n := 0
	must(t, r.Scan(t.Context(), start, end, func(key, value []byte) error {
		if n == len(want) || !bytes.Equal(key, want[n].Key) || !bytes.Equal(value, want[n].Value) {
			return fmt.Errorf("scan [%q, %q): unexpected %q = %.40q at position %d of %d", start, end, key, value, n, len(want))
		}
		n++
		return nil
	}))
	if n != len(want) {
		t.Fatalf("scan [%q, %q) gave %d keys, want %d", start, end, n, len(want))
	}
}
