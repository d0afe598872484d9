package live_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/plugin"
)

// components has one community for each connected part, however large.
const components = "components"

func init() {
	plugin.RegisterDetector(plugin.Detector{
		Name: components, Doc: "Connected components.",
		Detect: func(ctx context.Context, g algo.Graph, _ plugin.Params, _ algo.Run) (*algo.Partition, error) {
			return algo.Connected(ctx, g, make([]uint32, g.Totals().Nodes))
		},
		Rule: func(plugin.Params, algo.Standing) algo.Rule { return algo.LPARule() },
	})
}

// loadStrips stores two strips of triangles, a and b, as one community whose
// halves hang together by the edge a0-b0.
func loadStrips(f *fixture) (a, b int) {
	a, b = 40_000, 60_000
	if testing.Short() {
		a, b = 8000, 12_000
	}
	f.load(func(edge func(from, to any)) {
		for prefix, size := range map[string]int{"a": a, "b": b} {
			for i := 1; i < size; i++ {
				edge(fmt.Sprint(prefix, i-1), fmt.Sprint(prefix, i))
				if i > 1 {
					edge(fmt.Sprint(prefix, i-2), fmt.Sprint(prefix, i))
				}
			}
		}
		edge("a0", "b0")
	})
	f.goLive(components)
	return a, b
}

func (f *fixture) expectSizes(want string) {
	f.t.Helper()
	communities, err := f.Communities(f.t.Context(), name)
	f.must(err)
	var sizes []int
	for _, c := range communities {
		sizes = append(sizes, c.Size)
	}
	if got := fmt.Sprint(sizes); got != want || communities[0].ID != 1 {
		f.t.Fatalf("the sizes are %s, the largest in %d; want %s, in 1", got, communities[0].ID, want)
	}
}

func TestLargeSplitIsCarriedOverCommits(t *testing.T) {
	onEachBackend(t, func(f *fixture) {
		a, b := loadStrips(f)
		if f.add("b7-b5000"); f.state().Pending {
			f.t.Fatal("an edge within a community left work")
		}
		if f.remove("a0-b0"); !f.state().Pending {
			f.t.Fatal("one commit did all the work of a large split")
		}
		f.reopen()
		f.check()
		changes, err := f.Settle(f.t.Context())
		f.must(err)
		moved := 0
		for _, change := range changes {
			moves := len(change.Labellings[0].Moves)
			if moved += moves; moves > 2000 {
				f.t.Fatalf("one commit moved %d nodes", moves)
			}
		}
		if moved != a || f.state().Pending {
			f.t.Fatalf("%d nodes moved, want %d, and the labelling is %+v", moved, a, f.state())
		}
		f.expectSizes(fmt.Sprint([]int{b, a}))
		f.check()
	})
}

func TestEditsDuringALargeSplit(t *testing.T) {
	f := inMemory(t)
	a, b := loadStrips(f)
	f.remove("a0-b0")
	// Each commit cuts three nodes off the end of a, and hangs a new one on b.
	commits := 0
	for ; f.state().Pending && commits < 40; commits++ {
		first := a - 3*(commits+1)
		f.remove(fmt.Sprintf("a%d-a%d a%d-a%d a%d-a%d", first-1, first, first-2, first, first-1, first+1))
		f.update(func(tx *kith.Tx) error { return tx.AddEdge(fmt.Sprint("new", commits), "b9") })
	}
	f.settle()
	want := []int{b + commits, a - 3*commits}
	for range commits {
		want = append(want, 3)
	}
	f.expectSizes(fmt.Sprint(want))
}

func TestDeletingAHubLeavesItsLeavesAlone(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	const leaves = 20_000
	f := inMemory(t)
	f.load(func(edge func(from, to any)) {
		for i := range leaves {
			edge("hub", i)
		}
	})
	f.goLive("lpa")
	f.expectReport(f.add("hub-new"), []kith.Move{{Node: "new", To: 1}})
	f.update(func(tx *kith.Tx) error { return tx.DeleteNode("hub") })
	f.settle()
	if state := f.state(); state.Communities != leaves+1 {
		t.Fatalf("the labelling is %+v", state)
	}
}
