package builtin

import (
	"context"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/plugin"
)

func init() {
	var similarities []string
	for _, s := range algo.Similarities() {
		similarities = append(similarities, string(s))
	}
	plugin.RegisterDetector(plugin.Detector{
		Name: "elp",
		Doc: "Evidential label propagation: also gives each node's belief in each community, " +
			"and finds the bridges and outliers. It needs triangles.",
		Params: []plugin.Param{
			{
				Name: "similarity", Kind: plugin.String, Default: string(algo.Jaccard), Choices: similarities,
				Doc: "How two neighbours are compared.",
			},
			{
				Name: "eta", Kind: plugin.Float, Default: 1.0, Min: plugin.Inclusive(0), Max: plugin.Inclusive(10),
				Doc: "How much more a neighbour of higher degree is believed.",
			},
			shareParam("alpha", 1, "The most belief that one neighbour can give."),
			{
				Name: "gamma", Kind: plugin.Float, Min: plugin.Exclusive(0), Max: plugin.Inclusive(1e6),
				Doc: "How fast belief falls with influence. By default it is derived from the median influence.",
			},
			shareParam("bridge", 0.5, "The share of its first community's mass that a bridge gives to its second."),
			{
				Name: "order", Kind: plugin.String, Default: "beta", Choices: []string{"beta", "random"},
				Doc: "The order of a sweep: beta takes the nodes of low degree and uneven influences first.",
			},
			sweepsParam,
		},
		Detect: func(ctx context.Context, g algo.Graph, p plugin.Params, run algo.Run) (*algo.Partition, error) {
			return algo.ELP(ctx, g, elpOptions(p), run)
		},
		Outputs: []string{"outlier", "bridge", "belief", "unknown", "pignistic"},
		Rule: func(p plugin.Params, standing algo.Standing) algo.Rule {
			// Params has refused every value that ELPRule would.
			rule, _ := algo.ELPRule(elpOptions(p), standing)
			return rule
		},
		Memory: footprint{perNode: 140, perPair: 40}.bytes,
	})
}

func elpOptions(p plugin.Params) algo.ELPOptions {
	options := algo.ELPOptions{
		Similarity: algo.Similarity(p.String("similarity")), RandomOrder: p.String("order") == "random",
		Alpha: p.Float("alpha"), Gamma: p.Float("gamma"), Bridge: p.Float("bridge"), Sweeps: p.Int("sweeps"),
	}
	if p.Has("eta") {
		options.Eta = new(p.Float("eta"))
	}
	return options
}
