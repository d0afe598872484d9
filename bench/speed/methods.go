package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/kithdb/kith/bench/internal/rig"
)

// peerMethods gives, for each method, the one of igraph's that it is held against.
var peerMethods = [][2]string{
	{"lpa", "lpa"}, {"louvain", "louvain"}, {"leiden", "leiden"}, {"leiden --param iterations=2", "leiden"},
	{"auto", "leiden"}, {"gclpa", "lpa"}, {"ili-lpa", "lpa"}, {"lpad", "lpa"}, {"elp", "lpa"},
}

func (b *bench) methodsTable(ctx context.Context) error {
	b.header("Graph", "Method", "kith", "Modularity", "Peer", "Its time", "Its modularity", "Times faster")
	return b.eachGraph(ctx, func(g *graph) error {
		peers := map[string]detection{}
		for _, pair := range peerMethods {
			method, peerMethod := pair[0], pair[1]
			ours, err := b.detect(ctx, g, method)
			if err != nil {
				return err
			}
			if _, done := peers[peerMethod]; !done {
				if peers[peerMethod], err = b.igraph(ctx, g, peerMethod); err != nil {
					return err
				}
			}
			b.methodRow(g, method, ours, "igraph "+peerMethod, peers[peerMethod])
			if method == "louvain" && b.gonum && g.name == "1M" {
				theirs, err := b.gonumLouvain(ctx, g)
				if err != nil {
					return err
				}
				b.methodRow(g, method, ours, "gonum louvain", theirs)
			}
		}
		return nil
	})
}

func (b *bench) methodRow(g *graph, method string, ours detection, peer string, theirs detection) {
	cells := []string{g.name, "`" + method + "`", ours.String(), fmt.Sprintf("%.4f", ours.Modularity), "", "", "", ""}
	if theirs.GaveUp {
		copy(cells[4:], []string{peer, "over " + rig.Show(theirs.Wall), "", "over " + ratio(theirs.Wall, ours.Wall)})
	} else if theirs.Wall > 0 {
		copy(cells[4:], []string{peer, theirs.String(), fmt.Sprintf("%.4f", theirs.Modularity), ratio(theirs.Wall, ours.Wall)})
	}
	b.row(cells...)
}

// detect takes a method with any flags. It gives each run another seed, as igraph's have.
func (b *bench) detect(ctx context.Context, g *graph, method string) (median detection, err error) {
	var scores []float64
	median.usage, err = repeat(b.runs, func() (usage, error) {
		var d detection
		used, err := b.kith(ctx, &d, g.db, strings.Fields(fmt.Sprintf("detect --seed %d --method %s", 1+len(scores), method))...)
		scores, used.Wall = append(scores, d.Modularity), milliseconds(d.ComputeMS)
		return used, err
	})
	median.Modularity = rig.Median(scores)
	return median, err
}
