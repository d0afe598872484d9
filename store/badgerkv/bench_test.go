package badgerkv_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/kv"
)

// About what a graph of 10M edges takes.
const benchKeys, benchValueSize = 180_000, 440

func load(b *testing.B, dir string, writes []kv.Write) {
	s := open(b, dir, kv.Options{})
	w, err := s.Begin(b.Context())
	must(b, err)
	for batch := range slices.Chunk(writes, 10_000) {
		must(b, w.Stage(b.Context(), batch))
	}
	must(b, w.Commit(b.Context(), nil))
	w.Release()
	must(b, s.Close())
}

func BenchmarkLoad(b *testing.B) {
	writes := pages(0, benchKeys, benchValueSize, 1)
	b.SetBytes(benchKeys * benchValueSize)
	for b.Loop() {
		load(b, newDir(b), writes)
	}
}

func BenchmarkRead(b *testing.B) {
	large, empty := newDir(b), newDir(b)
	load(b, large, pages(0, benchKeys, benchValueSize, 1))
	load(b, empty, nil)
	keys := pages(0, benchKeys, 0, 0)
	get := func(b *testing.B, s kv.Store, n int) {
		r, err := s.Snapshot(b.Context())
		must(b, err)
		defer r.Release()
		for range n {
			if _, err := r.Get(b.Context(), keys[rand.IntN(benchKeys)].Key); err != nil {
				b.Fatal(err)
			}
		}
	}
	for name, dir := range map[string]string{"large": large, "empty": empty} {
		b.Run("open, 300 gets, close/"+name, func(b *testing.B) {
			for b.Loop() {
				s := open(b, dir, kv.Options{ReadOnly: true})
				get(b, s, 300)
				must(b, s.Close())
			}
		})
	}
	s := open(b, large, kv.Options{ReadOnly: true})
	b.Run("1000 gets", func(b *testing.B) {
		for b.Loop() {
			get(b, s, 1000)
		}
	})
	b.Run("scan", func(b *testing.B) {
		r, err := s.Snapshot(b.Context())
		must(b, err)
		defer r.Release()
		b.SetBytes(benchKeys * benchValueSize)
		for b.Loop() {
			must(b, r.Scan(b.Context(), nil, nil, func(_, _ []byte) error { return nil }))
		}
	})
}

func BenchmarkCommit(b *testing.B) {
	writes := pages(0, 6, 1000, 1)
	for name, o := range map[string]kv.Options{"synced": {}, "not synced": {NoSync: true}} {
		b.Run(name, func(b *testing.B) {
			s := open(b, newDir(b), o)
			for b.Loop() {
				must(b, tryWrite(b.Context(), s, nil, writes))
			}
		})
	}
}

func BenchmarkOpenInMemory(b *testing.B) {
	for b.Loop() {
		s, err := badgerkv.OpenInMemory(b.Context(), "", kv.Options{})
		must(b, err)
		must(b, tryWrite(b.Context(), s, nil, pages(0, 6, 1000, 1)))
		must(b, s.Close())
	}
}
