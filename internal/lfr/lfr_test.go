package lfr

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func generate(t testing.TB, o Options) *Graph {
	t.Helper()
	g, err := Generate(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// describe checks that g is simple, and returns its degrees, sizes and mixing.
func describe(t *testing.T, g *Graph) (degrees, sizes []int, mixing float64) {
	t.Helper()
	degrees, sizes = make([]int, len(g.Groups)), make([]int, g.Communities)
	for _, group := range g.Groups {
		sizes[group]++
	}
	for i, e := range g.Edges {
		if e.From >= e.To || i > 0 && (e.From < g.Edges[i-1].From || e.From == g.Edges[i-1].From && e.To <= g.Edges[i-1].To) {
			t.Fatalf("edge %v is a loop, a repeat or out of order", e)
		}
		degrees[e.From]++
		degrees[e.To]++
		if g.Groups[e.From] != g.Groups[e.To] {
			mixing++
		}
	}
	return degrees, sizes, mixing / float64(len(g.Edges))
}

func TestDegreesSizesAndMixing(t *testing.T) {
	shapes := []Options{
		{Nodes: 1000, MeanDegree: 20, MaxDegree: 50, DegreeExponent: 2, SizeExponent: 1, MinSize: 10, MaxSize: 50},
		{Nodes: 3000, MeanDegree: 15, MaxDegree: 50, DegreeExponent: 3, SizeExponent: 2, MinSize: 20, MaxSize: 100},
		{Nodes: 1000, MeanDegree: 40, MaxDegree: 50, DegreeExponent: 2, SizeExponent: 1, MinSize: 10, MaxSize: 60},
		{Nodes: 128, MeanDegree: 16, MaxDegree: 16, MinSize: 32, MaxSize: 32},
	}
	for i, o := range shapes {
		for _, o.Mixing = range []float64{0.1, 0.3, 0.6, 0.8, 1} {
			t.Run(fmt.Sprint(i, "/", o.Mixing), func(t *testing.T) {
				g := generate(t, o)
				degrees, sizes, mixing := describe(t, g)
				if mean := 2 * float64(len(g.Edges)) / float64(o.Nodes); math.Abs(mean/o.MeanDegree-1) > 0.03 {
					t.Errorf("mean degree %v", mean)
				}
				if low, high := slices.Min(degrees), slices.Max(degrees); low < 1 || high > o.MaxDegree || high < o.MaxDegree*9/10 {
					t.Errorf("degrees from %d to %d", low, high)
				}
				if low, high := slices.Min(sizes), slices.Max(sizes); low < o.MinSize || high > o.MaxSize {
					t.Errorf("sizes from %d to %d", low, high)
				}
				if math.Abs(mixing-o.Mixing) > 0.01 {
					t.Errorf("mixing %v", mixing)
				}
			})
		}
	}
}

func TestPowerLaws(t *testing.T) {
	o := Defaults()
	o.Nodes, o.MeanDegree, o.MaxDegree, o.MinSize, o.MaxSize, o.Mixing = 30000, 8, 60, 10, 90, 0.6
	degrees, sizes, _ := describe(t, generate(t, o))
	ratio := func(values []int, low, middle, high int) float64 {
		var counts [2]float64
		for _, v := range values {
			if v >= low && v < high {
				counts[min(v/middle, 1)]++
			}
		}
		return counts[0] / counts[1]
	}
	// With exponent 2: (1/9.5 − 1/19.5) / (1/19.5 − 1/39.5) = 2.08.
	if got := ratio(degrees, 10, 20, 40); math.Abs(got-2.08) > 0.1 {
		t.Errorf("degrees of 10 to 19 are %v times as common as those of 20 to 39", got)
	}
	// With exponent 1: ln(29.5/10) / ln(89.5/29.5) = 0.97.
	if got := ratio(sizes, 10, 30, 90); math.Abs(got-0.97) > 0.2 {
		t.Errorf("sizes of 10 to 29 are %v times as common as those of 30 to 89", got)
	}
}

func TestSeedFixesTheGraphAndIdsAreShuffled(t *testing.T) {
	o := Defaults()
	g := generate(t, o)
	if !reflect.DeepEqual(g, generate(t, o)) {
		t.Error("one seed gave two graphs")
	}
	if o.Seed++; reflect.DeepEqual(g.Edges, generate(t, o).Edges) {
		t.Error("two seeds gave one graph")
	}
	// About one node in twenty shares the group of the next by chance.
	if runs := len(slices.Compact(slices.Clone(g.Groups))); runs < o.Nodes*8/10 {
		t.Errorf("the groups form only %d runs of ids", runs)
	}
}

func TestImpossibleParameters(t *testing.T) {
	for want, change := range map[string]func(*Options){
		"at least 2 nodes":        func(o *Options) { o.Nodes = 0 },
		"mixing must be":          func(o *Options) { o.Mixing = math.NaN() },
		"degree exponent":         func(o *Options) { o.DegreeExponent = -2 },
		"size exponent":           func(o *Options) { o.SizeExponent = math.Inf(1) },
		"largest degree must":     func(o *Options) { o.MaxDegree = 1000 },
		"mean degree must":        func(o *Options) { o.MeanDegree = 51 },
		"mean of at least 3.99":   func(o *Options) { o.MeanDegree = 2 }, // ln 50 / (1 − 1/50)
		"edges that fit":          func(o *Options) { o.Nodes = 1 << 30 },
		"smallest community size": func(o *Options) { o.MinSize = 101 },
		"does not fit":            func(o *Options) { o.MaxSize = 1001 },
		"cannot be split":         func(o *Options) { o.MinSize, o.MaxSize = 400, 450 },
		"has 35 neighbours":       func(o *Options) { o.MaxSize = 35 },
		"several communities":     func(o *Options) { o.MinSize, o.MaxSize = 600, 1000 },
		"too few or too uneven": func(o *Options) {
			*o = Options{Nodes: 40, MeanDegree: 30, MaxDegree: 30, MinSize: 20, MaxSize: 20, Mixing: 1}
		},
	} {
		o := Defaults()
		change(&o)
		if _, err := Generate(t.Context(), o); !errors.Is(err, ErrImpossible) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Generate(ctx, Defaults()); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkTenMillionEdges(b *testing.B) {
	o := Defaults()
	o.Nodes = 1_000_000
	for b.Loop() {
		generate(b, o)
	}
}
