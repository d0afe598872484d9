package builtin

import (
	"cmp"
	"context"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/plugin"
)

var resolutionParam = plugin.Param{
	Name: "resolution", Kind: plugin.Float, Default: 1.0, Min: plugin.Exclusive(0), Max: plugin.Inclusive(1e9),
	Doc: "Raise it for smaller communities, lower it for larger ones.",
}

func init() {
	plugin.RegisterDetector(plugin.Detector{
		Name: "auto",
		Doc:  "The default: leiden at the resolution that the graph supports best. It says so when a graph has no more structure than chance.",
		Detect: func(ctx context.Context, g algo.Graph, _ plugin.Params, run algo.Run) (*algo.Partition, error) {
			return algo.Auto(ctx, g, algo.AutoOptions{}, run)
		},
		Rule:   func(_ plugin.Params, standing algo.Standing) algo.Rule { return algo.AutoRule(standing) },
		Memory: autoBytes,
	})
	plugin.RegisterDetector(plugin.Detector{
		Name: "leiden",
		Doc:  "Finds the highest modularity, at a resolution of your choice. On a large graph it merges small communities.",
		Params: []plugin.Param{resolutionParam, {
			Name: "iterations", Kind: plugin.Int, Min: plugin.Inclusive(1), Max: plugin.Inclusive(1000),
			Doc: "How often the method runs, each time from the last result. By default twice, or once on a large graph in which hardly a node then wants to move.",
		}},
		Detect: func(ctx context.Context, g algo.Graph, p plugin.Params, run algo.Run) (*algo.Partition, error) {
			return algo.Leiden(ctx, g, algo.LeidenOptions{Resolution: p.Float("resolution"), Iterations: p.Int("iterations")}, run)
		},
		Rule: modularityRule, Score: modularityScore, Memory: climbing.bytes,
	})
	plugin.RegisterDetector(plugin.Detector{
		Name:   "louvain",
		Doc:    "Maximises modularity, faster than leiden and a little less well.",
		Params: []plugin.Param{resolutionParam},
		Detect: func(ctx context.Context, g algo.Graph, p plugin.Params, run algo.Run) (*algo.Partition, error) {
			return algo.Louvain(ctx, g, algo.LouvainOptions{Resolution: p.Float("resolution")}, run)
		},
		Rule: modularityRule, Score: modularityScore, Memory: climbing.bytes,
	})
}

// resolutionOf returns the resolution, which is 1 under the zero Params.
func resolutionOf(p plugin.Params) float64 { return cmp.Or(p.Float("resolution"), 1) }

func modularityRule(p plugin.Params, standing algo.Standing) algo.Rule {
	return algo.NewModularityRule(resolutionOf(p), standing)
}

func modularityScore(ctx context.Context, g algo.Graph, p plugin.Params, result *algo.Partition) (float64, error) {
	return algo.Modularity(ctx, g, result.Labels, resolutionOf(p))
}
