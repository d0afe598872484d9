package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/testgraph"
	"github.com/kithdb/kith/plugin"
)

var ourLocals = []string{"auto", "newlcd", "clauset", "lwp"}

// networkitLocals are NetworKit's methods, whose figures are recorded, not run.
var networkitLocals = []string{"clique + TCE", "clique + LTE", "LTE", "PageRank-Nibble"}

var querySets = []struct {
	name      string
	networkit []float64
}{
	{"karate", []float64{.755, .765, .673, .923}},
	{"dolphins", []float64{.509, .531, .480, .936}},
	{"football", []float64{.896, .863, .863, .326}},
	{"polbooks", []float64{.680, .597, .472, .785}},
	{"email-Eu-core", []float64{.430, .450, .491, .280}},
	{"amazon-sub", []float64{.838, .845, .832, .842}},
	{"com-dblp", []float64{.586, .622, .629, .515}},
	{"lfr-small-mu5", []float64{.995, .992, .980, .121}},
	{"lfr-small-mu7", []float64{.687, .680, .644, .037}},
	{"lfr-big-mu5", []float64{.930, .931, .860, .102}},
	{"lfr-big-mu6", []float64{.788, .758, .691, .073}},
	{"lfr-3000-mu5", []float64{.953, .960, .866, .047}},
}

// localTable prints how well each local method finds the known community of a node.
func localTable(ctx context.Context, datasets string, w io.Writer) error {
	columns := slices.Concat(ourLocals, networkitLocals)
	fmt.Fprintf(w, "Mean F1 against the start node's known community; the last %d columns are NetworKit's recorded figures\n\n", len(networkitLocals))
	printHeader(w, columns)
	means := make([]float64, len(columns))
	for _, set := range querySets {
		scores, err := querySetScores(ctx, datasets, set.name)
		if err != nil {
			return fmt.Errorf("%s: %w", set.name, err)
		}
		scores = append(scores, set.networkit...)
		printScores(w, set.name, scores)
		for i, score := range scores {
			means[i] += score / float64(len(querySets))
		}
	}
	printScores(w, "mean", means)
	fmt.Fprintln(w)
	return unseenTable(ctx, datasets, w)
}

func printHeader(w io.Writer, columns []string) {
	fmt.Fprintf(w, "| graph | %s |\n|%s\n", strings.Join(columns, " | "), strings.Repeat(" --- |", 1+len(columns)))
}

func querySetScores(ctx context.Context, datasets, name string) ([]float64, error) {
	data, err := testgraph.Read(datasets, name)
	if err != nil {
		return nil, err
	}
	if len(data.Queries) == 0 {
		return nil, fmt.Errorf("no queries in %s", datasets)
	}
	return localScores(ctx, data.Nodes(), data.Edges, data.Queries)
}

// localScores returns the mean F1 of each of ourLocals.
func localScores(ctx context.Context, nodes int, edges []algo.Edge, queries []testgraph.Query) ([]float64, error) {
	g, err := algo.NewPacked(nodes, edges)
	if err != nil {
		return nil, err
	}
	scores := make([]float64, len(ourLocals))
	for i, method := range ourLocals {
		l, err := plugin.LookupLocal(method)
		if err != nil {
			return nil, err
		}
		for _, query := range queries {
			// The limit is the one that a database applies by default.
			c, err := l.Run(ctx, g, []algo.NodeID{query.Start}, plugin.Params{}, algo.Limits{Size: 1000})
			if err != nil {
				return nil, err
			}
			scores[i] += algo.AccuracyOf(c.Members, query.Members).F1 / float64(len(queries))
		}
	}
	return scores, nil
}
