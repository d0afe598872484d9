package builtin_test

import (
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/testgraph"
	"github.com/kithdb/kith/plugin"
	_ "github.com/kithdb/kith/plugin/builtin"
)

var wholeGraphMethods = []string{"auto", "leiden", "louvain", "lpa", "lpam", "gclpa", "ili-lpa", "lpad", "elp"}

func detectorNamed(t *testing.T, name string) plugin.Detector {
	t.Helper()
	d, err := plugin.LookupDetector(name)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestEveryDetectParamReachesItsMethod(t *testing.T) {
	data := testgraph.Load(t, "netscience")
	g, err := algo.NewPacked(data.Nodes(), data.Edges)
	if err != nil {
		t.Fatal(err)
	}
	other := map[string]any{
		"resolution": 9, "iterations": 1, "sweeps": 1, "k": 1, "theta": 1,
		"similarity": "tsi", "eta": 0, "alpha": 0.5, "gamma": 9, "bridge": 0.01, "order": "random",
	}
	for _, name := range wholeGraphMethods {
		d := detectorNamed(t, name)
		run := func(given map[string]any) *algo.Partition {
			params, err := plugin.ParseParams(d.Params, given)
			if err != nil {
				t.Fatal(err)
			}
			result, err := d.Run(t.Context(), g, params, algo.Run{Seed: 1})
			if err != nil {
				t.Fatal(err)
			}
			return result
		}
		usual := run(nil)
		for _, p := range d.Params {
			if reflect.DeepEqual(run(map[string]any{p.Name: other[p.Name]}), usual) {
				t.Errorf("%s: %s=%v changes nothing", name, p.Name, other[p.Name])
			}
		}
	}
}

func TestDetectRulesHaveTheirAbilities(t *testing.T) {
	for _, name := range wholeGraphMethods {
		rule := detectorNamed(t, name).Rule(plugin.Params{}, algo.Standing{})
		modular, movesGroups := rule.(algo.ModularityRule)
		_, weighs := rule.(algo.Weigher)
		_, annotates := rule.(algo.Annotator)
		if movesGroups != slices.Contains([]string{"auto", "leiden", "louvain"}, name) || movesGroups && modular.Resolution() != 1 ||
			weighs != (name == "elp") || annotates != weighs || rule.Choose(&algo.Move{}) != algo.Stay {
			t.Errorf("%s has the rule %#v", name, rule)
		}
	}
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestDetectMemoryIsEnough(t *testing.T) {
	if testing.Short() {
		t.Skip("a large graph")
	}
	// A random graph is the worst case, as its coarser graphs keep most of its pairs.
	const nodes = 15_000
	random, edges := rand.New(rand.NewPCG(1, 1)), make([]algo.Edge, 10*nodes)
	for i := range edges {
		// Steps that differ at each node keep the pairs apart, and so the weights equal.
		from, step := uint32(i%nodes), uint32(i/nodes)*700+1+random.Uint32N(700)
		edges[i] = algo.Edge{From: from, To: (from + step) % nodes, Weight: 1}
	}
	g, err := algo.NewPacked(nodes, edges)
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range wholeGraphMethods {
		d, run := detectorNamed(t, name), algo.Run{Stream: true, Threads: 2}
		before, most, reports := liveHeap(), int64(0), 0
		run.Progress = func(done float64) {
			if reports++; reports%64 == 0 || done == 1 {
				most = max(most, liveHeap())
			}
		}
		if _, err := d.Run(t.Context(), struct{ algo.BlockReader }{g}, plugin.Params{}, run); err != nil {
			t.Fatal(err)
		}
		if used, estimate := most-before, d.Memory(g.Totals(), false, run); used > estimate || used <= 0 {
			t.Errorf("%s held %d bytes, against an estimate of %d", name, used, estimate)
		}
	}
}

func TestStreamingMethodsFitAHundredMillionEdges(t *testing.T) {
	totals := algo.Totals{Nodes: 10_000_000, Pairs: 100_000_000}
	for _, name := range []string{"lpa", "lpam", "gclpa", "lpad"} {
		if need := detectorNamed(t, name).Memory(totals, true, algo.Run{Stream: true}); need > 1<<30 {
			t.Errorf("%s needs %d bytes", name, need)
		}
	}
}
