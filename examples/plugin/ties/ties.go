// Package ties is a plugin for kith, as a third party would write one. A tie is
// strong if its two ends have enough neighbours in common, or if it is the only
// tie of one of them.
package ties

import (
	"context"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/plugin"
)

func init() {
	plugin.RegisterDetector(plugin.Detector{
		Name: "ties",
		Doc:  "Joins the nodes that strong ties connect. It suits graphs with many triangles.",
		Params: []plugin.Param{{
			Name: "shared", Kind: plugin.Int, Default: 1, Min: plugin.Inclusive(0),
			Doc: "The common neighbours that make a tie strong.",
		}},
		Detect: detect,
	})
	plugin.RegisterProcedure(plugin.Procedure{
		Name:    "ties.strongest",
		Doc:     "The neighbour with which a node has the most neighbours in common.",
		Args:    []plugin.Arg{{Name: "of", Type: plugin.TypeNode}},
		Columns: []plugin.Column{{Name: "node", Type: plugin.TypeNode}, {Name: "shared", Type: plugin.TypeInt}},
		Call:    strongest,
	})
}

// neighbours remembers each list that it reads, as a set.
type neighbours struct {
	graph algo.Graph
	sets  map[algo.NodeID]map[algo.NodeID]bool
}

func (n neighbours) of(ctx context.Context, node algo.NodeID) (map[algo.NodeID]bool, error) {
	if set, ok := n.sets[node]; ok {
		return set, ctx.Err()
	}
	arcs, err := n.graph.Neighbors(ctx, node, nil)
	set := make(map[algo.NodeID]bool, len(arcs))
	for _, arc := range arcs {
		set[arc.To] = true
	}
	delete(set, node)
	n.sets[node] = set
	return set, err
}

// eachTie visits a node's neighbours, each with the number of neighbours in common.
func (n neighbours) eachTie(ctx context.Context, node algo.NodeID, visit func(other algo.NodeID, shared int)) error {
	own, err := n.of(ctx, node)
	if err != nil {
		return err
	}
	for other := range own {
		theirs, err := n.of(ctx, other)
		if err != nil {
			return err
		}
		// Walking the smaller set keeps hubs cheap.
		small, large, shared := own, theirs, 0
		if len(small) > len(large) {
			small, large = large, small
		}
		for third := range small {
			if large[third] {
				shared++
			}
		}
		visit(other, shared)
	}
	return nil
}

func detect(ctx context.Context, g algo.Graph, params plugin.Params, _ algo.Run) (*algo.Partition, error) {
	n, nodes := neighbours{g, map[algo.NodeID]map[algo.NodeID]bool{}}, g.Totals().Nodes
	result, placed := &algo.Partition{Labels: make([]uint32, nodes), Converged: true}, make([]bool, nodes)
	for first := range algo.NodeID(nodes) {
		if placed[first] {
			continue
		}
		placed[first] = true
		for queue := []algo.NodeID{first}; len(queue) > 0; queue = queue[1:] {
			result.Labels[queue[0]] = uint32(result.Communities)
			err := n.eachTie(ctx, queue[0], func(other algo.NodeID, shared int) {
				onlyTie := len(n.sets[queue[0]]) == 1 || len(n.sets[other]) == 1
				if (onlyTie || shared >= params.Int("shared")) && !placed[other] {
					placed[other], queue = true, append(queue, other)
				}
			})
			if err != nil {
				return nil, err
			}
		}
		result.Communities++
	}
	return result, nil
}

func strongest(ctx context.Context, env plugin.Env, args plugin.Args, yield func(row ...any) error) error {
	g, err := env.Graph(ctx, plugin.View{})
	if err != nil {
		return err
	}
	node, err := env.ID(ctx, args.Key("of"))
	if err != nil {
		return err
	}
	best, most := node, -1
	err = neighbours{g, map[algo.NodeID]map[algo.NodeID]bool{}}.eachTie(ctx, node, func(other algo.NodeID, shared int) {
		if shared > most || shared == most && other < best {
			best, most = other, shared
		}
	})
	if err != nil || best == node {
		return err
	}
	return yield(best, most)
}
