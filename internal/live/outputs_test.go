package live_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/testgraph"
)

func TestELPOutputsStayCurrent(t *testing.T) {
	onEachBackend(t, func(f *fixture) {
		f.add(clique("a", 6) + clique("b", 6))
		f.goLive("elp", kith.Param("gamma", 0.05))
		expect := func(outlier, bridge bool, believed ...string) {
			f.t.Helper()
			p := f.node("x").Properties
			belief := p[name+"_belief"].(map[string]any)
			missing := slices.ContainsFunc(believed, func(key string) bool { return belief[fmt.Sprint(f.of(key))] == nil })
			if p[name+"_outlier"] != outlier || p[name+"_bridge"] != bridge || missing || len(belief) != len(believed) {
				f.t.Fatalf("x has %v; want outlier %v, bridge %v, and belief in the communities of %v", p, outlier, bridge, believed)
			}
		}
		// A node in no triangle has no evidence, and one tied alike to two has as much for each.
		f.add("x-a0")
		expect(true, false)
		f.add("x-a1 x-a2")
		expect(false, false, "a0")
		f.add("x-b0 x-b1 x-b2")
		expect(false, true, "a0", "b0")
		f.check()
	})
}

// The paper has exactly these two outliers in the karate club.
func TestELPGrownFromNothingHasThePapersOutliers(t *testing.T) {
	f := inMemory(t)
	f.goLive("elp")
	for _, e := range testgraph.Load(t, "karate").Edges {
		f.add(fmt.Sprintf("%d-%d", e.From, e.To))
	}
	f.settle()
	var outliers []string
	for key := range f.labels(name) {
		p := f.node(key).Properties
		if p[name+"_outlier"] == true {
			outliers = append(outliers, key)
		}
		sum := p[name+"_unknown"].(float64)
		for _, mass := range p[name+"_belief"].(map[string]any) {
			sum += mass.(float64)
		}
		if math.Abs(sum-1) > 1e-9 {
			t.Errorf("the masses of %s add up to %v", key, sum)
		}
	}
	if slices.Sort(outliers); !slices.Equal(outliers, []string{"11", "9"}) {
		t.Errorf("the outliers are %v", outliers)
	}
}
