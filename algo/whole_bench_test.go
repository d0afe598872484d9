package algo_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/kithdb/kith/algo"
)

// BenchmarkWhole runs each method on an LFR graph of a million edges. Use -cpu to
// see what a second core gains.
func BenchmarkWhole(b *testing.B) {
	g, _ := localLFR(b, 100_000, 0.3)
	benchmarkWhole(b, g)
}

func BenchmarkWholeDBLP(b *testing.B) {
	g, _ := localDataset(b, "com-dblp")
	benchmarkWhole(b, g)
}

func benchmarkWhole(b *testing.B, g *algo.Packed) {
	for _, name := range slices.Sorted(maps.Keys(wholeMethods)) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			var result *algo.Partition
			for b.Loop() {
				result = wholeMethods[name].on(b, g, algo.Run{Seed: 1})
			}
			b.ReportMetric(figureQ.measure(g, nil, result.Labels), "modularity")
		})
	}
}

func BenchmarkPack(b *testing.B) {
	g, _ := localLFR(b, 100_000, 0.3)
	b.ReportAllocs()
	for b.Loop() {
		sure(algo.Pack(b.Context(), onlyBlocks{g}, 0))
	}
}

// BenchmarkLeidenOnRegion is the call that a live labelling makes most.
func BenchmarkLeidenOnRegion(b *testing.B) {
	nodes, edges := ringOfCliques(1000, 10)
	g := localGraph(b, nodes, edges)
	for _, size := range []int{30, 1000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				wholeMethods["leiden"].on(b, firstNodesOf{g, size}, algo.Run{Threads: 1})
			}
		})
	}
}
