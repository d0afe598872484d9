package cli

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
)

func init() { register(statsCommand) }

func statsCommand() *cli.Command {
	return &cli.Command{
		Name: "stats", Category: groupGraph, Usage: "describe the database and its labellings",
		Description: examples("Prints the counts of nodes and edges, and the state of each labelling.", "kith stats", "kith --from examples/football.csv stats --json"),
		Action:      action(0, 0, func(s *session) error { return s.withDB(reads, s.reportStats) }),
	}
}

func (s *session) reportStats(db *kith.DB) error {
	stats, err := db.Stats(s.ctx)
	if err != nil {
		return err
	}
	s.warnUnfinished(stats)
	if s.json() {
		return s.printJSON(newStatsJSON(stats))
	}
	s.printStats(stats)
	return nil
}

func (s *session) warnUnfinished(stats kith.Stats) {
	if stats.ImportUnfinished {
		s.warnf("an import is unfinished: none of it was stored, so run it again")
	}
}

type statsJSON struct {
	Nodes            int              `json:"nodes"`
	Edges            int64            `json:"edges"`
	Pairs            int64            `json:"pairs"`
	Weight           float64          `json:"weight"`
	Types            map[string]int64 `json:"types"`
	Labels           map[string]int64 `json:"labels"`
	Properties       map[string]int64 `json:"properties"`
	Labellings       []labellingJSON  `json:"labellings"`
	ImportUnfinished bool             `json:"import_unfinished"`
}

type labellingJSON struct {
	Name        string         `json:"name"`
	Method      string         `json:"method"`
	Params      map[string]any `json:"params,omitempty"`
	Types       []string       `json:"types,omitempty"`
	Unweighted  bool           `json:"unweighted"`
	Communities int            `json:"communities"`
	Modularity  float64        `json:"modularity"`
	Resolution  float64        `json:"resolution,omitempty"`
	Live        bool           `json:"live"`
	Stale       bool           `json:"stale"`
	Pending     bool           `json:"pending"`
}

func newStatsJSON(stats kith.Stats) statsJSON {
	out := statsJSON{
		stats.Nodes, stats.Edges, stats.Pairs, stats.Weight, stats.Types, stats.Labels, stats.Properties, []labellingJSON{}, stats.ImportUnfinished,
	}
	for _, l := range stats.Labellings {
		out.Labellings = append(out.Labellings, newLabellingJSON(l))
	}
	return out
}

func newLabellingJSON(l kith.Labelling) labellingJSON {
	return labellingJSON{l.Name, l.Method, l.Params, l.View.Types, l.View.Unweighted, l.Communities, l.Modularity, l.Resolution, l.Live, l.Stale, l.Pending}
}

func (s *session) printStats(stats kith.Stats) {
	s.printf("%s, %s, %s of nodes\n", count(stats.Nodes, "node"), count(stats.Edges, "edge"), count(stats.Pairs, "joined pair"))
	s.printCounts("Edge types", stats.Types)
	s.printCounts("Labels", stats.Labels)
	s.printCounts("Properties", stats.Properties)
	if len(stats.Labellings) == 0 {
		return
	}
	rows := [][]string{{"LABELLING", "METHOD", "COMMUNITIES", "MODULARITY", "STATE"}}
	for _, l := range stats.Labellings {
		rows = append(rows, []string{l.Name, l.Method, humanize.Comma(int64(l.Communities)), fmt.Sprintf("%.4f", l.Modularity), state(l)})
	}
	s.printf("\n")
	s.printColumns("llrrl", rows)
}

func (s *session) printCounts(title string, counts map[string]int64) {
	const shown = 12
	if len(counts) == 0 {
		return
	}
	list := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b)) })
	for i, name := range list {
		list[i] = fmt.Sprintf("%s (%s)", name, humanize.Comma(counts[name]))
	}
	s.printf("%s: %s\n", title, names(list, len(list), shown))
}

func state(l kith.Labelling) string {
	switch {
	case l.Stale:
		return "stale"
	case l.Pending:
		return "live, repair pending"
	case l.Live:
		return "live"
	}
	return "current"
}
