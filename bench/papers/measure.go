package main

import (
	"context"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/lfr"
	"github.com/kithdb/kith/internal/testgraph"
	"github.com/kithdb/kith/plugin"
)

type graph struct {
	*algo.Packed
	truth []uint32
}

func generate(ctx context.Context, options lfr.Options) (graph, error) {
	planted, err := lfr.Generate(ctx, options)
	if err != nil {
		return graph{}, err
	}
	packed, err := algo.NewPacked(options.Nodes, planted.Edges)
	return graph{packed, planted.Groups}, err
}

// library reads each data set once.
type library struct {
	dir    string
	graphs map[string]graph
}

func newLibrary(dir string) library { return library{dir, map[string]graph{}} }

// get returns a data set, or the generated graph of that name for a seed.
func (l library) get(ctx context.Context, name string, seed uint64) (graph, error) {
	if options, ok := generated[name]; ok {
		options.Seed = seed
		return generate(ctx, options)
	}
	if g, ok := l.graphs[name]; ok {
		return g, nil
	}
	data, err := testgraph.Read(l.dir, name)
	if err != nil {
		return graph{}, err
	}
	packed, err := algo.NewPacked(data.Nodes(), data.Edges)
	if err != nil {
		return graph{}, err
	}
	l.graphs[name] = graph{packed, data.Truth}
	return l.graphs[name], nil
}

// trial is one run of a registered method.
type trial struct {
	graph  graph
	method string
	params map[string]any
	seed   uint64
}

type measure struct {
	name, format string
	// A mean that is lower than the paper's by more than margin, plus share of it,
	// is a shortfall.
	margin, share float64
	// unseeded is set where every seed gives the same value.
	unseeded bool
	of       func(context.Context, trial) (float64, error)
}

var (
	modularity = measure{name: "Q", format: "%.3f", margin: 0.015, of: ofPartition(
		func(ctx context.Context, g graph, labels []uint32) (float64, error) {
			return algo.Modularity(ctx, g.Packed, labels, 1)
		})}
	density = measure{name: "D", format: "%.2f", share: 0.02, of: ofPartition(
		func(ctx context.Context, g graph, labels []uint32) (float64, error) {
			return algo.ModularityDensity(ctx, g.Packed, labels)
		})}
	nmi = measure{name: "NMI", format: "%.3f", margin: 0.03, of: ofPartition(
		func(_ context.Context, g graph, labels []uint32) (float64, error) { return algo.NMI(g.truth, labels) })}
	localF = measure{name: "F", format: "%.3f", margin: 0.03, unseeded: true, of: meanF}
)

func ofPartition(rate func(context.Context, graph, []uint32) (float64, error)) func(context.Context, trial) (float64, error) {
	return func(ctx context.Context, t trial) (float64, error) {
		d, err := plugin.LookupDetector(t.method)
		if err != nil {
			return 0, err
		}
		params, err := plugin.ParseParams(d.Params, t.params)
		if err != nil {
			return 0, err
		}
		result, err := d.Run(ctx, t.graph.Packed, params, algo.Run{Seed: t.seed})
		if err != nil {
			return 0, err
		}
		return rate(ctx, t.graph, result.Labels)
	}
}

// meanF is the harmonic mean of the mean precision and the mean recall. It starts
// from every node of a small graph, and from 50 of a large one.
func meanF(ctx context.Context, t trial) (float64, error) {
	l, err := plugin.LookupLocal(t.method)
	if err != nil {
		return 0, err
	}
	members := map[uint32][]algo.NodeID{}
	for node, group := range t.graph.truth {
		members[group] = append(members[group], algo.NodeID(node))
	}
	starts := len(t.graph.truth)
	if starts > smallGraph {
		starts = 50
	}
	var precision, recall float64
	for node := range algo.NodeID(starts) {
		c, err := l.Run(ctx, t.graph.Packed, []algo.NodeID{node}, plugin.Params{}, algo.Limits{Size: 1000})
		if err != nil {
			return 0, err
		}
		accuracy := algo.AccuracyOf(c.Members, members[t.graph.truth[node]])
		precision += accuracy.Precision / float64(starts)
		recall += accuracy.Recall / float64(starts)
	}
	return 2 * precision * recall / (precision + recall), nil
}

// smallGraph is the most nodes of a graph that gets the most runs.
const smallGraph = 900

func (m measure) runs(g graph) uint64 {
	switch nodes := g.Totals().Nodes; {
	case m.unseeded:
		return 1
	case nodes <= smallGraph:
		return 200
	case nodes <= 100_000:
		return 20
	}
	return 5
}
