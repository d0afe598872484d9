// Package cli is kith's command line. It parses flags, calls the library and
// prints. A plugin's author builds their own by importing the plugin and
// calling [Main].
package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/safetext"
)

// The exit statuses.
const (
	exitFailure = 1
	exitUsage   = 2
)

// The headings under which help lists the commands.
const (
	groupCommunities = "Communities"
	groupGraph       = "Graph"
	groupMethods     = "Methods"
	groupUpkeep      = "Upkeep"
)

// commands holds a constructor for each command. Its file adds it in init.
var commands []func() *cli.Command

func register(constructors ...func() *cli.Command) { commands = append(commands, constructors...) }

// Main runs the command line of this process, and exits.
func Main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second interrupt ends the process at once.
	context.AfterFunc(ctx, stop)
	// A closed pipe is then an error, after which the database is still closed.
	signal.Ignore(syscall.SIGPIPE)
	os.Exit(Run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// Run runs one command, given the arguments after the program's name, and
// returns the exit status: 0 for success, 1 for a failure, 2 for wrong usage.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	s := &session{stdin: stdin, stdout: stdout, stderr: stderr, out: bufio.NewWriterSize(stdout, 64<<10)}
	s.bar = newProgressBar(stderr)
	app := newApp(s)
	args, err := arrange(app, args)
	if err == nil {
		err = app.RunContext(ctx, append([]string{app.Name}, args...))
	}
	s.bar.clear()
	if flushErr := s.out.Flush(); err == nil {
		err = flushErr
	}
	return s.exit(ctx, err)
}

func newApp(s *session) *cli.App {
	app := &cli.App{
		Name:      "kith",
		Usage:     "an embedded graph database in which communities are an index",
		UsageText: "kith COMMAND [arguments] [flags]",
		Description: examples("Flags go before or after the command and its arguments, and - is standard input or output.",
			"kith --from examples/football.csv local Ohio",
			"kith import examples/football.csv",
			"kith detect --write community --live"),
		Version:                   version(),
		Flags:                     commonFlags(),
		Writer:                    s.out,
		ErrWriter:                 s.stderr,
		Metadata:                  map[string]any{sessionKey: s},
		DisableSliceFlagSeparator: true,
		OnUsageError:              onUsageError,
		ExitErrHandler:            func(*cli.Context, error) {},
	}
	for _, construct := range commands {
		app.Commands = append(app.Commands, complete(construct()))
	}
	slices.SortFunc(app.Commands, func(a, b *cli.Command) int { return strings.Compare(a.Name, b.Name) })
	return app
}

// complete gives a command what all of them share.
func complete(command *cli.Command) *cli.Command {
	command.OnUsageError, command.HideHelpCommand = onUsageError, true
	for _, sub := range command.Subcommands {
		complete(sub)
	}
	if len(command.Subcommands) > 0 {
		return command
	}
	for _, flag := range slices.Concat(commonFlags(), fromFlags()) {
		if findFlag(command.Flags, flag.Names()[0]) == nil {
			command.Flags = append(command.Flags, flag)
		}
	}
	return command
}

// fromFlags returns the flags that say how --from reads its file. A command's
// own flag of the same name wins.
var fromFlags = func() []cli.Flag { return nil }

func commonFlags() []cli.Flag {
	const category = "Any command"
	return []cli.Flag{
		&cli.StringFlag{Name: "db", Category: category, EnvVars: []string{"KITH_DB"}, Value: "kith.db", DefaultText: "kith.db",
			Usage: "the database: a directory, or a postgres:// URL, as `PATH`"},
		&cli.StringFlag{Name: "from", Category: category, Usage: "load `FILE` into memory for this one command, in place of a database"},
		&cli.BoolFlag{Name: "json", Category: category, DisableDefaultText: true, Usage: "print one JSON object a line"},
		&cli.StringFlag{Name: "memory", Category: category, Usage: "stay within `SIZE` of memory, such as 2GiB"},
		&cli.BoolFlag{Name: "no-sync", Category: category, DisableDefaultText: true, Usage: "do not wait for commits to reach the disk"},
	}
}

// examples returns a command's description, followed by examples of its use.
func examples(description string, lines ...string) string {
	return description + "\n\nExamples:\n  " + strings.Join(lines, "\n  ")
}

func version() string {
	const module, unreleased = "github.com/kithdb/kith", "0.1.0"
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == module && m.Replace == nil && strings.HasPrefix(m.Version, "v") && !strings.HasPrefix(m.Version, "v0.0.0") {
				return m.Version[1:]
			}
		}
	}
	return unreleased
}

// usageError is a mistake in how a command was called.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func onUsageError(_ *cli.Context, err error, _ bool) error { return usageError{err} }

// errReported is a failure that the command has already told the user of.
var errReported = errors.New("failed")

func (s *session) exit(ctx context.Context, err error) int {
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errReported) || errors.Is(err, syscall.EPIPE):
		return exitFailure
	case ctx.Err() != nil && errors.Is(err, context.Canceled) && !errors.Is(err, kith.ErrUnknownOutcome):
		err = errors.New("interrupted")
	}
	s.printError(err)
	if errors.As(err, new(usageError)) || errors.Is(err, kith.ErrBadOption) || errors.Is(err, kith.ErrUnknownMethod) || errors.Is(err, kith.ErrBadParam) {
		return exitUsage
	}
	return exitFailure
}

func (s *session) printError(err error) {
	s.bar.clear()
	lines := strings.Split(err.Error(), "\n")
	for i, line := range lines {
		lines[i] = safetext.Terminal(line)
	}
	fmt.Fprintf(s.stderr, "kith: %s\n", strings.Join(lines, "\n"))
}
