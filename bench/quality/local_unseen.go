package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/lfr"
	"github.com/kithdb/kith/internal/testgraph"
)

// unseenGraphs have known groups, and are not among the query sets.
var unseenGraphs = []string{"polblogs", "cora", "citeseer", "lfr-1000-mu3", "lfr-10000-mu3", "lfr-net2-mu6", "lfr-big-mu7"}

// unseenShapes are those of freshly generated LFR graphs of 10,000 nodes.
var unseenShapes = []struct {
	degree            float64
	smallest, largest int
	mixing            float64
	// noise is the σ of log-normal weights that say nothing about the groups.
	noise float64
}{
	{20, 20, 100, 0.3, 0}, {20, 20, 100, 0.6, 0}, {20, 10, 50, 0.7, 0}, {8, 20, 100, 0.3, 0}, {8, 20, 100, 0.5, 0},
	{20, 100, 500, 0.4, 0}, {40, 50, 200, 0.6, 0}, {20, 20, 100, 0.3, 0.6}, {20, 20, 100, 0.5, 1.2},
}

// unseenTable prints the local methods' scores on graphs outside the query sets.
func unseenTable(ctx context.Context, datasets string, w io.Writer) error {
	fmt.Fprintf(w, "Mean F1 on other graphs, from %d random nodes of each\n\n", unseenQueries)
	printHeader(w, ourLocals)
	row := func(name string, edges []algo.Edge, groups []uint32) error {
		scores, err := localScores(ctx, len(groups), edges, randomQueries(groups))
		if err == nil {
			printScores(w, name, scores)
		}
		return err
	}
	for _, name := range unseenGraphs {
		data, err := testgraph.Read(datasets, name)
		if err == nil {
			err = row(name, data.Edges, data.Truth)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	for i, shape := range unseenShapes {
		name := fmt.Sprintf("LFR, degree %v, sizes %d to %d, mixing %v", shape.degree, shape.smallest, shape.largest, shape.mixing)
		if shape.noise > 0 {
			name += fmt.Sprintf(", random weights of σ %v", shape.noise)
		}
		options := lfr.Defaults()
		options.Nodes, options.Seed, options.MeanDegree, options.MaxDegree = 10_000, uint64(1000+i), shape.degree, int(2.5*shape.degree)
		options.MinSize, options.MaxSize, options.Mixing = shape.smallest, shape.largest, shape.mixing
		planted, err := lfr.Generate(ctx, options)
		if err == nil {
			noise := rand.New(rand.NewPCG(options.Seed, 0))
			for i := range planted.Edges {
				planted.Edges[i].Weight = math.Exp(shape.noise * noise.NormFloat64())
			}
			err = row(name, planted.Edges, planted.Groups)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

const unseenQueries = 200

func randomQueries(groups []uint32) (queries []testgraph.Query) {
	members := map[uint32][]uint32{}
	for node, group := range groups {
		members[group] = append(members[group], uint32(node))
	}
	for _, node := range rand.New(rand.NewPCG(1, 1)).Perm(len(groups))[:min(unseenQueries, len(groups))] {
		queries = append(queries, testgraph.Query{Start: uint32(node), Members: members[groups[node]]})
	}
	return queries
}
