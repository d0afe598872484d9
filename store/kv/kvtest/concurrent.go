package kvtest

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strconv"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/kithdb/kith/store/kv"
)

func testSnapshotIsolation(t *testing.T, s kv.Store) {
	commit(t, s, writes("a", "1", "b", "2"))
	before := snapshot(t, s)
	w := begin(t, s)
	during := snapshot(t, s)
	must(t, w.Commit(t.Context(), writes("a", "3", "b", "", "c", "4")))
	w.Release()
	for _, r := range []kv.Reader{before, during} {
		wantValues(t, r, writes("a", "1", "b", "2", "c", ""))
		wantScan(t, r, nil, nil, writes("a", "1", "b", "2"))
	}
	wantScan(t, snapshot(t, s), nil, nil, writes("a", "3", "c", "4"))
}

func testOneWriter(t *testing.T, s kv.Store) {
	wantTurns(t, s, s)
}

// wantTurns checks that a writer of second waits for a writer of first.
func wantTurns(t *testing.T, first, second kv.Store) {
	t.Helper()
	w := begin(t, first)
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Millisecond)
	defer cancel()
	intruder, err := second.Begin(ctx)
	if err == nil {
		intruder.Release()
	}
	wantError(t, "Begin beside a writer", err, context.DeadlineExceeded)
	must(t, w.Commit(t.Context(), writes("turn", "1")))
	w.Release()
	w = begin(t, second)
	wantValues(t, w, writes("turn", "1"))
	w.Release()
}

// Open snapshots must not keep a writer, or another snapshot, from starting.
func testManySnapshots(t *testing.T, s kv.Store) {
	var open []kv.Reader
	for i := range 20 {
		commit(t, s, writes("n", strconv.Itoa(i)))
		open = append(open, snapshot(t, s))
	}
	for i, r := range open {
		wantValues(t, r, writes("n", strconv.Itoa(i)))
	}
}

func testConcurrentCounters(t *testing.T, s kv.Store) {
	const workers, rounds = 4, 15
	commit(t, s, writes("a", "0", "b", "0"))
	var group errgroup.Group
	for range workers {
		for _, step := range []func(context.Context, kv.Store) error{raiseCounters, compareCounters} {
			group.Go(func() error {
				for range rounds {
					if err := step(t.Context(), s); err != nil {
						return err
					}
				}
				return nil
			})
		}
	}
	must(t, group.Wait())
	total := strconv.Itoa(workers * rounds)
	wantValues(t, snapshot(t, s), writes("a", total, "b", total))
}

func raiseCounters(ctx context.Context, s kv.Store) error {
	w, err := s.Begin(ctx)
	if err != nil {
		return err
	}
	defer w.Release()
	value, err := w.Get(ctx, []byte("a"))
	if err != nil {
		return err
	}
	n, err := strconv.Atoi(string(value))
	if err != nil {
		return err
	}
	return w.Commit(ctx, writes("a", strconv.Itoa(n+1), "b", strconv.Itoa(n+1)))
}

func compareCounters(ctx context.Context, s kv.Store) error {
	r, err := s.Snapshot(ctx)
	if err != nil {
		return err
	}
	defer r.Release()
	a, err := r.Get(ctx, []byte("a"))
	if err != nil {
		return err
	}
	b, err := r.Get(ctx, []byte("b"))
	if err == nil && !bytes.Equal(a, b) {
		return fmt.Errorf("a snapshot saw half a commit: a = %s, b = %s", a, b)
	}
	return err
}

func testSharedReader(t *testing.T, s kv.Store) {
	all := numbered("k", 400, 100)
	commit(t, s, all)
	for _, r := range []kv.Reader{snapshot(t, s), begin(t, s)} {
		var group errgroup.Group
		for part := range slices.Chunk(all, 100) {
			group.Go(func() error { return readBothWays(t.Context(), r, part) })
		}
		must(t, group.Wait())
	}
}

func readBothWays(ctx context.Context, r kv.Reader, want []kv.Write) error {
	n := 0
	end := append(bytes.Clone(want[len(want)-1].Key), 0)
	err := r.Scan(ctx, want[0].Key, end, func(key, scanned []byte) error {
		got, err := r.Get(ctx, key)
		if err == nil && (n == len(want) || !bytes.Equal(got, want[n].Value) || !bytes.Equal(got, scanned)) {
			return fmt.Errorf("wrong value at key %q", key)
		}
		n++
		return err
	})
	if err == nil && n != len(want) {
		return fmt.Errorf("scanned %d keys, want %d", n, len(want))
	}
	return err
}
