package cli

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/plugin"
)

func init() { register(localCommand) }

func localCommand() *cli.Command {
	return &cli.Command{
		Name: "local", Category: groupCommunities, Usage: "find a node's community, reading only its surroundings", ArgsUsage: "NODE...",
		Description: examples("Prints each node's own community, firmest members first. With - it reads one key a line.",
			"kith --from examples/football.csv local Ohio",
			"kith local ada --param scope=2        # a wider circle",
			"kith local ada bob --together --json"),
		Flags: append(methodFlags(),
			switchFlag("together", "find one community around all the nodes"),
			&cli.IntFlag{Name: "max-size", Value: 1000, Usage: "stop at `N` members; 0 for no limit"},
			&cli.IntFlag{Name: "max-lists", DefaultText: "no limit", Usage: "stop after reading `N` nodes' edges"},
			&cli.DurationFlag{Name: "max-time", DefaultText: "no limit", Usage: "stop after `TIME`, such as 5ms"},
			truthFlag(),
		),
		Action: action(1, -1, runLocal),
	}
}

func runLocal(s *session) error {
	method, err := plugin.LookupLocal(s.String("method"))
	if err != nil {
		return err
	}
	options, err := s.methodOptions(method.Params)
	if err = cmp.Or(err, s.atLeast(0, "max-size", "max-lists")); err != nil {
		return err
	}
	if s.Duration("max-time") < 0 {
		return usagef("--max-time cannot be negative")
	}
	options = append(options, kith.MaxSize(s.Int("max-size")), kith.MaxLists(s.Int("max-lists")), kith.MaxTime(s.Duration("max-time")))
	return s.withDB(reads, func(db *kith.DB) error {
		known, err := s.truth(db)
		if err != nil {
			return err
		}
		s.bar.clear()
		search := localSearch{session: s, db: db, options: options, known: known}
		if s.Bool("together") {
			return search.together()
		}
		return search.each()
	})
}

type localSearch struct {
	*session
	db      *kith.DB
	options []kith.Option
	known   *groups
	printed int
}

func (l *localSearch) eachKey(visit func(key string) error) error {
	for _, key := range l.Args().Slice() {
		var err error
		if key == "-" {
			err = l.eachLine(func(_ int, line string) error { return cmp.Or(visit(line), l.out.Flush()) })
		} else {
			err = visit(key)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *localSearch) together() error {
	var keys []string
	err := l.eachKey(func(key string) error {
		keys = append(keys, key)
		return nil
	})
	if err != nil {
		return err
	}
	if len(keys) == 0 {
		return errors.New("standard input names no node")
	}
	return l.withNearest(l.db, l.find(keys), keys...)
}

// each goes on past a node that is not found, and fails at the end.
func (l *localSearch) each() error {
	const suggestions = 3
	missing := 0
	err := l.eachKey(func(key string) error {
		err := l.find([]string{key})
		if !errors.Is(err, kith.ErrNodeNotFound) {
			return err
		}
		if missing++; missing <= suggestions {
			err = l.withNearest(l.db, err, key)
		}
		l.warnf("%v", err)
		return nil
	})
	if err == nil && missing > 0 {
		return errReported
	}
	return err
}

type localJSON struct {
	Node        string    `json:"node"`
	Nodes       []string  `json:"nodes,omitempty"`
	Members     []string  `json:"members"`
	Firmness    []float64 `json:"firmness"`
	Method      string    `json:"method"`
	Conductance float64   `json:"conductance"`
	Weak        bool      `json:"weak"`
	Truncated   bool      `json:"truncated"`
	ListsRead   int       `json:"lists_read"`
	MS          float64   `json:"ms"`
	*accuracy
}

func (l *localSearch) find(keys []string) error {
	start := time.Now()
	found, err := l.db.Local(l.ctx, keys[0], append(slices.Clip(l.options), kith.Together(keys[1:]...))...)
	elapsed := time.Since(start)
	if err != nil {
		return err
	}
	out := localJSON{
		keys[0], nil, found.Members, found.Firmness, found.Method, found.Conductance, found.Weak, found.Truncated,
		found.ListsRead, milliseconds(elapsed), l.known.accuracyOf(keys[0], found.Members),
	}
	if len(keys) > 1 {
		out.Nodes = keys
	}
	if l.json() {
		return l.printJSON(out)
	}
	l.print(keys, found, out.accuracy, elapsed)
	return nil
}

func (l *localSearch) print(keys []string, found *kith.LocalResult, scores *accuracy, elapsed time.Duration) {
	const seedsShown, membersShown = 5, 200
	if l.printed++; l.printed > 1 {
		l.printf("\n")
	}
	l.printf("%s: %s, conductance %.2f (%s)\n", nodeNames(keys, seedsShown), count(len(found.Members), "member"), found.Conductance, found.Method)
	l.printWrapped("  ", nodeNames(found.Members, membersShown), ", ")
	var notes []string
	if found.Weak {
		notes = append(notes, "No real community stands out here; this is the best on offer.")
	}
	if found.Truncated {
		notes = append(notes, "The search was cut short by a limit: see --max-size, --max-lists and --max-time.")
	}
	if len(notes) > 0 {
		l.printf("%s\n", strings.Join(notes, "\n"))
	}
	if scores != nil {
		l.printf("Against the known group: precision %.4f, recall %.4f, F1 %.4f\n", scores.Precision, scores.Recall, scores.F1)
	}
	l.printf("Read %s of %s in %s.\n", humanize.Comma(int64(found.ListsRead)), count(found.Nodes, "list"), duration(elapsed))
}
