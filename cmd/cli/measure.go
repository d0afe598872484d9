package cli

import (
	"fmt"
	"maps"
	"math"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/algo"
)

func init() { register(measureCommand, similarityCommand) }

func measureCommand() *cli.Command {
	return &cli.Command{
		Name: "measure", Category: groupMethods, Usage: "score a partition of the graph", ArgsUsage: "GROUPS",
		Description: examples("GROUPS is a labelling, a node property, or a file with a node and its group on each line.\nA node without a group counts as one of its own.",
			"kith measure community", "kith measure groups.txt --truth conference"),
		Flags: append(viewFlags(), truthFlag(), &cli.Float64Flag{Name: "resolution", Value: 1, Usage: "modularity's `RESOLUTION`"}),
		Action: action(1, 1, func(s *session) error {
			if resolution := s.Float64("resolution"); !(resolution >= 0) || math.IsInf(resolution, 1) {
				return usagef("--resolution takes a number of at least 0, not %v", resolution)
			}
			return s.withDB(reads, func(db *kith.DB) error {
				known, err := s.truth(db)
				if err != nil {
					return err
				}
				return db.View(s.ctx, func(tx *kith.Tx) error { return s.measure(tx, known) })
			})
		}),
	}
}

type measuresJSON struct {
	Communities int     `json:"communities"`
	Modularity  float64 `json:"modularity"`
	Density     float64 `json:"density"`
	Coverage    float64 `json:"coverage"`
	// Conductance is the mean over the communities.
	Conductance float64 `json:"conductance"`
	*agreement
}

func (s *session) measure(tx *kith.Tx, known *groups) error {
	given, err := s.readGroups(tx, s.Args().First())
	if err != nil {
		return err
	}
	g, err := tx.Graph(s.viewOptions()...)
	if err != nil {
		return err
	}
	s.bar.report("measuring", -1)
	out := measuresJSON{Communities: len(given.numbers)}
	labels := make([]uint32, g.Totals().Nodes)
	for node := range labels {
		key, err := g.Key(uint32(node))
		if err != nil {
			return err
		}
		if _, ok := given.of[key]; !ok {
			given.of[key] = uint32(out.Communities)
			out.Communities++
		}
		labels[node] = given.of[key]
	}
	if err := s.score(g, labels, &out); err != nil {
		return err
	}
	if known != nil {
		if out.agreement, err = known.compare(maps.All(given.of)); err != nil {
			return err
		}
	}
	if s.json() {
		return s.printJSON(out)
	}
	s.printf("%s: modularity %.4f, density %.4g, coverage %.4f, mean conductance %.4f\n",
		count(out.Communities, "community"), out.Modularity, out.Density, out.Coverage, out.Conductance)
	s.printAgreement(out.agreement)
	return nil
}

func (s *session) score(g algo.Graph, labels []uint32, out *measuresJSON) (err error) {
	if out.Modularity, err = algo.Modularity(s.ctx, g, labels, s.Float64("resolution")); err != nil {
		return err
	}
	if out.Density, err = algo.ModularityDensity(s.ctx, g, labels); err != nil {
		return err
	}
	if out.Coverage, err = algo.Coverage(s.ctx, g, labels); err != nil {
		return err
	}
	conductances, err := algo.Conductance(s.ctx, g, labels)
	for _, conductance := range conductances {
		out.Conductance += conductance / float64(len(conductances))
	}
	return err
}

func similarityCommand() *cli.Command {
	return &cli.Command{
		Name: "similarity", Category: groupMethods, Usage: "compare two nodes by their common neighbours", ArgsUsage: "A B",
		Description: examples("Prints each neighbour similarity of A to B.", "kith --from examples/football.csv similarity Ohio Toledo"),
		Flags:       viewFlags()[:1],
		Action: action(2, 2, func(s *session) error {
			return s.withDB(reads, func(db *kith.DB) error { return s.withNearest(db, db.View(s.ctx, s.similarity), s.Args().Slice()...) })
		}),
	}
}

func (s *session) similarity(tx *kith.Tx) error {
	if s.Args().Get(0) == s.Args().Get(1) {
		return usagef("similarity takes two different nodes")
	}
	g, err := tx.Graph(s.viewOptions()...)
	var ends [2]algo.NodeID
	for i := 0; err == nil && i < len(ends); i++ {
		ends[i], err = g.Number(s.Args().Get(i))
	}
	if err != nil {
		return err
	}
	values, rows := map[algo.Similarity]float64{}, [][]string{}
	for _, similarity := range algo.Similarities() {
		if values[similarity], err = similarity.Between(s.ctx, g, ends[0], ends[1]); err != nil {
			return err
		}
		rows = append(rows, []string{string(similarity), fmt.Sprintf("%.4f", values[similarity])})
	}
	if s.json() {
		return s.printJSON(values)
	}
	s.printColumns("lr", rows)
	return nil
}
