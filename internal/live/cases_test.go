package live_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/kithdb/kith"
)

func TestIDsSurviveARerun(t *testing.T) {
	onEachBackend(t, func(f *fixture) {
		detect := func() {
			_, err := f.Detect(f.t.Context(), kith.Write(name))
			f.must(err)
		}
		f.add(clique("a", 3) + clique("b", 3))
		detect()
		want := f.labels(name)
		f.add("0-1")
		f.reopen()
		detect()
		want["0"], want["1"] = 3, 3
		f.expectLabels(want)
	})
}

func TestIDsAreNeverReused(t *testing.T) {
	f := inMemory(t)
	f.add(clique("a", 3) + clique("b", 3))
	f.goLive("leiden")
	f.must(f.Drop(t.Context(), name))
	f.goLive("leiden")
	if a, b := f.of("a0"), f.of("b0"); min(a, b) != 3 || max(a, b) != 4 {
		t.Fatalf("after 1 and 2 were dropped the ids are %d and %d", a, b)
	}
}

func TestEdgeBetweenCliquesOfARingMovesNobody(t *testing.T) {
	withMethods(t, builtIn, func(f *fixture, method string) {
		for i := range 30 {
			f.add(clique(fmt.Sprintf("c%d.", i), 5) + fmt.Sprintf(" c%d.0-c%d.1", i, (i+1)%30))
		}
		f.goLive(method)
		want := f.labels(name)
		if change := f.add("c3.2-c17.3"); change.Position != 0 {
			f.t.Fatalf("the edge changed %v", change.Labellings)
		}
		f.settle()
		f.expectLabels(want)
	})
}

func TestNewNodeJoinsAndOldNodeCrosses(t *testing.T) {
	withMethods(t, soundMethods, func(f *fixture, method string) {
		// The far clique gives the graph enough weight that modularity follows the majority.
		f.add(clique("a", 6) + clique("b", 9) + clique("far", 25))
		f.goLive(method)
		a, b := f.of("a0"), f.of("b0")
		f.expectReport(f.add("new-a1 new-a2"), []kith.Move{{Node: "new", To: a}})
		for i := range 9 {
			f.add(fmt.Sprintf("a0-b%d", i))
		}
		if f.of("a0") != b || f.of("b0") != b {
			f.t.Fatalf("with 9 of its 14 edges in community %d, a0 has not joined it: %v", b, f.labels(name))
		}
		f.check()
	})
}

func TestLargerHalfKeepsTheIDInASplit(t *testing.T) {
	withMethods(t, soundMethods, func(f *fixture, method string) {
		between := biclique("a", 4, "b", 6)
		f.add(clique("a", 4) + clique("b", 6) + between + clique("far", 12))
		f.goLive(method)
		id := f.of("a0")
		if members, _ := f.Members(f.t.Context(), name, id); len(members) != 10 {
			f.t.Fatalf("a clique of 10 began as %v", members)
		}
		change := f.remove(between)
		var moves []kith.Move
		for i := range 4 {
			moves = append(moves, kith.Move{Node: fmt.Sprint("a", i), From: id, To: 3})
		}
		f.expectReport(change, moves, kith.Event{Kind: kith.Split, Community: 3, Other: id})
		f.check()
	})
}

func TestLargerPartKeepsTheIDInAMerge(t *testing.T) {
	withMethods(t, soundMethods, func(f *fixture, method string) {
		f.add(clique("a", 4) + clique("b", 6) + clique("far", 12))
		f.goLive(method)
		a, b := f.of("a0"), f.of("b0")
		var moves []kith.Move
		for i := range 4 {
			moves = append(moves, kith.Move{Node: fmt.Sprint("a", i), From: a, To: b})
		}
		f.expectReport(f.add(biclique("a", 4, "b", 6)), moves, kith.Event{Kind: kith.Merged, Community: a, Other: b})
	})
}

func TestCommunityIsBornAndEnds(t *testing.T) {
	withMethods(t, soundMethods, func(f *fixture, method string) {
		f.goLive(method)
		f.expectReport(f.update(func(tx *kith.Tx) error { return tx.AddNode("a") }),
			[]kith.Move{{Node: "a", To: 1}}, kith.Event{Kind: kith.Born, Community: 1})
		f.expectReport(f.add("a-b"), []kith.Move{{Node: "b", To: 1}})
		f.expectReport(f.update(func(tx *kith.Tx) error { return errors.Join(tx.DeleteNode("a"), tx.DeleteNode("b")) }),
			[]kith.Move{{Node: "a", From: 1}, {Node: "b", From: 1}}, kith.Event{Kind: kith.Ended, Community: 1})
		f.check()
	})
}

func TestReweightingMovesANode(t *testing.T) {
	onEachBackend(t, func(f *fixture) {
		f.add(clique("a", 5) + clique("b", 5) + " x-a0 x-a1 x-b0")
		f.goLive("lpa")
		f.expectReport(f.add("x-b0", kith.Weight(3)), []kith.Move{{Node: "x", From: f.of("a0"), To: f.of("b1")}})
	})
}

func TestLabellingSeesOnlyItsTypes(t *testing.T) {
	f := inMemory(t)
	f.goLive("leiden", kith.Types("KNOWS"))
	f.add(clique("a", 4)+clique("b", 4), kith.Type("KNOWS"))
	want := f.labels(name)
	f.add(biclique("a", 4, "b", 4), kith.Weight(100))
	f.expectLabels(want)
	// Two equal parts with nothing between them: Q = 2·(1/2 − 1/4).
	if state := f.state(); state.Communities != 2 || state.Modularity != 0.5 || state.Stale {
		t.Fatalf("the labelling is %+v", state)
	}
	f.check()
}

func TestUpdateSeesItsOwnLabels(t *testing.T) {
	f := inMemory(t)
	f.add(clique("a", 4))
	f.goLive("lpa")
	want, abandon := f.labels(name), errors.New("abandon")
	err := f.Update(t.Context(), func(tx *kith.Tx) error {
		tx.OnCommit(func(kith.Change) { t.Error("an abandoned Update was reported") })
		f.must(tx.AddEdge("new", "a0"))
		if id, err := tx.CommunityOf(name, "new"); err != nil || id != want["a0"] {
			t.Errorf("the new node is in %d (%v), want %d", id, err, want["a0"])
		}
		return abandon
	})
	if !errors.Is(err, abandon) {
		t.Fatal(err)
	}
	f.expectLabels(want)
}

func TestFreezeRefreshAndDrop(t *testing.T) {
	onEachBackend(t, func(f *fixture) {
		ctx := f.t.Context()
		f.add(clique("a", 4) + clique("b", 5))
		f.goLive("leiden")
		want := f.labels(name)
		f.must(f.Freeze(ctx, name))
		if state := f.state(); state.Live || state.Stale {
			f.t.Fatalf("a labelling that was just frozen is %+v", state)
		}
		f.add("new-a0")
		if _, err := f.CommunityOf(ctx, name, "new"); !errors.Is(err, kith.ErrCommunityNotFound) || !f.state().Stale {
			f.t.Fatalf("a node added since gave %v, and the labelling is %+v", err, f.state())
		}
		f.check()
		_, err := f.Refresh(ctx, name, kith.Live())
		f.must(err)
		f.add("newer-b0")
		want["new"], want["newer"] = want["a0"], want["b0"]
		f.expectLabels(want)
		f.must(f.Drop(ctx, name))
		f.expectLabels(nil)
		f.check()
	})
}

func TestLoadKeepsALabellingLive(t *testing.T) {
	for _, triangles := range []int{2, 3000} {
		onEachBackend(t, func(f *fixture) {
			f.add(clique("a", 4))
			f.goLive("leiden")
			f.load(func(edge func(from, to any)) {
				for i := 0; i < 3*triangles; i += 3 {
					edge(i, i+1)
					edge(i+1, i+2)
					edge(i+2, i)
				}
			})
			f.settle()
			if state := f.state(); state.Communities != 1+triangles || !state.Live || state.Stale || f.of("a0") != 1 {
				f.t.Fatalf("after %d triangles the labelling is %+v, and a0 is in %d", triangles, state, f.of("a0"))
			}
		})
	}
}

func TestDetectCatchesUpWithWriters(t *testing.T) {
	for _, live := range []bool{true, false} {
		onEachBackend(t, func(f *fixture) {
			f.add(clique("a", 5) + clique("b", 5) + " gone-a0")
			options := []kith.Option{kith.Write(name), kith.Progress(func(stage string, done float64) {
				if stage == "detecting" && done < 0 {
					f.add("new-b0 new-b1")
					f.update(func(tx *kith.Tx) error { return tx.DeleteNode("gone") })
				}
			})}
			if live {
				options = append(options, kith.Live())
			}
			_, err := f.Detect(f.t.Context(), options...)
			f.must(err)
			f.check()
			if labels := f.labels(name); f.state().Stale == live || live != (labels["new"] == labels["b0"]) {
				f.t.Fatalf("live %v: the labelling is %+v, with %v", live, f.state(), labels)
			}
		})
	}
}
