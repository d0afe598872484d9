package kvtest

import (
	"context"
	"errors"
	"testing"

	"github.com/kithdb/kith/store/kv"
)

var openCases = []struct {
	name string
	run  func(t *testing.T, b Backend, location string)
}{
	{"Reopen", testReopen},
	{"MustExist", testMustExist},
	{"ReadOnly", testReadOnly},
	{"Verify", testVerify},
	{"SecondOpen", testSecondOpen},
	{"SeparateLocations", testSeparateLocations},
}

func testReopen(t *testing.T, b Backend, location string) {
	staged := numbered("g", 500, 1000)
	s := b.open(t, location, kv.Options{NoSync: true})
	w := begin(t, s)
	must(t, w.Stage(t.Context(), staged))
	must(t, w.Commit(t.Context(), writes("m", "1", "x", "2")))
	w.Release()
	must(t, s.Close())

	s = b.open(t, location, kv.Options{MustExist: true})
	commit(t, s, writes("m", "3", "x", ""))
	must(t, s.Close())

	wantScan(t, snapshot(t, b.open(t, location, kv.Options{})), nil, nil, append(staged, writes("m", "3")...))
}

func testMustExist(t *testing.T, b Backend, location string) {
	for _, options := range []kv.Options{{MustExist: true}, {ReadOnly: true}, {MustExist: true}} {
		_, err := b.Open(t.Context(), location, options)
		wantError(t, "Open", err, kv.ErrNotExist)
	}
}

func testReadOnly(t *testing.T, b Backend, location string) {
	s := b.open(t, location, kv.Options{})
	commit(t, s, writes("a", "1"))
	must(t, s.Close())
	for range 2 {
		s := b.open(t, location, kv.Options{ReadOnly: true})
		wantValues(t, snapshot(t, s), writes("a", "1"))
		_, err := s.Begin(t.Context())
		wantError(t, "Begin", err, kv.ErrReadOnly)
	}
}

func testVerify(t *testing.T, b Backend, location string) {
	refusal := errors.New("newer format")
	verify := func(_ context.Context, r kv.Reader) error {
		wantValues(t, r, writes("format", "2"))
		return refusal
	}
	s := b.open(t, location, kv.Options{Verify: verify})
	commit(t, s, writes("format", "2"))
	must(t, s.Close())
	for _, readOnly := range []bool{false, true} {
		_, err := b.Open(t.Context(), location, kv.Options{ReadOnly: readOnly, Verify: verify})
		wantError(t, "Open", err, refusal)
	}
	b.open(t, location, kv.Options{Verify: func(context.Context, kv.Reader) error { return nil }})
}

// A second open is refused, or else shares the writer's turn.
func testSecondOpen(t *testing.T, b Backend, location string) {
	first := b.open(t, location, kv.Options{})
	commit(t, first, writes("a", "1"))
	second, err := b.Open(t.Context(), location, kv.Options{})
	if errors.Is(err, kv.ErrInUse) {
		return
	}
	must(t, err)
	t.Cleanup(func() { must(t, second.Close()) })
	wantTurns(t, first, second)
}

func testSeparateLocations(t *testing.T, b Backend, location string) {
	first, second := b.open(t, location, kv.Options{}), b.open(t, b.Location(t), kv.Options{})
	w := begin(t, first)
	commit(t, second, writes("a", "2"))
	must(t, w.Commit(t.Context(), writes("a", "1", "b", "1")))
	wantScan(t, snapshot(t, first), nil, nil, writes("a", "1", "b", "1"))
	wantScan(t, snapshot(t, second), nil, nil, writes("a", "2"))
}
