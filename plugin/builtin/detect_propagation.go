package builtin

import (
	"context"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/plugin"
)

var sweepsParam = plugin.Param{
	Name: "sweeps", Kind: plugin.Int, Default: 500, Min: plugin.Inclusive(1), Max: plugin.Inclusive(1e6),
	Doc: "The most passes over the nodes.",
}

func init() {
	plugin.RegisterDetector(plugin.Detector{
		Name:   "lpa",
		Doc:    "Label propagation: the fastest method, and good on clear communities. Where they are weak, one label floods the graph.",
		Params: []plugin.Param{sweepsParam},
		Detect: func(ctx context.Context, g algo.Graph, p plugin.Params, run algo.Run) (*algo.Partition, error) {
			return algo.LPA(ctx, g, algo.LPAOptions{Sweeps: p.Int("sweeps")}, run)
		},
		Rule: pluralityRule, Memory: footprint{perNode: 12, streams: true}.bytes,
	})
	plugin.RegisterDetector(plugin.Detector{
		Name:   "lpam",
		Doc:    "Label propagation by modularity. It never floods, and finds many small communities.",
		Params: []plugin.Param{sweepsParam},
		Detect: func(ctx context.Context, g algo.Graph, p plugin.Params, run algo.Run) (*algo.Partition, error) {
			return algo.LPAm(ctx, g, algo.LPAmOptions{Sweeps: p.Int("sweeps")}, run)
		},
		Rule:   func(_ plugin.Params, standing algo.Standing) algo.Rule { return algo.LPAmRule(standing) },
		Memory: footprint{perNode: 36, streams: true}.bytes,
	})
	plugin.RegisterDetector(plugin.Detector{
		Name: "gclpa",
		Doc:  "Label propagation under a growth curve, which holds off the flood where communities are weak.",
		Params: []plugin.Param{{
			Name: "k", Kind: plugin.Float, Min: plugin.Exclusive(0), Max: plugin.Inclusive(100),
			Doc: "How many sweeps the growth curve is delayed, at most ln N for N nodes. By default it is derived from N.",
		}, sweepsParam},
		Detect: func(ctx context.Context, g algo.Graph, p plugin.Params, run algo.Run) (*algo.Partition, error) {
			return algo.GCLPA(ctx, g, algo.GCLPAOptions{K: p.Float("k"), Sweeps: p.Int("sweeps")}, run)
		},
		Rule: pluralityRule, Memory: footprint{perNode: 16, streams: true}.bytes,
	})
	plugin.RegisterDetector(plugin.Detector{
		Name: "ili-lpa",
		Doc:  "Label propagation from labels shared along triangles: steadier than lpa on sparse graphs. On dense ones, hubs flood it.",
		Params: []plugin.Param{
			shareParam("theta", 0.35, "The least influence at which a node gives its starting label to a neighbour."),
			sweepsParam,
		},
		Detect: func(ctx context.Context, g algo.Graph, p plugin.Params, run algo.Run) (*algo.Partition, error) {
			return algo.ILILPA(ctx, g, algo.ILILPAOptions{Theta: p.Float("theta"), Sweeps: p.Int("sweeps")}, run)
		},
		Rule: pluralityRule, Memory: footprint{perNode: 16, perPair: 8}.bytes,
	})
	plugin.RegisterDetector(plugin.Detector{
		Name:   "lpad",
		Doc:    "Label propagation by modularity density, for small, dense communities with more links inside than out.",
		Params: []plugin.Param{sweepsParam},
		Detect: func(ctx context.Context, g algo.Graph, p plugin.Params, run algo.Run) (*algo.Partition, error) {
			return algo.LPAd(ctx, g, algo.LPAdOptions{Sweeps: p.Int("sweeps")}, run)
		},
		Rule: func(plugin.Params, algo.Standing) algo.Rule { return algo.LPAdRule() },
		Score: func(ctx context.Context, g algo.Graph, _ plugin.Params, result *algo.Partition) (float64, error) {
			return algo.ModularityDensity(ctx, g, result.Labels)
		},
		Memory: footprint{perNode: 56, streams: true}.bytes,
	})
}

func pluralityRule(plugin.Params, algo.Standing) algo.Rule { return algo.LPARule() }

// shareParam declares a number above 0 and at most 1.
func shareParam(name string, fallback float64, doc string) plugin.Param {
	return plugin.Param{
		Name: name, Doc: doc, Kind: plugin.Float, Default: fallback,
		Min: plugin.Exclusive(0), Max: plugin.Inclusive(1),
	}
}
