package cli

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
)

func init() { register(addCommand, removeCommand) }

func editFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "type", DefaultText: "LINK", Usage: "the edge's `TYPE`"},
		switchFlag("undirected", "treat A B and B A as the same edge"),
		&cli.IntFlag{Name: "batch", Value: 1, Usage: "with -, commit `N` lines at a time"},
	}
}

func addCommand() *cli.Command {
	return &cli.Command{
		Name: "add", Category: groupGraph, Usage: "add or replace an edge", ArgsUsage: "A B (or -)",
		Description: examples("Adds the edge from A to B, and the nodes if need be, and prints what that did to live labellings.\n"+
			"With - it reads one edge a line: two keys and, if you like, a weight.",
			"kith add ada bob", "kith add ada bob --type KNOWS --weight 2.5", "kith add - --batch 1000 < edges.txt"),
		Flags: append(editFlags(), &cli.Float64Flag{Name: "weight", Value: 1, Usage: "the edge's `WEIGHT`; with -, in place of the lines' own"}),
		Action: action(1, 2, func(s *session) error {
			e := &editor{session: s, verb: "Added", noun: "edge", fields: 2}
			e.apply = e.addEdge
			return e.run(creates)
		}),
	}
}

func removeCommand() *cli.Command {
	return &cli.Command{
		Name: "remove", Category: groupGraph, Usage: "remove an edge, or a node", ArgsUsage: "A B (or -)",
		Description: examples("Removes the edge from A to B, and prints what that did to live labellings. With - it reads one a line.",
			"kith remove ada bob", "kith remove bob ada --undirected", "kith remove --node ada"),
		Flags: append(editFlags(), switchFlag("node", "remove the node A, with all its edges")),
		Action: action(1, 2, func(s *session) error {
			e := &editor{session: s, verb: "Removed", noun: "edge", fields: 2}
			e.apply = func(tx *kith.Tx, row []string) error { return tx.DeleteEdge(row[0], row[1], e.edgeOptions()...) }
			if s.Bool("node") {
				e.noun, e.fields = "node", 1
				e.apply = func(tx *kith.Tx, row []string) error { return tx.DeleteNode(row[0]) }
			}
			return e.run(writes)
		}),
	}
}

// editor applies rows, from the arguments or from standard input, in batches.
type editor struct {
	*session
	verb, noun string
	fields     int
	apply      func(tx *kith.Tx, row []string) error

	db          *kith.DB
	batch       []editRow
	committed   int
	warnedStamp bool
}

type editRow struct {
	// line is 0 for the arguments.
	line   int
	fields []string
}

func (e *editor) edgeOptions() []kith.Option {
	options := []kith.Option{kith.Type(e.String("type"))}
	if e.Bool("undirected") {
		options = append(options, kith.Undirected())
	}
	return options
}

func (e *editor) addEdge(tx *kith.Tx, row []string) (err error) {
	weight := e.Float64("weight")
	if len(row) > 2 && !e.IsSet("weight") {
		if weight, err = strconv.ParseFloat(row[2], 64); err != nil {
			return fmt.Errorf("the weight %.40q is not a number; quote a key that has spaces", row[2])
		}
		const year2001, year2100 = 1e9, 4.1e9
		if weight > year2001 && weight < year2100 && weight == math.Trunc(weight) && !e.warnedStamp {
			e.warnf("%s looks like a timestamp, and is taken as a weight; --weight 1 ignores the third column", row[2])
			e.warnedStamp = true
		}
	}
	return tx.AddEdge(row[0], row[1], append(e.edgeOptions(), kith.Weight(weight))...)
}

func (e *editor) run(need access) error {
	args := e.Args().Slice()
	piped := len(args) == 1 && args[0] == "-"
	if !piped && len(args) != e.fields {
		return usagef("%s takes %s, or - for standard input", e.Command.Name, count(e.fields, "key"))
	}
	if err := e.atLeast(1, "batch"); err != nil {
		return err
	}
	return e.changeDB(need, func(db *kith.DB) error {
		if e.db = db; !piped {
			e.batch = []editRow{{fields: args}}
			return e.withNearest(db, e.commit(true), args...)
		}
		err := e.eachLine(e.addLine)
		if err == nil {
			return e.commit(true)
		}
		if e.batch = nil; e.committed > 0 && e.ctx.Err() == nil {
			return errors.Join(fmt.Errorf("%w; committed before it: %s", err, count(e.committed, e.noun)), e.commit(true))
		}
		return err
	})
}

func (e *editor) addLine(number int, line string) (err error) {
	if isComment(line) {
		return nil
	}
	fields := []string{line}
	if e.fields > 1 {
		if fields, err = splitFields(line); err != nil || len(fields) < 2 || len(fields) > 3 {
			return fmt.Errorf("line %d: expected two keys and at most a weight, found %.80q", number, line)
		}
	}
	if e.committed+len(e.batch) == 0 && e.fields > 1 && strings.EqualFold(fields[0]+","+fields[1], "source,target") {
		e.warnf("line %d is taken as a header", number)
		return nil
	}
	if e.batch = append(e.batch, editRow{number, fields}); len(e.batch) < e.Int("batch") {
		return nil
	}
	return e.commit(false)
}

// commit applies the batch. The last one also finishes any pending repair.
func (e *editor) commit(last bool) error {
	var changes []kith.Change
	start := time.Now()
	if len(e.batch) > 0 {
		err := e.db.Update(e.ctx, func(tx *kith.Tx) error {
			tx.OnCommit(func(change kith.Change) { changes = append(changes, change) })
			return e.applyBatch(tx)
		})
		if err != nil {
			return err
		}
	}
	elapsed, rows := time.Since(start), len(e.batch)
	e.committed, e.batch = e.committed+rows, e.batch[:0]
	var settleErr error
	if last {
		var settled []kith.Change
		e.bar.report("repairing", -1)
		settled, settleErr = e.db.Settle(e.ctx)
		changes = append(changes, settled...)
	}
	if rows == 0 && len(changes) == 0 {
		return settleErr
	}
	return errors.Join(e.report(rows, changes, elapsed), e.out.Flush(), settleErr)
}

func (e *editor) applyBatch(tx *kith.Tx) error {
	var keys []string
	for _, row := range e.batch {
		keys = append(keys, row.fields[:e.fields]...)
	}
	tx.Prefetch(keys...)
	for _, row := range e.batch {
		if err := e.apply(tx, row.fields); err != nil && row.line > 0 {
			return fmt.Errorf("line %d: %w", row.line, err)
		} else if err != nil {
			return err
		}
	}
	return nil
}

type commitJSON struct {
	Edges int     `json:"edges"`
	Nodes int     `json:"nodes,omitempty"`
	Moved int     `json:"moved"`
	MS    float64 `json:"ms"`
	changeJSON
}

func (e *editor) report(rows int, changes []kith.Change, elapsed time.Duration) error {
	all := newChangeJSON(changes...)
	if e.json() {
		out := commitJSON{Edges: rows, MS: milliseconds(elapsed), changeJSON: all}
		moved := map[string]bool{}
		for _, move := range all.Moves {
			moved[move.Node] = true
		}
		if out.Moved = len(moved); e.fields == 1 {
			out.Edges, out.Nodes = 0, rows
		}
		return e.printJSON(out)
	}
	if rows > 0 {
		e.printf("%s %s in %s.\n", e.verb, count(rows, e.noun), duration(elapsed))
	} else {
		e.printf("Finished the pending repair.\n")
	}
	e.printChange(all)
	return nil
}
