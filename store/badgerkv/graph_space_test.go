package badgerkv_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/store/internal/backendtest"
)

// wear is what a long life did to a database, in bytes.
type wear struct {
	// On disk: as imported and labelled, at the most while open, and at the end.
	fresh, peak, worn int64
	// The most live heap in the first and the second half of that life.
	earlyHeap, lateHeap int64
}

// wearOut relabels a graph once a round, and deletes and inserts some of its edges.
func wearOut(t testing.TB, nodes, rounds, changesEach int) (w wear) {
	const batchSize = 250
	ctx, dir, edges := t.Context(), newDir(t), backendtest.Edges(t, nodes)
	must(t, labelledGraph(t, dir, edges).Close())
	w.fresh = diskSize(t, dir, "*")

	before := liveHeap()
	db := backendtest.Open(t, dir, kith.NoSync())
	random := rand.New(rand.NewPCG(1, 1))
	for round := range rounds {
		random.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
		for _, change := range []func(*kith.Tx, string, string, ...kith.Option) error{(*kith.Tx).DeleteEdge, (*kith.Tx).AddEdge} {
			for batch := range slices.Chunk(edges[:changesEach/2], batchSize) {
				must(t, db.Update(ctx, func(tx *kith.Tx) error {
					for _, edge := range batch {
						must(t, change(tx, edge.From, edge.To))
					}
					return nil
				}))
			}
		}
		must(t, backendtest.Label(ctx, db))
		w.peak = max(w.peak, diskSize(t, dir, "*"))
		if heap := liveHeap() - before; round < rounds/2 {
			w.earlyHeap = max(w.earlyHeap, heap)
		} else {
			w.lateHeap = max(w.lateHeap, heap)
		}
	}
	must(t, db.Check(ctx))
	must(t, db.Close())
	w.worn = diskSize(t, dir, "*")
	return w
}

func TestWornGraphStaysSmall(t *testing.T) {
	rounds := 40
	if testing.Short() {
		rounds = 10
	}
	w := wearOut(t, 2000, rounds, 100)
	wantAtMost(t, "bytes on disk", w.worn, 3*w.fresh)
	// A memtable may be on its way to the disk when the heap is measured.
	wantAtMost(t, "bytes of heap", w.lateHeap, w.earlyHeap+40<<20)
}

// BenchmarkWear takes a graph of 1M edges through 100 relabellings and a million
// inserts and deletes.
func BenchmarkWear(b *testing.B) {
	for b.Loop() {
		w := wearOut(b, 100_000, 100, 10_000)
		for unit, bytes := range map[string]int64{
			"fresh-MB": w.fresh, "peak-MB": w.peak, "worn-MB": w.worn, "early-heap-MB": w.earlyHeap, "late-heap-MB": w.lateHeap,
		} {
			b.ReportMetric(float64(bytes)/1e6, unit)
		}
	}
}
