package badgerkv_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/kv"
)

func wantAtMost(t *testing.T, what string, got, limit int64) {
	t.Helper()
	if got > limit {
		t.Fatalf("%s: %d, want at most %d", what, got, limit)
	}
}

func TestShortLivedProcessesGiveSpaceBack(t *testing.T) {
	dir, m := newDir(t), model{}
	session := func(writes []kv.Write) {
		s := open(t, dir, kv.Options{NoSync: true})
		m.stage(t, s, writes)
		must(t, s.Close())
		wantAtMost(t, "bytes on disk", diskSize(t, dir, "*"), 2*m.size())
	}
	session(pages(0, 2000, 500, 1))
	wantAtMost(t, "bytes after an import", diskSize(t, dir, "*"), m.size()*11/10)
	for generation := 1; generation <= 12; generation++ {
		session(pages(generation, 100, 4000, 2))
		session(pages(generation, 100, 0, 0))
	}
	for i := range 20 {
		session(pages(0, i+1, 500, 3)[i:])
		wantAtMost(t, "tables", int64(len(namesWith(files(t, dir), ".sst"))), 10)
	}
	session(pages(0, 1900, 0, 0))
	m.want(t, open(t, dir, kv.Options{ReadOnly: true}))
}

// churn replaces the same 2 MB again and again.
func churn(t *testing.T, s kv.Store, m model, rounds int) {
	for i := range rounds {
		m.commit(t, s, pages(0, 50, 40_000, uint64(i)))
	}
	badgerkv.AwaitMerge(s)
}

func TestOpenDatabaseGivesSpaceBack(t *testing.T) {
	dir, m := newDir(t), model{}
	s := open(t, dir, kv.Options{NoSync: true})
	m.stage(t, s, pages(5, 600, 50_000, 1))
	before := model{}
	before.apply(pages(5, 600, 50_000, 1))
	old, err := s.Snapshot(t.Context())
	must(t, err)
	m.stage(t, s, pages(5, 600, 0, 0))
	churn(t, s, m, 30)

	before.wantIn(t, old)
	old.Release()
	churn(t, s, m, 20)
	// The 30 MB are gone, and at most two flushes wait for a merge.
	wantAtMost(t, "bytes of tables", diskSize(t, dir, "*.sst"), 24<<20)
	must(t, s.Close())
	wantAtMost(t, "bytes on disk", diskSize(t, dir, "*"), 2*m.size())
	m.want(t, open(t, dir, kv.Options{ReadOnly: true}))
}

func liveHeap() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestMemoryIsFlat(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	before := liveHeap()
	s, err := badgerkv.OpenInMemory(t.Context(), "", kv.Options{})
	must(t, err)
	defer func() { must(t, s.Close()) }()
	wantAtMost(t, "heap of an empty store", liveHeap()-before, 12<<20)
	churn(t, s, model{}, 80)
	wantAtMost(t, "heap after writing 160 MB", liveHeap()-before, 100<<20)
}

func TestReadersBesideMerges(t *testing.T) {
	s := open(t, newDir(t), kv.Options{NoSync: true})
	const steps = 60
	var group errgroup.Group
	group.Go(func() error {
		for n := 1; n <= steps; n++ {
			if err := tryWrite(t.Context(), s, nil, step(n)); err != nil {
				t.Error(err)
			}
		}
		return nil
	})
	for seen := 0; seen < steps && !t.Failed(); {
		n, err := lastStep(t.Context(), s)
		if err == nil && n < seen {
			err = fmt.Errorf("commit %d was seen after commit %d", n, seen)
		}
		must(t, err)
		seen = n
	}
	must(t, group.Wait())
}

// Tables hold many versions of a key, in several blocks, while snapshots are open.
func TestOldSnapshotsAreServedFromTables(t *testing.T) {
	s, m := open(t, newDir(t), kv.Options{NoSync: true}), model{}
	random := rand.New(rand.NewPCG(3, 4))
	snapshots := map[kv.Reader]model{}
	for i := range 300 {
		size := []int{0, 1, 300, 5000, 20_000}[random.IntN(5)]
		writes := pages(0, 1+random.IntN(30), size, uint64(i))
		m.commit(t, s, writes[random.IntN(len(writes))/2:])
		if i%10 == 0 {
			r, err := s.Snapshot(t.Context())
			must(t, err)
			defer r.Release()
			snapshots[r] = maps.Clone(m)
		}
	}
	for range 2 { // perhaps during a merge, and then after it
		for r, m := range snapshots {
			m.wantIn(t, r)
		}
		badgerkv.AwaitMerge(s)
	}
}
