package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/peterh/liner"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/safetext"
	"github.com/kithdb/kith/query"
)

const shellHelp = `End a statement with a semicolon. Tab completes, and Ctrl-C stops a statement.

  MATCH (a)-[e]->(b) RETURN a.key, type(e), b.key LIMIT 5;
  CALL kith.procedures();

  :param NAME=VALUE  give a parameter, as JSON or else as text
  :params            list the parameters
  :help              show this
  :quit              leave, as Ctrl-D does
`

// queryShell reads statements from a terminal.
type queryShell struct {
	*session
	editor *liner.State
	params map[string]any
	// use runs a function on the database.
	use func(access, func(*kith.DB) error) error
	// names holds the graph's labels, edge types and properties, for completion.
	names []string
}

// shell opens the database anew for each statement, so that an idle shell locks
// nobody out. A graph from --from is loaded once.
func (s *session) shell(params map[string]any) error {
	if !isTerminal(s.stdout) {
		return usagef("the shell needs a terminal for its output: give the query as an argument, or pipe it in")
	}
	sh := &queryShell{session: s, params: params, use: s.withDB}
	if !s.IsSet("from") {
		return sh.run()
	}
	return s.withDB(creates, func(db *kith.DB) error {
		sh.use = func(_ access, use func(*kith.DB) error) error { return use(db) }
		return sh.run()
	})
}

func (sh *queryShell) run() error {
	// An interrupt ends one statement, and not the shell.
	ctx, stop := signal.NotifyContext(context.WithoutCancel(sh.ctx), syscall.SIGTERM)
	defer stop()
	sh.printf("kith %s on %s. End statements with a semicolon; :help for more.\n", version(), safetext.Terminal(sh.location()))
	switch err := sh.use(reads, sh.learnNames); {
	case errors.Is(err, kith.ErrNotExist):
		sh.printf("There is no database there yet. A statement that writes will make one.\n")
	case err != nil:
		return err
	}

	sh.editor = liner.NewLiner()
	defer func() { _ = sh.editor.Close() }()
	sh.editor.SetCtrlCAborts(true)
	sh.editor.SetMultiLineMode(true)
	sh.editor.SetTabCompletionStyle(liner.TabPrints)
	sh.editor.SetWordCompleter(func(line string, cursor int) (string, []string, string) {
		return completeWord(line, cursor, sh.names, slices.Collect(maps.Keys(sh.params)))
	})
	history := sh.loadHistory()

	for {
		if err := sh.out.Flush(); err != nil {
			return err
		}
		entry, err := sh.readEntry(ctx)
		switch {
		case errors.Is(err, liner.ErrPromptAborted):
			continue
		case errors.Is(err, io.EOF):
			sh.printf("\n")
			return nil
		case err != nil:
			return err
		case isQuit(entry):
			return nil
		}
		history.add(entry)
		if err := sh.perform(ctx, entry); err != nil {
			_ = sh.out.Flush() // The error is kept for the next flush.
			sh.printError(err)
		}
	}
}

func isQuit(entry string) bool {
	word := strings.ToLower(strings.Trim(entry, ":; \t\n"))
	return word == "quit" || word == "exit" || word == "q"
}

// readEntry reads a command, or lines up to one that ends a statement.
func (sh *queryShell) readEntry(ctx context.Context) (string, error) {
	entry, prompt := "", "kith> "
	for {
		line, err := sh.readLine(ctx, prompt)
		if err != nil {
			return "", err
		}
		if command := strings.TrimSpace(line); entry == "" && (strings.HasPrefix(command, ":") || isQuit(command) || command == "help") {
			return command, nil
		}
		entry += line
		rest, ended := entry, false
		for more := true; more; ended = ended || more {
			var after string
			if _, after, more = query.Cut(rest); more {
				rest = after
			}
		}
		switch _, err := query.Parse(rest); {
		case !errors.Is(err, query.ErrEmpty):
			entry, prompt = entry+"\n", "  ... "
		case ended:
			return entry, nil
		default:
			entry = ""
		}
	}
}

func (sh *queryShell) readLine(ctx context.Context, prompt string) (string, error) {
	var line string
	done := make(chan error, 1)
	go func() {
		var err error
		line, err = sh.editor.Prompt(prompt)
		done <- err
	}()
	select {
	case err := <-done:
		return line, err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

func (sh *queryShell) perform(ctx context.Context, entry string) error {
	switch command, argument, _ := strings.Cut(entry, " "); {
	case command == ":help", entry == "help":
		sh.printf("%s", shellHelp)
	case command == ":param":
		return setQueryParam(sh.params, strings.TrimSpace(argument))
	case command == ":params":
		for _, name := range slices.Sorted(maps.Keys(sh.params)) {
			sh.printf("%s\n", safetext.Terminal(name+"="+valueAsJSON(sh.params[name])))
		}
	case strings.HasPrefix(command, ":"):
		return fmt.Errorf("unknown command %q; see :help", command)
	default:
		return sh.runStatements(ctx, entry)
	}
	return nil
}

func (sh *queryShell) runStatements(ctx context.Context, text string) error {
	script, err := parseScript(text, sh.params)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	sh.ctx = ctx
	err = sh.use(script.access, func(db *kith.DB) error {
		if err := sh.runScript(db, script); err != nil || script.access == reads {
			return err
		}
		return sh.learnNames(db)
	})
	if errors.Is(err, context.Canceled) && !errors.Is(err, kith.ErrUnknownOutcome) {
		return errors.New("interrupted")
	}
	return err
}

func (sh *queryShell) learnNames(db *kith.DB) error {
	stats, err := db.Stats(sh.ctx)
	if err != nil {
		return err
	}
	sh.names = []string{"key", "weight"}
	for _, counts := range []map[string]int64{stats.Labels, stats.Types, stats.Properties} {
		sh.names = slices.AppendSeq(sh.names, maps.Keys(counts))
	}
	for _, labelling := range stats.Labellings {
		sh.names = append(sh.names, labelling.Properties...)
	}
	return nil
}
