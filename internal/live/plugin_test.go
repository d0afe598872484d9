package live_test

import (
	"context"
	"errors"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/plugin"
	"github.com/kithdb/kith/store"
	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/kv"
)

type ruleFunc func(*algo.Move) int

func (rule ruleFunc) Choose(move *algo.Move) int { return rule(move) }

func init() {
	leiden := func(ctx context.Context, g algo.Graph, _ plugin.Params, run algo.Run) (*algo.Partition, error) {
		return algo.Leiden(ctx, g, algo.LeidenOptions{}, run)
	}
	plugin.RegisterDetector(plugin.Detector{Name: "ruleless", Doc: "Has no move rule.", Detect: leiden})
	plugin.RegisterDetector(plugin.Detector{
		Name: "degrees", Doc: "Has an output and no move rule.", Outputs: []string{"degree"},
		Detect: func(ctx context.Context, g algo.Graph, params plugin.Params, run algo.Run) (*algo.Partition, error) {
			degrees := make([]float64, g.Totals().Nodes)
			for node := range degrees {
				degree, err := g.Degree(ctx, algo.NodeID(node))
				if degrees[node] = degree.Weight; err != nil {
					return nil, err
				}
			}
			partition, err := leiden(ctx, g, params, run)
			if err == nil {
				partition.Outputs = []algo.Output{{Name: "degree", Numbers: degrees}}
			}
			return partition, err
		},
	})
	for name, rule := range map[string]ruleFunc{
		"faulty-panic":  func(*algo.Move) int { panic("no rule") },
		"faulty-choice": func(move *algo.Move) int { return len(move.Others) },
	} {
		plugin.RegisterDetector(plugin.Detector{
			Name: name, Doc: "Has a broken rule.", Detect: leiden,
			Rule: func(plugin.Params, algo.Standing) algo.Rule { return rule },
		})
	}
}

func TestOutputOfAMethodWithoutARuleStaysCurrent(t *testing.T) {
	f := inMemory(t)
	f.goLive("degrees")
	f.add(clique("a", 4) + clique("b", 4))
	f.add("a0-b0", kith.Weight(0.5))
	for key, want := range map[string]float64{"a0": 3.5, "b0": 3.5, "a1": 3} {
		if got := f.node(key).Properties[name+"_degree"]; got != want {
			t.Errorf("%s has the degree %v, want %v", key, got, want)
		}
	}
}

func TestFaultyRuleFailsTheCommitAndHarmsNothing(t *testing.T) {
	for _, method := range []string{"faulty-panic", "faulty-choice"} {
		f := inMemory(t)
		f.add(clique("a", 4))
		f.goLive(method)
		want := f.labels(name)
		if err := f.Update(t.Context(), func(tx *kith.Tx) error { return tx.AddEdge("new", "a0") }); !errors.Is(err, plugin.ErrFaulty) {
			t.Fatalf("%s: %v", method, err)
		}
		f.expectLabels(want)
		f.must(f.Freeze(t.Context(), name))
		f.add("new-a0")
		f.check()
	}
}

func TestProgramWithoutTheMethodLeavesTheLabellingStale(t *testing.T) {
	dir := t.TempDir()
	f := newFixture(t, dir)
	f.add(clique("a", 4))
	f.goLive("leiden")
	want := f.labels(name)
	f.must(f.Close())
	renameMethod(f, dir, "absent")
	f.open()
	if state := f.state(); state.Stale {
		t.Fatalf("before any change the labelling is %+v", state)
	}
	if change := f.add("new-a0"); !f.state().Stale || len(change.Labellings) != 1 || !change.Labellings[0].Reset {
		t.Fatalf("the labelling is %+v after %+v", f.state(), change)
	}
	f.expectLabels(want)
	f.settle()
	if _, err := f.Refresh(t.Context(), name); !errors.Is(err, kith.ErrUnknownMethod) {
		t.Fatalf("refreshing gave %v", err)
	}
}

// renameMethod makes the labelling look as if another program had written it.
func renameMethod(f *fixture, dir, method string) {
	backend, err := badgerkv.Open(f.t.Context(), dir, kv.Options{})
	f.must(err)
	bare, err := store.Open(f.t.Context(), backend, store.Options{})
	f.must(err)
	f.must(bare.Update(f.t.Context(), func(tx *store.Tx) error {
		index, err := tx.Index(name)
		if err == nil {
			index.Method = method
		}
		return err
	}))
	f.must(bare.Close())
}
