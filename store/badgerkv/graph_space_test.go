package badgerkv_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/backendtest"
)

// wear is what a long life did to a database, in bytes.
type wear struct {
	// On disk: as imported and labelled, at the most while open, and at the end.
	fresh, peak, worn int64
	// heaps holds the live heap after each round. It jumps while a memtable is
	// flushed or tables are merged, so a leak shows in its floor.
	heaps []int64
}

// heapFloors returns the least heap in the second and the last quarter of the
// rounds. The first quarter fills the caches.
func (w wear) heapFloors() (early, late int64) {
	quarter := len(w.heaps) / 4
	return slices.Min(w.heaps[quarter : 2*quarter]), slices.Min(w.heaps[3*quarter:])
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
	for range rounds {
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
		w.heaps = append(w.heaps, liveHeap()-before)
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
	// So short a life has its first flush late, and Badger keeps that buffer.
	early, late := w.heapFloors()
	wantAtMost(t, "bytes of heap", late, early+26<<20)
}

// BenchmarkWear takes a graph of 1M edges through 100 relabellings and a million
// inserts and deletes.
func BenchmarkWear(b *testing.B) {
	for b.Loop() {
		w := wearOut(b, 100_000, 100, 10_000)
		early, late := w.heapFloors()
		b.Log("heap after each round:", w.heaps)
		for unit, bytes := range map[string]int64{
			"fresh-MB": w.fresh, "peak-MB": w.peak, "worn-MB": w.worn,
			"early-heap-MB": early, "late-heap-MB": late, "peak-heap-MB": slices.Max(w.heaps),
		} {
			b.ReportMetric(float64(bytes)/1e6, unit)
		}
	}
}
