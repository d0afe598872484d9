package cli

import (
	"compress/gzip"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith/internal/lfr"
	"github.com/kithdb/kith/internal/safetext"
)

func init() { register(generateCommand) }

func generateCommand() *cli.Command {
	usual := lfr.Defaults()
	example := "kith generate lfr --nodes 5000 --mixing 0.5 --out lfr.edges --groups lfr.truth"
	return &cli.Command{
		Name: "generate", Category: groupMethods, Usage: "make a benchmark graph with known groups",
		Description: examples("Writes a graph on which methods can be compared.", example),
		Subcommands: []*cli.Command{{
			Name: "lfr", Usage: "the benchmark of Lancichinetti, Fortunato and Radicchi",
			Description: examples("Degrees and community sizes follow power laws. A file whose name ends in .gz is compressed.",
				example, "kith --from lfr.edges compare --truth lfr.truth"),
			Flags: []cli.Flag{
				&cli.StringFlag{Name: "out", Value: "-", Usage: "write the edges to `FILE`"},
				&cli.StringFlag{Name: "groups", Aliases: []string{"truth"}, Usage: "write each node's group to `FILE`"},
				&cli.IntFlag{Name: "nodes", Value: usual.Nodes, Usage: "the number of nodes, `N`"},
				&cli.Float64Flag{Name: "mean-degree", Value: usual.MeanDegree, Usage: "the mean degree, `K`"},
				&cli.IntFlag{Name: "max-degree", Value: usual.MaxDegree, Usage: "the largest degree, `K`"},
				&cli.Float64Flag{Name: "degree-exponent", Value: usual.DegreeExponent, Usage: "the degrees' exponent, `T1`"},
				&cli.Float64Flag{Name: "size-exponent", Value: usual.SizeExponent, Usage: "the community sizes' exponent, `T2`"},
				&cli.IntFlag{Name: "min-size", Value: usual.MinSize, Usage: "the smallest community, `N`"},
				&cli.IntFlag{Name: "max-size", Value: usual.MaxSize, Usage: "the largest community, `N`"},
				&cli.Float64Flag{Name: "mixing", Aliases: []string{"mu"}, Value: usual.Mixing, Usage: "the share of a node's edges that leave its community, `MU`"},
				&cli.Uint64Flag{Name: "seed", Value: 1, Usage: "fix the random choices by `N`"},
			},
			Action: action(0, 0, runLFR),
		}},
	}
}

func runLFR(s *session) error {
	if s.String("groups") == s.String("out") {
		return usagef("--out and --groups must be different files")
	}
	err := checkOutput(s.String("out"))
	if err == nil && s.IsSet("groups") {
		err = checkOutput(s.String("groups"))
	}
	if err != nil {
		return err
	}
	s.bar.report("generating", -1)
	g, err := lfr.Generate(s.ctx, lfr.Options{
		Nodes: s.Int("nodes"), MeanDegree: s.Float64("mean-degree"), MaxDegree: s.Int("max-degree"),
		DegreeExponent: s.Float64("degree-exponent"), SizeExponent: s.Float64("size-exponent"),
		MinSize: s.Int("min-size"), MaxSize: s.Int("max-size"), Mixing: s.Float64("mixing"), Seed: s.Uint64("seed"),
	})
	if errors.Is(err, lfr.ErrImpossible) {
		return usageError{err}
	}
	if err == nil {
		err = s.writePairs(s.String("out"), len(g.Edges), func(i int) (uint32, uint32) { return g.Edges[i].From, g.Edges[i].To })
	}
	if err == nil && s.String("groups") != "" {
		err = s.writePairs(s.String("groups"), len(g.Groups), func(i int) (uint32, uint32) { return uint32(i), g.Groups[i] })
	}
	switch {
	case err != nil || s.String("out") == "-" || s.String("groups") == "-":
		return err
	case s.json():
		return s.printJSON(map[string]int{"nodes": len(g.Groups), "edges": len(g.Edges), "communities": g.Communities})
	}
	s.printf("Wrote %s, %s and %s to %s.\n",
		count(len(g.Groups), "node"), count(len(g.Edges), "edge"), count(g.Communities, "community"), safetext.Terminal(s.String("out")))
	return nil
}

func (s *session) writePairs(path string, lines int, pair func(line int) (uint32, uint32)) error {
	write := func(w io.Writer) (err error) {
		var line []byte
		for i := 0; i < lines && err == nil; i++ {
			a, b := pair(i)
			line = append(strconv.AppendUint(line[:0], uint64(a), 10), ' ')
			line = append(strconv.AppendUint(line, uint64(b), 10), '\n')
			if _, err = w.Write(line); err == nil {
				err = s.ctx.Err()
			}
		}
		return err
	}
	return s.writeOutput(path, sharedFile, func(w io.Writer) error {
		if !strings.HasSuffix(path, ".gz") {
			return write(w)
		}
		compressed := gzip.NewWriter(w)
		return errors.Join(writeBuffered(compressed, write), compressed.Close())
	})
}
