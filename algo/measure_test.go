package algo_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/testgraph"
)

// listsOnly hides every ability of a graph but those of Graph.
type listsOnly struct{ algo.Graph }

// expectMeasure returns a function that checks one call's results.
func expectMeasure(t *testing.T, name string, want float64) func(float64, error) {
	return func(got float64, err error) {
		t.Helper()
		if err != nil || !(math.Abs(got-want) < 1e-10) {
			t.Errorf("%s is %v, %v; want %v", name, got, err, want)
		}
	}
}

// The expected values are networkx 2.8.8's, for karate with each club split into
// the nodes that 3 divides and the others.
func TestMeasuresAgreeWithNetworkx(t *testing.T) {
	karate := testgraph.Load(t, "karate")
	labels := make([]uint32, karate.Nodes())
	for node, club := range karate.Truth {
		if labels[node] = 2 * club; node%3 == 0 {
			labels[node]++
		}
	}
	for _, c := range []struct {
		weights, conductance []float64
		q, halfResolution    float64
	}{
		{[]float64{1}, []float64{0.5652173913043478, 0.6666666666666666, 0.4782608695652174, 0.6470588235294118}, 0.16469428007889544, 0.2938856015779093},
		{[]float64{2, 3, 5, 7, 11}, []float64{0.5607843137254902, 0.6746987951807228, 0.48623853211009177, 0.5475113122171946}, 0.1840643591130341, 0.31179962141698214},
	} {
		edges := slices.Clone(karate.Edges)
		for i := range edges {
			edges[i].Weight = c.weights[i%len(c.weights)]
		}
		packed := localGraph(t, karate.Nodes(), edges)
		for _, g := range []algo.Graph{packed, listsOnly{packed}} {
			expectMeasure(t, "modularity", c.q)(algo.Modularity(t.Context(), g, labels, 1))
			expectMeasure(t, "modularity at 0.5", c.halfResolution)(algo.Modularity(t.Context(), g, labels, 0.5))
			each, err := algo.Conductance(t.Context(), g, labels)
			for label, want := range c.conductance {
				expectMeasure(t, "conductance", want)(each[label], err)
			}
			if len(c.weights) == 1 {
				expectMeasure(t, "coverage", 0.4230769230769231)(algo.Coverage(t.Context(), g, labels))
			}
		}
	}
}

// With m = 6, {0, 1, 3} has an internal weight of 4 and a volume of 9, and {2, 4}
// has 1 and 3.
func TestMeasuresCountALoopTwice(t *testing.T) {
	var edges []algo.Edge
	for _, pair := range [][2]uint32{{0, 0}, {0, 1}, {0, 2}, {0, 3}, {1, 3}, {2, 4}} {
		edges = append(edges, algo.Edge{From: pair[0], To: pair[1], Weight: 1})
	}
	packed, ctx := localGraph(t, 5, edges), t.Context()
	labels := []uint32{math.MaxUint32, math.MaxUint32, 2, math.MaxUint32, 2}
	for _, g := range []algo.Graph{packed, listsOnly{packed}} {
		expectMeasure(t, "modularity", 5.0/24)(algo.Modularity(ctx, g, labels, 1))
		expectMeasure(t, "modularity of one community", 0)(algo.Modularity(ctx, g, make([]uint32, 5), 1))
		expectMeasure(t, "density", (8.0-1)/3+(2.0-1)/2)(algo.ModularityDensity(ctx, g, labels))
		expectMeasure(t, "coverage", 5.0/6)(algo.Coverage(ctx, g, labels))
		if each, err := algo.Conductance(ctx, g, []uint32{0, 0, 2, 0, 2}); err != nil || !slices.Equal(each, []float64{1.0 / 3, 0, 1.0 / 3}) {
			t.Errorf("conductance is %v, %v", each, err)
		}
	}
}

func TestMeasuresOfAGraphWithoutWeight(t *testing.T) {
	for _, labels := range [][]uint32{nil, {0, 1, 1}} {
		g, ctx := localGraph(t, len(labels), nil), t.Context()
		expectMeasure(t, "modularity", 0)(algo.Modularity(ctx, g, labels, 1))
		expectMeasure(t, "density", 0)(algo.ModularityDensity(ctx, g, labels))
		expectMeasure(t, "coverage", 0)(algo.Coverage(ctx, g, labels))
		if each, err := algo.Conductance(ctx, g, labels); err != nil || slices.ContainsFunc(each, func(x float64) bool { return x != 0 }) {
			t.Errorf("conductance is %v, %v", each, err)
		}
	}
}

func TestMeasuresRefuseBadInput(t *testing.T) {
	g := localGraph(t, 2, nil)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, short := algo.Modularity(t.Context(), g, []uint32{0}, 1)
	_, resolution := algo.Modularity(t.Context(), g, []uint32{0, 0}, math.NaN())
	_, label := algo.Conductance(t.Context(), g, []uint32{0, 2})
	_, lengths := algo.AMI([]uint32{0}, nil)
	_, stopped := algo.Coverage(cancelled, g, []uint32{0, 0})
	if slices.Contains([]error{short, resolution, label, lengths}, nil) || !errors.Is(stopped, context.Canceled) {
		t.Errorf("got %v; %v; %v; %v; %v", short, resolution, label, lengths, stopped)
	}
}

// The first three rows are scikit-learn 1.2.1's.
func TestAgreement(t *testing.T) {
	for _, c := range []struct {
		nodes         int
		a, b          func(i int) int
		nmi, ami, ari float64
	}{
		{
			1000, func(i int) int { return int(math.Sqrt(float64(i))) }, func(i int) int { return int(math.Pow(float64(i+i%7*9), 0.4) + 1e-9) },
			0.6970742752231559, 0.6724947394209402, 0.4020773147603388,
		},
		{500, func(i int) int { return i % 7 }, func(i int) int { return i * i % 11 }, 0.0007457398243320009, -0.01602658220039436, -0.010269675483590104},
		{10, func(i int) int { return i / 9 }, func(i int) int { return min(i/2, 1) }, 0.057340431397882884, -0.09132019001308277, -0.12903225806451613},
		{0, nil, nil, 1, 1, 1},
		{9, func(int) int { return 0 }, func(int) int { return 1 << 30 }, 1, 1, 1},
		{9, func(i int) int { return i }, func(i int) int { return 100 - i }, 1, 1, 1},
		{9, func(i int) int { return i }, func(int) int { return 0 }, 0, 0, 0},
	} {
		var a, b []uint32
		for i := range c.nodes {
			a, b = append(a, uint32(c.a(i))), append(b, uint32(c.b(i)))
		}
		for range 2 {
			expectMeasure(t, "NMI", c.nmi)(algo.NMI(a, b))
			expectMeasure(t, "AMI", c.ami)(algo.AMI(a, b))
			expectMeasure(t, "ARI", c.ari)(algo.ARI(a, b))
			a, b = b, a
		}
	}
}

func TestAccuracyOf(t *testing.T) {
	got := algo.AccuracyOf([]algo.NodeID{9, 1, 2, 9, 7}, []algo.NodeID{1, 2, 3, 4, 5, 9})
	if want := (algo.Accuracy{Precision: 0.75, Recall: 0.5, F1: 0.6}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if got := algo.AccuracyOf(nil, nil); got != (algo.Accuracy{}) {
		t.Errorf("empty sets give %+v", got)
	}
}

func BenchmarkAMI(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	x, y := make([]uint32, 1_000_000), make([]uint32, 1_000_000)
	for i := range x {
		x[i], y[i] = uint32(random.IntN(20_000)), uint32(20_000*random.Float64()*random.Float64())
	}
	for b.Loop() {
		if _, err := algo.AMI(x, y); err != nil {
			b.Fatal(err)
		}
	}
}
