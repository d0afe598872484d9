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
	s := &session{args: args, stdin: stdin, stdout: stdout, stderr: stderr, out: bufio.NewWriterSize(stdout, 64<<10)}
	s.bar = newProgressBar(stderr)
	err := s.run(ctx, args)
	s.bar.clear()
	if flushErr := s.out.Flush(); err == nil {
		err = flushErr
	}
	return s.exit(ctx, err)
}

func (s *session) run(ctx context.Context, args []string) error {
	program := newProgram()
	c, err := arrange(program, args)
	switch {
	case err != nil:
		return err
	case c.version:
		s.printf("%s version %s\n", programName, version())
		return nil
	case c.help:
		s.printHelp(c.command, c.path)
		return nil
	}
	parser := &cli.App{
		Name:                      programName,
		Commands:                  []*cli.Command{program.Command(c.path[0])},
		Writer:                    s.out,
		ErrWriter:                 s.stderr,
		Metadata:                  map[string]any{sessionKey: s},
		DisableSliceFlagSeparator: true,
		HideHelp:                  true,
		OnUsageError:              onUsageError,
		ExitErrHandler:            func(*cli.Context, error) {},
	}
	return parser.RunContext(ctx, c.arguments())
}

const programName = "kith"

// newProgram returns the root of the tree of commands.
func newProgram() *cli.Command {
	program := &cli.Command{
		Usage: "an embedded graph database in which communities are an index",
		Description: examples("Flags go before or after the command and its arguments, and - is standard input or output. "+
			"kith COMMAND --help describes a command, and kith --version prints the version.",
			"kith --from examples/football.csv local Ohio",
			"kith import examples/football.csv",
			"kith detect --write community --live"),
		Flags: commonFlags(),
	}
	for _, construct := range commands {
		program.Subcommands = append(program.Subcommands, complete(construct()))
	}
	slices.SortFunc(program.Subcommands, func(a, b *cli.Command) int { return strings.Compare(a.Name, b.Name) })
	return program
}

// complete gives a command what all of them share.
func complete(command *cli.Command) *cli.Command {
	command.OnUsageError, command.HideHelp = onUsageError, true
	for _, sub := range command.Subcommands {
		complete(sub)
	}
	if len(command.Subcommands) > 0 {
		return command
	}
	own := map[string]bool{}
	for _, flag := range command.Flags {
		for _, name := range flag.Names() {
			own[name] = true
		}
	}
	for _, flag := range slices.Concat(commonFlags(), fromFlags()) {
		if !own[flag.Names()[0]] {
			command.Flags = append(command.Flags, flag)
		}
	}
	return command
}

// fromFlags returns the flags that say how --from reads its file. A command's
// own flag of the same name wins.
var fromFlags = func() []cli.Flag { return nil }

func commonFlags() []cli.Flag {
	const category = "Flags of every command"
	return []cli.Flag{
		&cli.StringFlag{Name: "db", Category: category, EnvVars: []string{"KITH_DB"}, Value: "kith.db", DefaultText: "kith.db",
			Usage: "the database's directory or postgres:// URL; KITH_DB sets it too, as `PATH`"},
		&cli.StringFlag{Name: "from", Category: category, Usage: "load `FILE` into memory for this one command, in place of a database"},
		&cli.BoolFlag{Name: "json", Category: category, DisableDefaultText: true, Usage: "print one JSON object a line"},
		&cli.StringFlag{Name: "memory", Category: category, Usage: "stay within `SIZE` of memory, such as 2GiB"},
		&cli.BoolFlag{Name: "no-sync", Category: category, DisableDefaultText: true, Usage: "do not wait for commits to reach the disk"},
	}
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
	lines := strings.Split(s.hidePasswords(err.Error()), "\n")
	for i, line := range lines {
		lines[i] = safetext.Terminal(line)
	}
	fmt.Fprintf(s.stderr, "kith: %s\n", strings.Join(lines, "\n"))
}
