package algo_test

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/kithdb/kith/algo"
)

// figure is a measure, with how far a mean may fall short of the expected value.
type figure struct {
	name    string
	measure func(g algo.Graph, truth, labels []uint32) float64
	floor   func(want float64) float64
}

var (
	figureQ = figure{"Q",
		func(g algo.Graph, _, labels []uint32) float64 {
			return sure(algo.Modularity(context.Background(), g, labels, 1))
		},
		func(want float64) float64 { return want - 0.015 }}
	figureD = figure{"D",
		func(g algo.Graph, _, labels []uint32) float64 {
			return sure(algo.ModularityDensity(context.Background(), g, labels))
		},
		func(want float64) float64 { return want * 0.98 }}
	figureNMI = figure{"NMI",
		func(_ algo.Graph, truth, labels []uint32) float64 { return sure(algo.NMI(truth, labels)) },
		func(want float64) float64 { return want - 0.03 }}
)

func gclpaAt(k float64) wholeMethod { return withOptions(algo.GCLPA, algo.GCLPAOptions{K: k}) }

// Each value is the lower of the paper's and that of an independent
// implementation. Those of Leiden and Louvain are the best modularity known.
var publishedFigures = []struct {
	name   string
	method wholeMethod
	figure figure
	want   map[string]float64
}{
	{"lpa", nil, figureQ, map[string]float64{"karate": .343, "dolphins": .480, "football": .592, "polbooks": .492, "lesmis": .497, "netscience": .910, "power": .804, "hep-th": .769}},
	{"lpam", nil, figureQ, map[string]float64{"karate": .350, "dolphins": .491, "football": .578, "polbooks": .489, "lesmis": .521}},
	{"gclpa k=1", gclpaAt(1), figureQ, map[string]float64{"football": .591, "polblogs": .423, "hep-th": .759}},
	{"gclpa k=3", gclpaAt(3), figureQ, map[string]float64{"karate": .378, "dolphins": .508, "lesmis": .537, "polbooks": .510, "netscience": .904, "power": .803}},
	{"gclpa k=5", gclpaAt(5), figureQ, map[string]float64{"jazz": .402}},
	{"gclpa k=5", gclpaAt(5), figureNMI, map[string]float64{"lfr-net2-mu6": .31}},
	{"ili-lpa", nil, figureQ, map[string]float64{"karate": .369, "dolphins": .511, "football": .601, "polbooks": .507, "netscience": .921}},
	{"ili-lpa", nil, figureNMI, map[string]float64{"karate": .837, "dolphins": .566, "football": .91, "polbooks": .563}},
	{"lpad", nil, figureQ, map[string]float64{"karate": .388, "football": .600, "dolphins": .494, "lesmis": .527, "polbooks": .521, "sawmill": .469}},
	{"lpad", nil, figureD, map[string]float64{"karate": 7.18, "football": 44.09, "dolphins": 11.13, "lesmis": 22.94, "polbooks": 21.51, "sawmill": 6.44}},
	{"elp-random", nil, figureNMI, map[string]float64{"karate": .93, "football": .898, "polbooks": .547, "dolphins": .560}},
	{"elp", nil, figureNMI, map[string]float64{"football": .907}},
	{"leiden", nil, figureQ, map[string]float64{"karate": .420, "dolphins": .529, "football": .605, "polbooks": .527, "lesmis": .560}},
	{"louvain", nil, figureQ, map[string]float64{"karate": .420, "dolphins": .529, "football": .605, "polbooks": .527, "lesmis": .560}},
}

func TestPublishedFigures(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	for _, row := range publishedFigures {
		method := row.method
		if method == nil {
			method = wholeMethods[row.name]
		}
		for name, want := range row.want {
			t.Run(strings.Join([]string{row.name, row.figure.name, name}, "/"), func(t *testing.T) {
				g, data := localDataset(t, name)
				seeds, sum := 200, 0.0
				if g.Totals().Pairs > 1000 {
					seeds = 20
				}
				for seed := range seeds {
					sum += row.figure.measure(g, data.Truth, method.on(t, g, algo.Run{Seed: uint64(seed + 1)}).Labels)
				}
				if mean := sum / float64(seeds); mean < row.figure.floor(want) {
					t.Errorf("mean %.3f, want about %.3f", mean, want)
				}
			})
		}
	}
}

// igraph's two iterations reach 0.830 and its Louvain 0.820.
func TestModularityOnDBLP(t *testing.T) {
	if testing.Short() {
		t.Skip("a million edges")
	}
	g, _ := localDataset(t, "com-dblp")
	for name, least := range map[string]float64{"leiden": 0.828, "louvain": 0.810} {
		if q := figureQ.measure(g, nil, wholeMethods[name].on(t, g, algo.Run{Seed: 1}).Labels); q < least {
			t.Errorf("%s: modularity %.4f, want at least %v", name, q, least)
		}
	}
}

func TestGCLPAHoldsOffTheFlood(t *testing.T) {
	g, planted := localLFR(t, 4000, 0.65)
	flooded := figureNMI.measure(g, planted.Groups, wholeMethods["lpa"].on(t, g, algo.Run{}).Labels)
	held := figureNMI.measure(g, planted.Groups, wholeMethods["gclpa"].on(t, g, algo.Run{}).Labels)
	if held < flooded+0.3 {
		t.Errorf("NMI %.2f, against LPA's %.2f", held, flooded)
	}
	if result := gclpaAt(50).on(t, g, algo.Run{}); len(result.Notes) != 1 || !closeTo(result.Fitted["k"], math.Log(4000)) {
		t.Errorf("k above ln N: fitted %v, notes %q", result.Fitted, result.Notes)
	}
}

// Evicting without end leaves an NMI of 0.28 on this graph.
func TestLPAdGivesUpOnMixedGraphs(t *testing.T) {
	g, data := localDataset(t, "lfr-3000-mu5")
	result := wholeMethods["lpad"].on(t, g, algo.Run{})
	if agreement := figureNMI.measure(g, data.Truth, result.Labels); result.Converged || agreement < 0.5 {
		t.Errorf("converged %v with NMI %.2f", result.Converged, agreement)
	}
}

// A plain bound of 40 sweeps gives another implementation an NMI of 0.99 at this mixing.
func TestLPAdRecoversClearCommunities(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	g, data := localDataset(t, "lfr-10000-mu3")
	if agreement := figureNMI.measure(g, data.Truth, wholeMethods["lpad"].on(t, g, algo.Run{}).Labels); agreement < 0.99-0.03 {
		t.Errorf("NMI %.3f", agreement)
	}
}
