package kith_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/testgraph"
	"github.com/kithdb/kith/plugin"
)

func TestNewLCDGivesThePapersCommunity(t *testing.T) {
	near, err := openKarate(t).Local(t.Context(), "8", kith.Method("newlcd"))
	require(t, err)
	want := strings.Fields("2 8 9 14 15 18 20 22 23 24 25 26 27 28 29 30 31 32 33")
	if !slices.Equal(slices.Sorted(slices.Values(near.Members)), slices.Sorted(slices.Values(want))) {
		t.Fatalf("got %v", near.Members)
	}
}

func ring(nodes uint32) (edges []algo.Edge) {
	for i := range nodes {
		edges = append(edges, algo.Edge{From: i, To: (i + 1) % nodes, Weight: 1})
	}
	return edges
}

func TestLocalReadsNoMoreAfterUnrelatedEdges(t *testing.T) {
	unrelated := uint32(1_000_000)
	if testing.Short() {
		unrelated = 20_000
	}
	db := openAt(t, t.TempDir())
	loadEdges(t, db, "", testgraph.Load(t, "football").Edges)
	listsRead := func() map[string]int {
		read := map[string]int{}
		for _, method := range plugin.Locals() {
			near, err := db.Local(t.Context(), "8", kith.Method(method.Name))
			require(t, err)
			read[method.Name] = near.ListsRead
		}
		return read
	}
	before := listsRead()
	loadEdges(t, db, "far", ring(unrelated))
	for method, after := range listsRead() {
		if after != before[method] || after == 0 {
			t.Errorf("%s read %d lists before and %d after", method, before[method], after)
		}
	}
}

func TestLocalLimitsCutTheAnswerShort(t *testing.T) {
	db := openKarate(t)
	near, err := db.Local(t.Context(), "8", kith.MaxSize(5))
	if err != nil || len(near.Members) > 5 || !near.Truncated {
		t.Errorf("with 5 members at most: %+v and %v", near, err)
	}
	near, err = db.Local(t.Context(), "8", kith.MaxLists(3))
	if err != nil || near.ListsRead > 3 || !near.Truncated {
		t.Errorf("with 3 lists at most: %+v and %v", near, err)
	}
}

func TestLocalSeesItsUpdate(t *testing.T) {
	require(t, openKarate(t).Update(t.Context(), func(tx *kith.Tx) error {
		require(t, tx.AddEdge("x", "y"))
		near, err := tx.Local("x", kith.Together("y"))
		if err == nil && !slices.Equal(slices.Sorted(slices.Values(near.Members)), []string{"x", "y"}) {
			t.Errorf("got %v", near.Members)
		}
		return err
	}))
}
