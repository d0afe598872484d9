package cli

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/plugin"
)

func init() { register(compareCommand) }

func compareCommand() *cli.Command {
	return &cli.Command{
		Name: "compare", Category: groupMethods, Usage: "run the methods on your graph, and tabulate the results",
		Description: examples("Each figure is a mean over the seeds. Stability is the adjusted mutual information\nbetween the results of successive seeds.",
			"kith --from examples/football.csv compare",
			"kith compare --method auto --method elp --runs 10 --truth groups.txt"),
		Flags: append(viewFlags(),
			&cli.StringSliceFlag{Name: "method", DefaultText: "all", Usage: "compare the method `NAME` (repeatable)"},
			&cli.IntFlag{Name: "runs", Aliases: []string{"seeds"}, Value: 5, Usage: "run each with `N` seeds"},
			&cli.Uint64Flag{Name: "seed", Value: 1, Usage: "the first seed, `N`"},
			threadsFlag(), truthFlag(),
		),
		Action: action(0, 0, runCompare),
	}
}

type comparisonJSON struct {
	Method       string   `json:"method"`
	Communities  float64  `json:"communities"`
	LargestShare float64  `json:"largest_share"`
	Modularity   float64  `json:"modularity"`
	Density      float64  `json:"density"`
	Stability    *float64 `json:"stability"`
	ComputeMS    float64  `json:"compute_ms"`
	*agreement
}

func (s *session) comparedMethods() ([]string, error) {
	methods := s.StringSlice("method")
	for _, name := range methods {
		if _, err := plugin.LookupDetector(name); err != nil {
			return nil, err
		}
	}
	if len(methods) > 0 {
		return methods, nil
	}
	for _, detector := range plugin.Detectors() {
		// A method that has no defaults cannot be run unasked.
		if _, err := plugin.ParseParams(detector.Params, nil); err == nil {
			methods = append(methods, detector.Name)
		}
	}
	return methods, nil
}

func runCompare(s *session) error {
	methods, err := s.comparedMethods()
	if err = cmp.Or(err, s.atLeast(1, "runs"), s.atLeast(0, "threads")); err != nil {
		return err
	}
	return s.withDB(reads, func(db *kith.DB) error {
		known, err := s.truth(db)
		if err != nil {
			return err
		}
		return db.View(s.ctx, func(tx *kith.Tx) error {
			var rows []comparisonJSON
			for i, method := range methods {
				row, err := s.compareMethod(tx, method, known, func(done float64) { s.bar.report(method, (float64(i)+done)/float64(len(methods))) })
				if errors.Is(err, kith.ErrOverBudget) {
					s.warnf("%v", err)
					continue
				}
				if err == nil && s.json() {
					err = s.printJSON(row)
				}
				if err != nil {
					return err
				}
				rows = append(rows, row)
			}
			if !s.json() {
				s.printComparison(rows, known != nil)
			}
			return nil
		})
	})
}

func (s *session) compareMethod(tx *kith.Tx, method string, known *groups, progress func(float64)) (comparisonJSON, error) {
	row, runs := comparisonJSON{Method: method}, s.Int("runs")
	var previous []uint32
	var stability float64
	for run := range runs {
		progress(float64(run) / float64(runs))
		result, err := tx.Detect(append(s.viewOptions(), kith.Method(method), kith.Seed(s.Uint64("seed")+uint64(run)), kith.Threads(s.Int("threads")))...)
		if err != nil {
			return row, err
		}
		if err := row.add(result, known, 1/float64(runs)); err != nil {
			return row, err
		}
		var labels []uint32
		for a := range result.Assignments() {
			labels = append(labels, uint32(a.Community))
		}
		if run > 0 {
			shared, err := algo.AMI(previous, labels)
			if err != nil {
				return row, err
			}
			stability, row.Stability = stability+shared/float64(runs-1), &stability
		}
		previous = labels
	}
	return row, nil
}

func (row *comparisonJSON) add(result *kith.DetectResult, known *groups, share float64) error {
	row.Communities += share * float64(result.Communities)
	row.Modularity += share * result.Modularity
	row.Density += share * result.Density
	row.ComputeMS += share * milliseconds(result.Elapsed)
	if result.Nodes > 0 {
		row.LargestShare += share * float64(result.List()[0].Size) / float64(result.Nodes)
	}
	a, err := known.compareResult(result)
	if a == nil {
		return err
	}
	if row.agreement == nil {
		row.agreement = &agreement{Known: a.Known}
	}
	row.NMI, row.AMI, row.ARI = row.NMI+share*a.NMI, row.AMI+share*a.AMI, row.ARI+share*a.ARI
	return nil
}

func (s *session) printComparison(rows []comparisonJSON, withTruth bool) {
	table := [][]string{{"METHOD", "COMMUNITIES", "LARGEST", "MODULARITY", "DENSITY", "STABILITY", "TIME"}}
	if withTruth {
		table[0] = append(table[0], "NMI", "AMI", "ARI")
	}
	figure := func(x float64) string { return fmt.Sprintf("%.3f", x) }
	for _, row := range rows {
		stability := "-"
		if row.Stability != nil {
			stability = figure(*row.Stability)
		}
		cells := []string{
			row.Method, fmt.Sprintf("%.1f", row.Communities), fmt.Sprintf("%.0f%%", 100*row.LargestShare), figure(row.Modularity),
			fmt.Sprintf("%.2f", row.Density), stability, duration(time.Duration(row.ComputeMS * float64(time.Millisecond))),
		}
		if withTruth {
			cells = append(cells, figure(row.NMI), figure(row.AMI), figure(row.ARI))
		}
		table = append(table, cells)
	}
	s.printColumns("lrrrrrrrrr", table)
}
