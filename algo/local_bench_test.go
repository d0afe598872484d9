package algo_test

import (
	"testing"

	"github.com/kithdb/kith/algo"
)

func BenchmarkLocal(b *testing.B) {
	const nodes = 100_000
	g, _ := localLFR(b, nodes, 0.3)
	for _, name := range []string{"auto", "newlcd", "clauset", "lwp"} {
		b.Run(name, func(b *testing.B) {
			seed, lists := algo.NodeID(0), 0
			for b.Loop() {
				lists += localFinders[name].around(b, g, seed%nodes).ListsRead
				seed++
			}
			b.ReportMetric(float64(lists)/float64(seed), "lists/op")
		})
	}
}
