package cli

import (
	"encoding/json"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/query"
)

func init() { register(queryCommand) }

func queryCommand() *cli.Command {
	return &cli.Command{
		Name: "query", Category: groupGraph, Usage: "run a query, or open a shell for them", ArgsUsage: "[TEXT]",
		Description: examples("Runs the statements in TEXT, or those piped in, with a semicolon between them. Each is one\n"+
			"transaction, and the first failure ends the run. On a terminal, without TEXT, it opens a shell.",
			`kith query "MATCH (n) RETURN n.community AS c, count(*) AS size ORDER BY size DESC LIMIT 10"`,
			`kith query 'MATCH ({key: $who})--(n) RETURN n.key' --param who=Ohio --csv`,
			"kith query < script.txt"),
		Flags: []cli.Flag{
			&cli.StringSliceFlag{Name: "param", KeepSpace: true, Usage: "give a parameter as `NAME=VALUE`; the value is JSON, or else text"},
			&cli.BoolFlag{Name: "csv", DisableDefaultText: true, Usage: "print CSV"},
		},
		Action: action(0, 1, (*session).query),
	}
}

func (s *session) query() error {
	if s.json() && s.Bool("csv") {
		return usagef("choose one of --json and --csv")
	}
	params := map[string]any{}
	for _, pair := range s.StringSlice("param") {
		if err := setQueryParam(params, pair); err != nil {
			return err
		}
	}
	text := s.Args().First()
	switch {
	case s.NArg() == 0 && isTerminal(s.stdin):
		return s.shell(params)
	case s.NArg() == 0 || text == "-":
		if s.String("from") == "-" {
			return usagef("standard input cannot hold both the graph and the query")
		}
		piped, err := io.ReadAll(s.input())
		if err != nil {
			return err
		}
		text = strings.TrimPrefix(string(piped), "\ufeff")
	}
	script, err := parseScript(text, params)
	if err != nil {
		return err
	}
	if len(script.statements) == 0 {
		return usagef("there is no statement to run")
	}
	return s.withDB(script.access, func(db *kith.DB) error { return s.runScript(db, script) })
}

func setQueryParam(params map[string]any, pair string) error {
	name, text, ok := strings.Cut(pair, "=")
	if name = strings.TrimPrefix(name, "$"); !ok || name == "" {
		return usagef("a parameter is given as NAME=VALUE, not %q", pair)
	}
	var value any = text
	if json.Valid([]byte(text)) {
		decoder := json.NewDecoder(strings.NewReader(text))
		decoder.UseNumber()
		if err := decoder.Decode(&value); err != nil {
			return usagef("the parameter %s: %v", name, err)
		}
	}
	params[name] = value
	return nil
}

// queryScript is statements whose syntax is known to be right.
type queryScript struct {
	statements []scriptStatement
	params     map[string]any
	access     access
}

type scriptStatement struct {
	text string
	// lines and columns are how many come before it in the script.
	lines, columns int
}

// locate makes an error's place count from the start of the script.
func (st scriptStatement) locate(err error) error {
	if fault, ok := errors.AsType[*query.Error](err); ok {
		if fault.Line == 1 {
			fault.Column += st.columns
		}
		fault.Line += st.lines
	}
	return err
}

// parseScript checks every statement before any runs, and learns whether one writes.
func parseScript(text string, params map[string]any) (queryScript, error) {
	script := queryScript{params: params, access: reads}
	var next scriptStatement
	for more := true; more; {
		next.text, text, more = query.Cut(text)
		switch parsed, err := query.Parse(next.text); {
		case errors.Is(err, query.ErrEmpty):
		case err != nil:
			return script, next.locate(err)
		default:
			if script.statements = append(script.statements, next); parsed.Writes(params) {
				script.access = creates
			}
		}
		lastBreak := strings.LastIndexByte(next.text, '\n')
		if lastBreak >= 0 {
			next.lines, next.columns = next.lines+strings.Count(next.text, "\n"), 0
		}
		next.columns += utf8.RuneCountInString(next.text[lastBreak+1:]) + len(";")
	}
	return script, nil
}

func (s *session) runScript(db *kith.DB, script queryScript) error {
	for _, statement := range script.statements {
		rows, err := db.Query(s.ctx, statement.text, script.params)
		if err == nil {
			err = s.printQueryRows(rows)
		}
		if flushErr := s.out.Flush(); err == nil {
			err = flushErr
		}
		if err != nil {
			return statement.locate(err)
		}
	}
	if script.access == reads {
		return nil
	}
	_, err := db.Settle(s.ctx)
	return err
}
