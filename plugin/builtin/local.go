package builtin

import (
	"context"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/plugin"
)

func init() {
	plugin.RegisterLocal(plugin.Local{
		Name: "auto",
		Doc: "The default. It looks past the first boundary it meets, weighs each against chance, " +
			"and starts again if the node does not belong in what it found.",
		Params: []plugin.Param{{
			Name: "scope", Kind: plugin.Float, Default: 1.0, Min: plugin.Inclusive(0.01), Max: plugin.Inclusive(100),
			Doc: "The size to aim for, as a multiple of the natural one: 0.5 gives a tighter circle and 2 a wider one.",
		}},
		Find: func(ctx context.Context, g algo.Graph, seeds []algo.NodeID, params plugin.Params, limits algo.Limits) (*algo.Community, error) {
			return algo.AutoLocal(ctx, g, seeds, algo.AutoLocalOptions{Scope: params.Float("scope")}, limits)
		},
	})
	plugin.RegisterLocal(plugin.Local{
		Name: "newlcd",
		Doc: "Grows from the node's densest cluster of neighbours while the ratio of inside to outside weight holds. " +
			"It depends on nothing but the node's surroundings.",
		Find: withoutParams(algo.NewLCD),
	})
	plugin.RegisterLocal(plugin.Local{
		Name: "clauset",
		Doc:  "A baseline that grows from the node alone towards a sharp boundary. Use it for a circle of a given size.",
		Params: []plugin.Param{{
			Name: "size", Kind: plugin.Int, Min: plugin.Inclusive(1),
			Doc: "The size to grow to. Without it, growth stops when the boundary gets no sharper.",
		}},
		Find: func(ctx context.Context, g algo.Graph, seeds []algo.NodeID, params plugin.Params, limits algo.Limits) (*algo.Community, error) {
			return algo.Clauset(ctx, g, seeds, algo.ClausetOptions{Size: params.Int("size")}, limits)
		},
	})
	plugin.RegisterLocal(plugin.Local{
		Name: "lwp",
		Doc:  "A baseline that adds and drops nodes. It answers only with a community that has more weight inside than leaving it.",
		Find: withoutParams(algo.LWP),
	})
	plugin.RegisterDetector(plugin.Detector{
		Name: "newlcd",
		Doc:  "Repeats the local method newlcd from nodes not yet covered. It needs no resolution, and is best on sparse graphs with clear communities.",
		Detect: func(ctx context.Context, g algo.Graph, _ plugin.Params, run algo.Run) (*algo.Partition, error) {
			return algo.NewLCDPartition(ctx, g, run)
		},
		Memory: footprint{perNode: 24, streams: true}.bytes,
	})
}

func withoutParams(find func(context.Context, algo.Graph, []algo.NodeID, algo.Limits) (*algo.Community, error),
) func(context.Context, algo.Graph, []algo.NodeID, plugin.Params, algo.Limits) (*algo.Community, error) {
	return func(ctx context.Context, g algo.Graph, seeds []algo.NodeID, _ plugin.Params, limits algo.Limits) (*algo.Community, error) {
		return find(ctx, g, seeds, limits)
	}
}
