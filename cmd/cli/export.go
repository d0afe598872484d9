package cli

import (
	"cmp"
	"compress/gzip"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/graphfile"
	"github.com/kithdb/kith/internal/safetext"
)

func init() { register(exportCommand) }

func exportCommand() *cli.Command {
	return &cli.Command{
		Name: "export", Category: groupGraph, Usage: "write the graph, or one community, to a file", ArgsUsage: "[FILE]",
		Description: examples("Writes nodes and edges with their properties, labellings among them. The format follows the file's\n"+
			"extension, and .gz compresses it. Without a file it writes to standard output.",
			"kith export graph.graphml",
			"kith export edges.csv --nodes-out nodes.csv",
			"kith export --community 3 --format json"),
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Usage: "another way to give the `FILE`"},
			&cli.StringFlag{Name: "format", Usage: "the `FORMAT`: csv, tsv, graphml, gexf or json (default: by extension, or csv)"},
			&cli.StringFlag{Name: "nodes-out", Usage: "also write the node table to `FILE`, since CSV holds only the edges"},
			&cli.Int64Flag{Name: "community", DefaultText: "the whole graph", Usage: "write only the community `ID`"},
			pickLabellingFlag(),
			&cli.BoolFlag{Name: "raw", DisableDefaultText: true, Usage: "do not guard cells such as =1+1 against becoming formulas"},
		},
		Action: action(0, 1, runExport),
	}
}

func runExport(s *session) error {
	path, nodesPath := cmp.Or(s.Args().First(), s.String("out"), "-"), s.String("nodes-out")
	if err := s.checkExport(path, nodesPath); err != nil {
		return err
	}
	options := []kith.Option{kith.FileName(path), kith.Format(s.String("format"))}
	if s.Bool("raw") {
		options = append(options, kith.Raw())
	}
	return s.withDB(reads, func(db *kith.DB) error {
		var report *kith.ExportReport
		err := db.View(s.ctx, func(tx *kith.Tx) (err error) {
			if s.IsSet("community") {
				name, err := s.pickLabelling(tx)
				if err != nil {
					return err
				}
				options = append(options, kith.OnlyCommunity(name, s.Int64("community")))
			}
			report, err = s.export(tx, path, nodesPath, options)
			return err
		})
		if err != nil {
			return err
		}
		return s.printExport(report, path, nodesPath)
	})
}

func (s *session) checkExport(path, nodesPath string) error {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
	switch {
	case s.NArg() > 0 && s.IsSet("out"):
		return usagef("give the file either as an argument or with --out")
	case nodesPath != "" && filepath.Clean(nodesPath) == filepath.Clean(path):
		return usagef("the edges and the nodes need different files")
	case s.IsSet("labelling") && !s.IsSet("community"):
		return usagef("--labelling goes with --community; every labelling is exported anyway")
	case !s.IsSet("format") && extension != "" && extension != ".txt" && !slices.Contains(graphfile.Writable, graphfile.FormatOfName(path)):
		return usagef("kith does not write %s files; choose csv, tsv, graphml, gexf or json, by the extension or with --format", extension)
	}
	return nil
}

func (s *session) export(tx *kith.Tx, path, nodesPath string, options []kith.Option) (report *kith.ExportReport, err error) {
	if path != "-" && nodesPath != "-" || !isTerminal(s.stdout) {
		s.bar.report("writing", -1)
	}
	err = s.writeGraphFile(path, func(w io.Writer) error {
		if nodesPath == "" {
			report, err = tx.Export(w, options...)
			return err
		}
		return s.writeGraphFile(nodesPath, func(nodes io.Writer) error {
			report, err = tx.Export(w, append(options, kith.NodeTableTo(nodes))...)
			return err
		})
	})
	return report, err
}

// writeGraphFile is writeOutput, compressed if the name says so.
func (s *session) writeGraphFile(path string, write func(io.Writer) error) error {
	return s.writeOutput(path, sharedFile, func(w io.Writer) error {
		switch {
		case path == "-" && isTerminal(s.stdout):
			return writeVisibly(w, write)
		case !strings.EqualFold(filepath.Ext(path), ".gz"):
			return write(w)
		}
		zipped := gzip.NewWriter(w)
		if err := write(zipped); err != nil {
			return err
		}
		return zipped.Close()
	})
}

// writeVisibly shows a file on a terminal without letting it drive the terminal.
func writeVisibly(w io.Writer, write func(io.Writer) error) error {
	lines := &visibleLines{w: w}
	return errors.Join(write(lines), lines.show(lines.partial))
}

type visibleLines struct {
	w       io.Writer
	partial string
}

func (v *visibleLines) Write(p []byte) (int, error) {
	text := v.partial + string(p)
	end := strings.LastIndexByte(text, '\n') + 1
	v.partial = text[end:]
	return len(p), v.show(text[:end])
}

func (v *visibleLines) show(text string) error {
	for text != "" {
		cell, separator := text, ""
		if i := strings.IndexAny(text, "\t\n"); i >= 0 {
			cell, separator = text[:i], text[i:i+1]
		}
		if _, err := io.WriteString(v.w, safetext.Terminal(cell)+separator); err != nil {
			return err
		}
		text = text[len(cell)+len(separator):]
	}
	return nil
}

func (s *session) printExport(report *kith.ExportReport, path, nodesPath string) error {
	if report.NodesLeftOut {
		s.warnf("%s holds only the edges; --nodes-out FILE also writes the nodes, with their labels and properties", formatTitles[report.Format])
	}
	switch {
	case path == "-" || nodesPath == "-":
	case s.json():
		return s.printJSON(struct {
			File   string `json:"file"`
			Format string `json:"format"`
			Nodes  int    `json:"nodes"`
			Edges  int64  `json:"edges"`
		}{path, report.Format, report.Nodes, report.Edges})
	case nodesPath != "":
		s.printf("Wrote %s to %s, and %s to %s.\n", count(report.Edges, "edge"), safetext.Terminal(path), count(report.Nodes, "node"), safetext.Terminal(nodesPath))
	default:
		s.printf("Wrote %s and %s to %s, as %s.\n", count(report.Nodes, "node"), count(report.Edges, "edge"), safetext.Terminal(path), formatTitles[report.Format])
	}
	return nil
}
