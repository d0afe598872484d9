package algo_test

import (
	"math"
	"testing"

	"github.com/kithdb/kith/algo"
)

// In karate, node 0 has 16 neighbours and node 1 has 9, of which they share 7.
// Node 11 has node 0 alone.
func TestSimilaritiesByHand(t *testing.T) {
	_, data := localDataset(t, "karate")
	edges := reweighed(data.Edges, func(i int, _ float64) float64 { return float64(i + 1) })
	g := localGraph(t, data.Nodes(), append(edges, algo.Edge{From: 1, To: 1, Weight: 3}))
	want := map[algo.Similarity][3]float64{
		algo.Jaccard:        {7.0 / 18, 7.0 / 18, 0},
		algo.Cosine:         {7 / math.Sqrt(16*9), 7.0 / 12, 0},
		algo.Sorensen:       {14.0 / 25, 14.0 / 25, 0},
		algo.HubDepressed:   {7.0 / 16, 7.0 / 16, 0},
		algo.HubPromoted:    {7.0 / 9, 7.0 / 9, 0},
		algo.EdgeClustering: {8.0 / 8, 8.0 / 8, 0},
		algo.TSI:            {8.0 / 9, 8.0 / 16, 1},
	}
	for _, similarity := range algo.Similarities() {
		for i, pair := range [][2]algo.NodeID{{0, 1}, {1, 0}, {0, 11}} {
			if got := sure(similarity.Between(t.Context(), g, pair[0], pair[1])); !closeTo(got, want[similarity][i]) {
				t.Errorf("%s of %v is %v, want %v", similarity, pair, got, want[similarity][i])
			}
		}
	}
	if _, err := algo.Jaccard.Between(t.Context(), g, 0, 99); err == nil {
		t.Error("a missing node was measured")
	}
}
