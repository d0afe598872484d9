package algo_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/kithdb/kith/algo"
)

func checkPieces(t *testing.T, g algo.Graph, result *algo.Partition) {
	t.Helper()
	if want, count := piecesBySearch(g, result.Labels); count != result.Communities || !slices.Equal(want, result.Labels) {
		t.Fatalf("%d communities in %d connected parts, or not numbered by first node", result.Communities, count)
	}
}

func TestWholeMethodsOnTangles(t *testing.T) {
	for name, method := range wholeMethods {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(90) {
				random := rand.New(rand.NewPCG(seed, 0))
				weight := []func() float64{
					func() float64 { return 1 },
					func() float64 { return float64(random.IntN(4)) },
					func() float64 { return math.Pow(10, 200*random.Float64()-100) },
				}[seed%3]
				nodes := int(seed / 2)
				g := localGraph(t, nodes, chanceEdges(random, nodes, nodes*random.IntN(5), weight))
				result := method.on(t, onlyLists{g}, algo.Run{Seed: seed})
				checkPieces(t, g, result)
				for key, value := range result.Fitted {
					if math.IsNaN(value) || math.IsInf(value, 0) {
						t.Errorf("seed %d: %s is %v", seed, key, value)
					}
				}
				region := firstNodesOf{g, nodes / 2}
				checkPieces(t, region, method.on(t, region, algo.Run{Seed: seed}))
			}
		})
	}
}

func TestUnitOfWeightChangesNothing(t *testing.T) {
	_, data := localDataset(t, "lesmis")
	for name, method := range wholeMethods {
		for _, period := range []int{1, 3} {
			var want []uint32
			for _, unit := range []float64{1, 0.1, 1e-100, 3e99} {
				edges := reweighed(data.Edges, func(i int, _ float64) float64 { return unit * float64(1+i%period) })
				got := method.on(t, localGraph(t, data.Nodes(), edges), algo.Run{Seed: 1}).Labels
				if want == nil {
					want = got
				} else if !slices.Equal(got, want) {
					t.Errorf("%s: %d kinds of weight: the unit %v changes the partition", name, period, unit)
				}
			}
		}
	}
}

// countedBlocks counts the lists that are read in blocks, and fails those after
// a limit.
type countedBlocks struct {
	algo.BlockReader
	lists atomic.Int64
	limit int64
}

var errWornOut = errors.New("worn out")

func (g *countedBlocks) ReadBlock(ctx context.Context, from, to algo.NodeID, block *algo.Block) error {
	if g.lists.Add(int64(to-from)) > g.limit {
		return errWornOut
	}
	return g.BlockReader.ReadBlock(ctx, from, to, block)
}

var streamers = []string{"lpa", "lpam", "gclpa", "lpad"}

// largeNodes is just enough for an LFR graph to be swept in batches.
const largeNodes = 13_000

func TestLargeGraphs(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	_, planted := localLFR(t, largeNodes, 0.2)
	// Some blocks have no weights, some one and some many.
	edges := reweighed(planted.Edges, func(i int, _ float64) float64 { return 1 + 0.1*float64(i%3*min(1, 9/(i+1))) })
	g := localGraph(t, largeNodes, append(edges, algo.Edge{From: 7, To: 7, Weight: 0.3}))
	if size := 2*g.Totals().Pairs + largeNodes; size < 1<<18 {
		t.Fatalf("a graph of size %d is not large", size)
	}
	for name, method := range wholeMethods {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && !slices.Contains([]string{"leiden", "lpa", "lpad", "elp"}, name) {
				t.Skip("the others cover its parallel code")
			}
			var reports []float64
			want := method.on(t, g, algo.Run{Seed: 1, Threads: 1, Progress: func(done float64) { reports = append(reports, done) }})
			checkPieces(t, g, want)
			if !slices.IsSorted(reports) || len(reports) < 10 || reports[0] < 0 || reports[len(reports)-1] != 1 {
				t.Errorf("progress does not rise to 1: %v", reports)
			}
			if agreement := sure(algo.NMI(planted.Groups, want.Labels)); agreement < 0.9 {
				t.Errorf("NMI %.3f with clear planted groups", agreement)
			}
			blocks := &countedBlocks{BlockReader: g, limit: math.MaxInt64}
			if got := method.on(t, blocks, algo.Run{Seed: 1, Threads: 3, Stream: true}); !reflect.DeepEqual(got, want) {
				t.Error("three threads under Stream give another result")
			}
			if streamed := blocks.lists.Load() > largeNodes; streamed != slices.Contains(streamers, name) {
				t.Errorf("%d lists read", blocks.lists.Load())
			}
			failing := &countedBlocks{BlockReader: g, limit: blocks.lists.Load() / 2}
			if _, err := method(t.Context(), failing, algo.Run{Seed: 1, Stream: true}); !errors.Is(err, errWornOut) {
				t.Errorf("a failed read gives %v", err)
			}
		})
	}
}

func TestLeidenRestsOnlyByDefault(t *testing.T) {
	if testing.Short() {
		t.Skip("a large graph")
	}
	g, _ := localLFR(t, largeNodes, 0.2)
	labels := func(iterations int) []uint32 {
		return withOptions(algo.Leiden, algo.LeidenOptions{Iterations: iterations}).on(t, g, algo.Run{Seed: 1}).Labels
	}
	once := labels(1)
	if !slices.Equal(labels(0), once) {
		t.Error("the default iterates again although every node is in its planted group")
	}
	if figureQ.measure(g, nil, labels(4)) <= figureQ.measure(g, nil, once) {
		t.Error("further iterations that were asked for gain nothing")
	}
}

// A view of one edge type can leave most of a large graph without neighbours.
func TestLoneNodesDoNotEndTheSweeps(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	_, data := localDataset(t, "football")
	g := localGraph(t, 1<<18, data.Edges)
	for _, name := range []string{"lpa", "lpam", "lpad"} {
		result := wholeMethods[name].on(t, g, algo.Run{})
		if q := figureQ.measure(g, nil, result.Labels); q < 0.54 {
			t.Errorf("%s: modularity %.3f, where the published means are 0.58 to 0.60", name, q)
		}
	}
}

func TestWholeMethodsStopWhenCancelled(t *testing.T) {
	for _, nodes := range []int{1000, largeNodes} {
		g, _ := localLFR(t, nodes, 0.3)
		for name, method := range wholeMethods {
			if testing.Short() && nodes == largeNodes && name != "leiden" {
				continue
			}
			ctx, cancel := context.WithCancel(t.Context())
			reports := 0
			_, err := method(ctx, g, algo.Run{Progress: func(float64) { reports++; cancel() }})
			if !errors.Is(err, context.Canceled) || reports > 1 {
				t.Errorf("%s on %d nodes: error %v after %d reports of progress", name, nodes, err, reports)
			}
			cancel()
		}
	}
}

func TestCappedSweepsAreReported(t *testing.T) {
	g, _ := localDataset(t, "football")
	for name, capped := range map[string]wholeMethod{
		"lpa":     withOptions(algo.LPA, algo.LPAOptions{Sweeps: 1}),
		"lpam":    withOptions(algo.LPAm, algo.LPAmOptions{Sweeps: 1}),
		"gclpa":   withOptions(algo.GCLPA, algo.GCLPAOptions{Sweeps: 1}),
		"ili-lpa": withOptions(algo.ILILPA, algo.ILILPAOptions{Sweeps: 1}),
		"lpad":    withOptions(algo.LPAd, algo.LPAdOptions{Sweeps: 1}),
		"elp":     withOptions(algo.ELP, algo.ELPOptions{Sweeps: 1}),
	} {
		if capped.on(t, g, algo.Run{}).Converged || !wholeMethods[name].on(t, g, algo.Run{}).Converged {
			t.Errorf("%s should converge, but not in one sweep", name)
		}
	}
}

func TestWholeMethodsRefuseBadOptions(t *testing.T) {
	g := localGraph(t, 0, nil)
	for want, method := range map[string]wholeMethod{
		"resolution must be above 0":     withOptions(algo.Louvain, algo.LouvainOptions{Resolution: math.NaN()}),
		"iterations must be above 0":     withOptions(algo.Leiden, algo.LeidenOptions{Iterations: -1}),
		"sweeps must be above 0":         withOptions(algo.LPA, algo.LPAOptions{Sweeps: -1}),
		"k must be above 0":              withOptions(algo.GCLPA, algo.GCLPAOptions{K: math.Inf(1)}),
		"at most 1, not 1.5":             withOptions(algo.ILILPA, algo.ILILPAOptions{Theta: 1.5}),
		"eta must be from 0 to 10":       withOptions(algo.ELP, algo.ELPOptions{Eta: new(-1.0)}),
		`"dice" is not one of [jaccard `: withOptions(algo.ELP, algo.ELPOptions{Similarity: "dice"}),
	} {
		if _, err := method(t.Context(), g, algo.Run{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

// Two 5-cliques with an edge between them have volume 22 each in the ring, so
// merging them gains 1 − γ·22²/2m: a gain among 30 cliques (2m = 660) unless γ is
// above 1.36, and a loss among 10.
func TestRegionsArePricedByTheWholeGraph(t *testing.T) {
	for _, c := range []struct {
		cliques    uint32
		resolution float64
		want       int
	}{{30, 1, 1}, {30, 1.4, 2}, {10, 1, 2}} {
		nodes, edges := ringOfCliques(c.cliques, 5)
		region := firstNodesOf{localGraph(t, nodes, edges), 10}
		for _, method := range []wholeMethod{
			withOptions(algo.Leiden, algo.LeidenOptions{Resolution: c.resolution}),
			withOptions(algo.Louvain, algo.LouvainOptions{Resolution: c.resolution}),
		} {
			if got := method.on(t, region, algo.Run{}); got.Communities != c.want || got.Fitted["resolution"] != c.resolution {
				t.Errorf("%+v: %d communities, fitted %v", c, got.Communities, got.Fitted)
			}
		}
	}
}
