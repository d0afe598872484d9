package live_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/kithdb/kith/internal/testgraph"
)

// Each modularity is the best of 20 runs of igraph's Leiden, to convergence.
func TestLeidenGrownFromNothingNearsTheBestModularity(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	for graph, best := range map[string]float64{"football": 0.6046, "polbooks": 0.5270, "netscience": 0.9598} {
		f := inMemory(t)
		f.goLive("leiden")
		edges := testgraph.Load(t, graph).Edges
		for _, i := range rand.New(rand.NewPCG(1, 0)).Perm(len(edges)) {
			f.add(fmt.Sprintf("%d-%d", edges[i].From, edges[i].To))
		}
		f.settle()
		if got := f.state().Modularity; got < 0.98*best {
			t.Errorf("%s: the modularity is %.4f, and igraph has %.4f", graph, got, best)
		}
	}
}
