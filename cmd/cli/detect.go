package cli

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/safetext"
	"github.com/kithdb/kith/plugin"
)

func init() { register(detectCommand) }

func threadsFlag() cli.Flag {
	return &cli.IntFlag{Name: "threads", DefaultText: "all", Usage: "use at most `N` cores; the result is the same"}
}

func topFlag() cli.Flag {
	return &cli.IntFlag{Name: "top", Value: 12, Usage: "show the `N` largest communities"}
}

func detectCommand() *cli.Command {
	return &cli.Command{
		Name: "detect", Category: groupCommunities, Usage: "give every node a community",
		Description: examples("Partitions the graph and prints a summary. --write stores the result as a labelling,\n"+
			"which is a node property, and --live has every later commit keep it right.",
			"kith --from examples/football.csv detect",
			"kith detect --write community --live",
			"kith detect --method elp --out beliefs.csv",
			"kith detect --method leiden --param resolution=2 --runs 5"),
		Flags: append(methodFlags(),
			&cli.StringFlag{Name: "write", Usage: "store the labelling under `NAME`"},
			switchFlag("live", "keep the labelling right as the graph changes"),
			&cli.StringFlag{Name: "out", Usage: "write each node's community to `FILE`, as CSV"},
			switchFlag("raw", "in CSV, leave text as it is even where a spreadsheet would run it"),
			&cli.Uint64Flag{Name: "seed", Value: 1, Usage: "fix the random choices by `N`"},
			&cli.IntFlag{Name: "runs", Value: 1, Usage: "keep the best of `N` seeds, and say how far they agree"},
			threadsFlag(), topFlag(), truthFlag(),
		),
		Action: action(0, 0, runDetect),
	}
}

// detectOptions checks the flags, and says what they need of the database.
func (s *session) detectOptions() (options []kith.Option, need access, err error) {
	method, err := plugin.LookupDetector(s.String("method"))
	if err != nil {
		return nil, need, err
	}
	options, err = s.methodOptions(method.Params)
	options = append(options, kith.Seed(s.Uint64("seed")), kith.Runs(s.Int("runs")), kith.Threads(s.Int("threads")), s.bar.option())
	switch name := s.String("write"); {
	case name == "" && s.IsSet("write"):
		return nil, need, usagef("--write needs a name for the labelling")
	case name == "" && s.Bool("live"):
		return nil, need, usagef("--live needs --write NAME, to name the labelling")
	case s.Bool("live"):
		options, need = append(options, kith.Write(name), kith.Live()), creates
	case name != "":
		options, need = append(options, kith.Write(name)), writes
	}
	return options, need, cmp.Or(err, s.atLeast(1, "runs"), s.atLeast(0, "threads", "top"))
}

func runDetect(s *session) error {
	options, need, err := s.detectOptions()
	if err == nil && s.IsSet("out") {
		err = checkOutput(s.String("out"))
	}
	if err != nil {
		return err
	}
	return s.changeDB(need, func(db *kith.DB) error {
		known, err := s.truth(db)
		if err != nil {
			return err
		}
		result, err := db.Detect(s.ctx, options...)
		if err != nil {
			return err
		}
		if path := s.String("out"); path != "" {
			if err := s.writeOutput(path, sharedFile, func(w io.Writer) error { return s.writeAssignments(w, result) }); err != nil {
				return err
			}
		}
		return s.reportDetect(result, known)
	})
}

func (s *session) writeAssignments(w io.Writer, result *kith.DetectResult) error {
	cell := safetext.Cell
	if s.String("out") == "-" && isTerminal(s.stdout) {
		cell = safetext.Terminal
	} else if s.Bool("raw") {
		cell = func(text string) string { return text }
	}
	table := csv.NewWriter(w)
	row := append([]string{"node", "community"}, result.Outputs...)
	if err := table.Write(row); err != nil {
		return err
	}
	for a := range result.Assignments() {
		row = append(row[:0], cell(a.Node), strconv.FormatInt(a.Community, 10))
		for _, output := range a.Outputs {
			text, err := json.Marshal(output)
			if err != nil {
				return err
			}
			row = append(row, string(text))
		}
		if err := cmp.Or(table.Write(row), s.ctx.Err()); err != nil {
			return err
		}
	}
	table.Flush()
	return table.Error()
}

type detectJSON struct {
	Method      string   `json:"method"`
	Labelling   string   `json:"labelling,omitempty"`
	Nodes       int      `json:"nodes"`
	Communities int      `json:"communities"`
	Largest     int      `json:"largest"`
	Modularity  float64  `json:"modularity"`
	Density     float64  `json:"density"`
	Coverage    float64  `json:"coverage"`
	Resolution  float64  `json:"resolution,omitempty"`
	Converged   bool     `json:"converged"`
	Agreement   *float64 `json:"agreement,omitempty"`
	ComputeMS   float64  `json:"compute_ms"`
	Warnings    []string `json:"warnings,omitempty"`
	// Flagged lists, for each output that is a flag, the nodes that have it.
	Flagged map[string][]string `json:"flagged,omitempty"`
	*agreement
}

func (s *session) reportDetect(result *kith.DetectResult, known *groups) (err error) {
	defer func() {
		for _, warning := range result.Warnings {
			s.warnf("warning: %s", warning)
		}
	}()
	// The CSV has standard output to itself.
	if s.String("out") == "-" {
		return nil
	}
	out := detectJSON{
		Method: result.Method, Labelling: result.Labelling, Nodes: result.Nodes, Communities: result.Communities,
		Modularity: result.Modularity, Density: result.Density, Coverage: result.Coverage, Resolution: result.Resolution,
		Converged: result.Converged, ComputeMS: milliseconds(result.Elapsed), Warnings: result.Warnings, Flagged: flagged(result),
	}
	list := result.List()
	if len(list) > 0 {
		out.Largest = list[0].Size
	}
	if s.Int("runs") > 1 {
		out.Agreement = &result.Agreement
	}
	if out.agreement, err = known.compareResult(result); err != nil {
		return err
	}
	if s.json() {
		return s.printJSON(out)
	}
	s.printDetect(result, list, &out)
	return nil
}

func flagged(result *kith.DetectResult) map[string][]string {
	if len(result.Outputs) == 0 {
		return nil
	}
	nodes := map[string][]string{}
	for a := range result.Assignments() {
		for i, output := range a.Outputs {
			set, isFlag := output.(bool)
			if name := result.Outputs[i]; set {
				nodes[name] = append(nodes[name], a.Node)
			} else if isFlag && nodes[name] == nil {
				nodes[name] = []string{}
			}
		}
	}
	return nodes
}

func (s *session) printDetect(result *kith.DetectResult, list []kith.Community, out *detectJSON) {
	const flaggedShown = 10
	s.printf("%s among %s, by %s in %s\n", count(result.Communities, "community"), count(result.Nodes, "node"), result.Method, duration(result.Elapsed))
	s.printf("Modularity %.4f, density %.4g, coverage %.4f", result.Modularity, result.Density, result.Coverage)
	if result.Resolution != 0 {
		s.printf(", at resolution %.4g", result.Resolution)
	}
	s.printf("\n")
	if out.Agreement != nil {
		s.printf("The best of %d runs, which agree at AMI %.4f\n", s.Int("runs"), result.Agreement)
	}
	s.printAgreement(out.agreement)
	shown := list[:min(s.Int("top"), len(list))]
	cores := wellConnected(result, shown)
	s.printCommunities(shown, len(list), "WELL-CONNECTED MEMBERS", func(c kith.Community) []string { return cores[c.ID] })
	var notes []string
	for _, name := range result.Outputs {
		if nodes, ok := out.Flagged[name]; ok && len(nodes) > 0 {
			notes = append(notes, count(len(nodes), name)+": "+nodeNames(nodes, flaggedShown))
		} else if ok {
			notes = append(notes, count(0, name))
		}
	}
	if name := safetext.Terminal(result.Labelling); name != "" && s.Bool("live") {
		notes = append(notes, "Wrote the labelling "+name+", which every commit now keeps current.")
	} else if name != "" {
		notes = append(notes, "Wrote the labelling "+name+".")
	}
	if path := s.String("out"); path != "" {
		notes = append(notes, "Wrote each node's community to "+safetext.Terminal(path)+".")
	}
	if len(notes) > 0 {
		s.printf("\n%s\n", strings.Join(notes, "\n"))
	}
}

const sampleSize = 4

// wellConnected returns the members with most weight into each of some communities.
func wellConnected(result *kith.DetectResult, communities []kith.Community) map[int64][]string {
	best := map[int64][]kith.Assignment{}
	for _, c := range communities {
		best[c.ID] = nil
	}
	for a := range result.Assignments() {
		top, ok := best[a.Community]
		if !ok || len(top) == sampleSize && a.Ties <= top[sampleSize-1].Ties {
			continue
		}
		top = append(top, a)
		slices.SortStableFunc(top, func(x, y kith.Assignment) int { return cmp.Compare(y.Ties, x.Ties) })
		best[a.Community] = top[:min(sampleSize, len(top))]
	}
	keys := map[int64][]string{}
	for id, top := range best {
		for _, a := range top {
			keys[id] = append(keys[id], a.Node)
		}
	}
	return keys
}

func (s *session) printCommunities(shown []kith.Community, total int, heading string, sample func(kith.Community) []string) {
	if len(shown) == 0 {
		return
	}
	rows := [][]string{{"COMMUNITY", "SIZE", "CONDUCTANCE", heading}}
	for _, c := range shown {
		keys := sample(c)
		rows = append(rows, []string{
			strconv.FormatInt(c.ID, 10), humanize.Comma(int64(c.Size)), fmt.Sprintf("%.2f", c.Conductance), nodeNames(keys, sampleSize),
		})
	}
	s.printf("\n")
	s.printColumns("rrrl", rows)
	if rest := total - len(shown); rest > 0 {
		s.printf("and %s more\n", humanize.Comma(int64(rest)))
	}
}
