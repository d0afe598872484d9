package kvtest

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kithdb/kith/store/kv"
)

var storeCases = []struct {
	name string
	run  func(*testing.T, kv.Store)
}{
	{"SetReplaceDelete", testSetReplaceDelete},
	{"ValuesAreTheCallers", testValuesAreTheCallers},
	{"ScanBounds", testScanBounds},
	{"ScanStops", testScanStops},
	{"ScanCallsBack", testScanCallsBack},
	{"SizeLimits", testSizeLimits},
	{"EmptyCommit", testEmptyCommit},
	{"Stage", testStage},
	{"LargeCommit", testLargeCommit},
	{"Cancelled", testCancelled},
	{"UseAfterEnd", testUseAfterEnd},
	{"RandomHistory", testRandomHistory},
	{"SnapshotIsolation", testSnapshotIsolation},
	{"OneWriter", testOneWriter},
	{"ManySnapshots", testManySnapshots},
	{"ConcurrentCounters", testConcurrentCounters},
	{"SharedReader", testSharedReader},
}

func testSetReplaceDelete(t *testing.T, s kv.Store) {
	wantScan(t, snapshot(t, s), nil, nil, nil)
	commit(t, s, writes("a", "1", "b", "2", "c", "3"))
	commit(t, s, writes("a", "4", "b", "", "absent", ""))
	r := snapshot(t, s)
	wantValues(t, r, writes("c", "3", "b", "", "a", "4", "absent", "", "c", "3"))
	wantValues(t, r, nil)
	wantScan(t, r, nil, nil, writes("a", "4", "c", "3"))
}

func testValuesAreTheCallers(t *testing.T, s kv.Store) {
	handed := writes("a", "1", "b", "2")
	commit(t, s, handed)
	r := snapshot(t, s)
	one, err := r.Get(t.Context(), []byte("a"))
	must(t, err)
	many, err := r.GetMany(t.Context(), [][]byte{[]byte("a"), []byte("b"), []byte("a")})
	must(t, err)
	one[0] = 'x'
	copy(many[0][:cap(many[0])], "xxxxxxxx")
	if string(many[1]) != "2" || string(many[2]) != "1" {
		t.Errorf("values of one GetMany share memory: %q", many)
	}
	wantValues(t, r, writes("a", "1", "b", "2"))
	wantScan(t, r, nil, nil, handed)
}

func testScanBounds(t *testing.T, s kv.Store) {
	all := writes("\x00", "0", "a", "1", "a\x00", "2", "ab", "3", "b", "4", "\xff", "5", "\xff\xff", "6")
	commit(t, s, all)
	r := snapshot(t, s)
	for i := range all {
		wantScan(t, r, all[i].Key, nil, all[i:])
		wantScan(t, r, nil, all[i].Key, all[:i])
		for j := range all {
			wantScan(t, r, all[i].Key, all[j].Key, all[i:max(i, j)])
		}
	}
	wantScan(t, r, []byte("aa"), []byte("c"), all[3:5])
	wantScan(t, r, nil, []byte{}, nil)
}

func testScanStops(t *testing.T, s kv.Store) {
	commit(t, s, numbered("k", 10, 10))
	r := snapshot(t, s)
	stop, visits := errors.New("stop"), 0
	err := r.Scan(t.Context(), nil, nil, func(_, _ []byte) error {
		visits++
		return stop
	})
	if !errors.Is(err, stop) || visits != 1 {
		t.Errorf("got %v after %d visits, want visit's error after 1", err, visits)
	}
	func() {
		defer func() {
			if p := recover(); p != "visit's own" {
				t.Errorf("recovered %v, want visit's panic", p)
			}
		}()
		_ = r.Scan(t.Context(), nil, nil, func(_, _ []byte) error { panic("visit's own") })
	}()
	wantValues(t, r, numbered("k", 10, 10))
}

func testScanCallsBack(t *testing.T, s kv.Store) {
	all := numbered("k", 40, 30)
	commit(t, s, all)
	w := begin(t, s)
	var copies []kv.Write
	must(t, w.Scan(t.Context(), []byte("k"), []byte("l"), func(key, value []byte) error {
		wantValues(t, w, []kv.Write{{Key: key, Value: value}})
		wantScan(t, w, all[3].Key, all[5].Key, all[3:5])
		copies = append(copies, kv.Write{Key: append([]byte("z"), key...), Value: bytes.Clone(value)})
		if err := w.Stage(t.Context(), copies[len(copies)-1:]); err != nil {
			return err
		}
		wantValues(t, w, copies[len(copies)-1:])
		return nil
	}))
	must(t, w.Commit(t.Context(), nil))
	wantScan(t, snapshot(t, s), nil, nil, append(all, copies...))
}

func testSizeLimits(t *testing.T, s kv.Store) {
	longest := strings.Repeat("k", kv.MaxKeySize)
	largest := writes(longest, strings.Repeat("v", kv.MaxValueSize))
	commit(t, s, largest)
	for name, bad := range map[string]kv.Write{
		"empty key":   {Value: []byte("v")},
		"long key":    {Key: []byte(longest + "k"), Value: []byte("v")},
		"empty value": {Key: []byte("k"), Value: []byte{}},
		"long value":  {Key: []byte("k"), Value: make([]byte, kv.MaxValueSize+1)},
	} {
		w := begin(t, s)
		if w.Stage(t.Context(), []kv.Write{bad}) == nil {
			t.Errorf("Stage took a write with %s", name)
		}
		w.Release()
		w = begin(t, s)
		if w.Commit(t.Context(), append(writes("good", "1"), bad)) == nil {
			t.Errorf("Commit took a write with %s", name)
		}
		w.Release()
	}
	r := snapshot(t, s)
	wantValues(t, r, largest)
	wantScan(t, r, nil, nil, largest)
}

func testEmptyCommit(t *testing.T, s kv.Store) {
	commit(t, s, nil)
	w := begin(t, s)
	must(t, w.Stage(t.Context(), nil))
	must(t, w.Commit(t.Context(), nil))
	wantScan(t, snapshot(t, s), nil, nil, nil)
}

func testStage(t *testing.T, s kv.Store) {
	all := numbered("g", 3000, 4000)
	w := begin(t, s)
	must(t, w.Stage(t.Context(), all[100:]))
	must(t, w.Stage(t.Context(), all[:100]))
	wantValues(t, w, all[90:110])
	wantScan(t, w, nil, nil, all)
	must(t, w.Commit(t.Context(), writes("m", "g")))
	w.Release()

	w = begin(t, s)
	change := make([]kv.Write, len(all)-1)
	for i := range change {
		change[i].Key = all[i].Key
	}
	change[0].Value = []byte("replaced")
	must(t, w.Stage(t.Context(), change))
	must(t, w.Commit(t.Context(), nil))
	wantScan(t, snapshot(t, s), nil, nil, append([]kv.Write{change[0], all[len(all)-1]}, writes("m", "g")...))
}

// A backend may take a large commit or refuse it, but not do half of either.
func testLargeCommit(t *testing.T, s kv.Store) {
	all := numbered("k", 200, 100_000)
	w := begin(t, s)
	must(t, w.Stage(t.Context(), writes("a", "staged")))
	err := w.Commit(t.Context(), all)
	if errors.Is(err, kv.ErrTooLarge) {
		wantScan(t, w, nil, nil, writes("a", "staged"))
		all = all[:2]
		err = w.Commit(t.Context(), all)
	}
	must(t, err)
	wantScan(t, snapshot(t, s), nil, nil, append(writes("a", "staged"), all...))
}

func testCancelled(t *testing.T, s kv.Store) {
	commit(t, s, writes("a", "1"))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, w := snapshot(t, s), begin(t, s)
	for name, err := range readErrors(ctx, r) {
		wantError(t, name, err, context.Canceled)
	}
	wantError(t, "Commit", w.Commit(ctx, writes("a", "2")), context.Canceled)
	w.Release()
	_, err := s.Begin(ctx)
	wantError(t, "Begin", err, context.Canceled)
	_, err = s.Snapshot(ctx)
	wantError(t, "Snapshot", err, context.Canceled)
	wantValues(t, begin(t, s), writes("a", "1"))
}

func testUseAfterEnd(t *testing.T, s kv.Store) {
	ctx := t.Context()
	r, w := snapshot(t, s), begin(t, s)
	for _, ended := range []kv.Reader{r, w} {
		ended.Release()
		ended.Release()
		for name, err := range readErrors(ctx, ended) {
			wantError(t, name, err, kv.ErrClosed)
		}
	}
	wantError(t, "Stage", w.Stage(ctx, writes("a", "1")), kv.ErrClosed)
	wantError(t, "Commit", w.Commit(ctx, writes("a", "1")), kv.ErrClosed)

	w = begin(t, s)
	must(t, w.Commit(ctx, writes("a", "1")))
	wantError(t, "second Commit", w.Commit(ctx, writes("a", "2")), kv.ErrClosed)
	w.Release()

	must(t, s.Close())
	_, err := s.Snapshot(ctx)
	wantError(t, "Snapshot", err, kv.ErrClosed)
	_, err = s.Begin(ctx)
	wantError(t, "Begin", err, kv.ErrClosed)
}

func readErrors(ctx context.Context, r kv.Reader) map[string]error {
	errs := map[string]error{}
	_, errs["Get"] = r.Get(ctx, []byte("a"))
	_, errs["GetMany"] = r.GetMany(ctx, [][]byte{[]byte("a")})
	errs["Scan"] = r.Scan(ctx, nil, nil, func(_, _ []byte) error { return nil })
	return errs
}

func wantError(t *testing.T, call string, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Errorf("%s: got error %v, want %v", call, got, want)
	}
}

func testRandomHistory(t *testing.T, s kv.Store) {
	random := rand.New(rand.NewPCG(1, 2))
	keys := numbered("k", 60, 1)
	model := map[string]kv.Write{}
	batch := func() []kv.Write {
		var all []kv.Write
		for _, i := range random.Perm(len(keys))[:random.IntN(12)] {
			w := kv.Write{Key: keys[i].Key}
			delete(model, string(w.Key))
			if random.IntN(3) > 0 {
				w.Value = bytes.Repeat([]byte{byte(random.Uint32())}, 1+random.IntN(5000))
				model[string(w.Key)] = w
			}
			all = append(all, w)
		}
		return all
	}
	state := func() []kv.Write {
		return slices.SortedFunc(maps.Values(model), func(a, b kv.Write) int { return bytes.Compare(a.Key, b.Key) })
	}
	for range 40 {
		before, old := state(), snapshot(t, s)
		w := begin(t, s)
		for range random.IntN(3) {
			staged := batch()
			must(t, w.Stage(t.Context(), staged))
			wantValues(t, w, staged)
		}
		wantScan(t, w, nil, nil, state())
		must(t, w.Commit(t.Context(), batch()))
		w.Release()
		wantScan(t, old, nil, nil, before)
		old.Release()
	}
	wantScan(t, snapshot(t, s), nil, nil, state())
}
