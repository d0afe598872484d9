package cli

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/safetext"
)

func init() {
	register(importCommand)
	loadFrom, fromFlags = loadFile, func() []cli.Flag { return importFlags(true) }
}

func importCommand() *cli.Command {
	return &cli.Command{
		Name: "import", Category: groupGraph, Usage: "load a graph file", ArgsUsage: "FILE",
		Description: examples("Reads edge lists, CSV, GML, GraphML, GEXF, Pajek, Matrix Market, METIS and node-link JSON, plain or\n"+
			"gzipped, and says what it understood. It stores all of the file or nothing.",
			"kith import examples/football.csv --nodes examples/football-conferences.csv",
			"kith import calls.csv --source caller --target callee --weight minutes --dry-run",
			"cat edges.txt.gz | kith import - --undirected"),
		Flags: append(importFlags(false),
			&cli.BoolFlag{Name: "dry-run", DisableDefaultText: true, Usage: "say what the file holds, and write nothing"}),
		Action: action(0, 1, runImport),
	}
}

func runImport(s *session) error {
	path := s.Args().First()
	switch {
	case s.IsSet("from"):
		return usagef("import takes its file as an argument, not with --from")
	case path == "" && !s.IsSet("nodes"):
		return usagef("import takes FILE, or - for standard input; see kith import --help")
	}
	return s.withFiles(path, func(file io.Reader, options []kith.Option) error {
		if s.Bool("dry-run") {
			return s.rehearseImport(file, options)
		}
		return s.withDB(creates, func(db *kith.DB) error { return s.importInto(db, file, options) })
	})
}

// rehearseImport uses a database in memory. It only counts, unless the JSON's
// statistics are wanted.
func (s *session) rehearseImport(file io.Reader, options []kith.Option) error {
	openOptions, err := s.openOptions()
	if err != nil {
		return err
	}
	db, err := kith.OpenContext(s.ctx, "", append(openOptions, kith.InMemory())...)
	if err != nil {
		return err
	}
	if !s.json() {
		options = append(options, kith.DryRun())
	}
	return cmp.Or(s.importInto(db, file, options), db.Close())
}

// loadFile imports the file of --from. It says only what the user must know.
func loadFile(s *session, db *kith.DB, path string) error {
	if path == "" {
		return usagef("--from is empty")
	}
	return s.withFiles(path, func(file io.Reader, options []kith.Option) error {
		report, err := db.Import(s.ctx, file, options...)
		if err == nil {
			s.warnOfImport(report)
		}
		return err
	})
}

func (s *session) importInto(db *kith.DB, file io.Reader, options []kith.Option) error {
	report, err := db.Import(s.ctx, file, options...)
	if err != nil {
		return err
	}
	stats, err := db.Stats(s.ctx)
	if err != nil {
		return err
	}
	s.warnOfImport(report)
	if s.json() {
		return s.printJSON(importJSON{newStatsJSON(stats), s.Bool("dry-run"), newFileJSON(report)})
	}
	s.printImport(report, stats)
	return nil
}

func (s *session) warnOfImport(report *kith.ImportReport) {
	for _, warning := range report.Warnings {
		s.warnf("%s", warning)
	}
	for _, reason := range report.SkipReasons {
		s.warnf("skipped %v", reason)
	}
	if more := report.Skipped - int64(len(report.SkipReasons)); more > 0 {
		s.warnf("skipped %s", count(more, "more bad row"))
	}
}

var formatTitles = map[string]string{
	"edgelist": "edge list", "csv": "CSV", "tsv": "TSV", "gml": "GML", "graphml": "GraphML", "gexf": "GEXF",
	"pajek": "Pajek", "mtx": "Matrix Market", "metis": "METIS", "json": "node-link JSON",
}

func (s *session) printImport(report *kith.ImportReport, stats kith.Stats) {
	s.printf("Format:  %s\n", safetext.Terminal(describeFile(report)))
	s.printRoles("Edges:  ", report.Columns)
	s.printRoles("Nodes:  ", report.NodeColumns)
	counts := fmt.Sprintf("%s and %s, with %s and %s", count(report.Nodes, "node"), count(report.Edges, "edge"),
		count(report.Repeats, "merged repeat"), count(report.Loops, "loop"))
	if report.Skipped > 0 {
		counts += "; " + count(report.Skipped, "bad row") + " skipped"
	}
	if s.Bool("dry-run") {
		s.printf("Would import %s. Nothing was written.\n", counts)
		return
	}
	s.printf("Imported %s.\n", counts)
	if stats.Nodes != report.Nodes || stats.Edges != report.Edges {
		s.printf("The database now has %s and %s.\n", count(stats.Nodes, "node"), count(stats.Edges, "edge"))
	}
}

func describeFile(report *kith.ImportReport) string {
	parts := []string{formatTitles[report.Format]}
	if report.Gzipped {
		parts = append(parts, "gzipped")
	}
	if report.Encoding != "" {
		parts = append(parts, report.Encoding)
	}
	if report.Delimiter != "" {
		parts = append(parts, report.Delimiter+"-separated", map[bool]string{true: "with a header", false: "no header"}[report.Header])
	}
	if report.Undirected {
		parts = append(parts, "undirected")
	}
	return strings.Join(parts, ", ")
}

// printRoles prints columns as "from (source), to (target), weight; properties: since".
func (s *session) printRoles(title string, columns []kith.Column) {
	const mostProperties = 12
	var roles, properties, parts []string
	for _, c := range columns {
		switch {
		case c.Role == "property":
			properties = append(properties, c.Name)
		case strings.EqualFold(c.Name, c.Role):
			roles = append(roles, c.Name)
		default:
			roles = append(roles, c.Name+" ("+c.Role+")")
		}
	}
	if len(roles) > 0 {
		parts = append(parts, names(roles, len(roles), len(roles)))
	}
	if len(properties) > 0 {
		parts = append(parts, "properties: "+names(properties, len(properties), mostProperties))
	}
	if len(parts) > 0 {
		s.printf("%s %s\n", title, strings.Join(parts, "; "))
	}
}

// importJSON describes the database after the import, and under "file" what was read.
type importJSON struct {
	statsJSON
	DryRun bool     `json:"dry_run"`
	File   fileJSON `json:"file"`
}

type fileJSON struct {
	Format      string       `json:"format"`
	Encoding    string       `json:"encoding"`
	Delimiter   string       `json:"delimiter,omitempty"`
	Header      bool         `json:"header"`
	Undirected  bool         `json:"undirected"`
	Columns     []columnJSON `json:"columns,omitempty"`
	NodeColumns []columnJSON `json:"node_columns,omitempty"`
	Nodes       int          `json:"nodes"`
	Edges       int64        `json:"edges"`
	Repeats     int64        `json:"repeats"`
	Loops       int64        `json:"loops"`
	Skipped     int64        `json:"skipped"`
	Warnings    []string     `json:"warnings,omitempty"`
}

type columnJSON struct {
	Name string `json:"name"`
	Role string `json:"role"`
}

func newFileJSON(r *kith.ImportReport) fileJSON {
	convert := func(columns []kith.Column) (out []columnJSON) {
		for _, c := range columns {
			out = append(out, columnJSON(c))
		}
		return out
	}
	return fileJSON{r.Format, r.Encoding, r.Delimiter, r.Header, r.Undirected, convert(r.Columns), convert(r.NodeColumns),
		r.Nodes, r.Edges, r.Repeats, r.Loops, r.Skipped, r.Warnings}
}
