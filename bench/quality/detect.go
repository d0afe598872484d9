package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/bench/internal/rig"
	"github.com/kithdb/kith/internal/testgraph"
	"github.com/kithdb/kith/plugin"
	_ "github.com/kithdb/kith/plugin/builtin"
)

var (
	detectGraphs = strings.Fields(`karate dolphins football polbooks polblogs email-Eu-core cora citeseer
		lfr-1000-mu3 lfr-3000-mu5 lfr-10000-mu3 lfr-small-mu7 lfr-big-mu6 lfr-big-mu7 lfr-net2-mu6`)
	ourDetectors    = []string{"auto", "leiden", "lpa"}
	igraphDetectors = []string{"infomap", "leiden", "lpa"}
)

// detectTable prints each method's agreement with the known groups.
func detectTable(ctx context.Context, s settings, w io.Writer) error {
	columns := slices.Clone(ourDetectors)
	if s.python != "" {
		for _, name := range igraphDetectors {
			columns = append(columns, "igraph "+name)
		}
	}
	fmt.Fprintf(w, "Adjusted mutual information with the known groups, mean over seeds 1 to %d\n\n", s.seeds)
	fmt.Fprintf(w, "| graph | %s |\n|%s\n", strings.Join(columns, " | "), strings.Repeat(" --- |", 1+len(columns)))
	means := make([]float64, len(columns))
	for _, name := range detectGraphs {
		scores, err := detectScores(ctx, s, name)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		printScores(w, name, scores)
		for i, score := range scores {
			means[i] += score / float64(len(detectGraphs))
		}
	}
	printScores(w, "mean", means)
	return nil
}

func printScores(w io.Writer, name string, scores []float64) {
	fmt.Fprintf(w, "| %s |", name)
	for _, score := range scores {
		fmt.Fprintf(w, " %.3f |", score)
	}
	fmt.Fprintln(w)
}

func detectScores(ctx context.Context, s settings, name string) ([]float64, error) {
	data, err := testgraph.Read(s.datasets, name)
	if err != nil {
		return nil, err
	}
	columns, err := ourLabellings(ctx, data, s.seeds)
	if err != nil {
		return nil, err
	}
	if s.python != "" {
		theirs, err := runIgraph(ctx, s.python, data, igraphDetectors, s.seeds)
		if err != nil {
			return nil, err
		}
		for _, method := range igraphDetectors {
			columns = append(columns, theirs[method])
		}
	}
	scores := make([]float64, len(columns))
	for i, labellings := range columns {
		for _, labels := range labellings {
			agreement, err := algo.AMI(data.Truth, labels)
			if err != nil {
				return nil, err
			}
			scores[i] += agreement / float64(s.seeds)
		}
	}
	return scores, nil
}

// ourLabellings returns, for each of our methods, a labelling a seed.
func ourLabellings(ctx context.Context, data *testgraph.Graph, seeds int) ([][][]uint32, error) {
	g, err := algo.NewPacked(data.Nodes(), data.Edges)
	if err != nil {
		return nil, err
	}
	columns := make([][][]uint32, len(ourDetectors))
	for i, method := range ourDetectors {
		for seed := range uint64(seeds) {
			result, err := detectBy(ctx, g, method, seed+1)
			if err != nil {
				return nil, err
			}
			columns[i] = append(columns[i], result.Labels)
		}
	}
	return columns, nil
}

func detectBy(ctx context.Context, g algo.Graph, method string, seed uint64) (*algo.Partition, error) {
	d, err := plugin.LookupDetector(method)
	if err != nil {
		return nil, err
	}
	return d.Run(ctx, g, plugin.Params{}, algo.Run{Seed: seed})
}

// largeTable prints how our methods do on ten million edges in small communities.
func largeTable(ctx context.Context, w io.Writer) error {
	planted, err := rig.LFR(ctx, 10_000_000)
	if err != nil {
		return err
	}
	g, err := algo.NewPacked(len(planted.Groups), planted.Edges)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "LFR graph of %d edges with %d planted communities, seed 1\n\n", g.Totals().Pairs, planted.Communities)
	fmt.Fprint(w, "| method | communities | AMI | seconds |\n| --- | --- | --- | --- |\n")
	for _, method := range ourDetectors {
		began := time.Now()
		result, err := detectBy(ctx, g, method, 1)
		if err != nil {
			return err
		}
		took := time.Since(began)
		agreement, err := algo.AMI(planted.Groups, result.Labels)
		if err != nil {
			return err
		}
		fmt.Fprintf(w, "| %s | %d | %.4f | %.1f |\n", method, result.Communities, agreement, took.Seconds())
	}
	return nil
}
