package cli

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/kithdb/kith/internal/safetext"
)

const sessionKey = "session"

// session is one run of a command: its flags, its arguments and its streams.
type session struct {
	*cli.Context
	ctx            context.Context
	stdin          io.Reader
	stdout, stderr io.Writer
	// out buffers stdout, and keeps its first error for the final flush.
	out *bufio.Writer
	bar *progressBar
}

// action makes a command's action, which takes from fewest to most arguments;
// a negative most is no limit.
func action(fewest, most int, run func(*session) error) cli.ActionFunc {
	return func(c *cli.Context) error {
		s := c.App.Metadata[sessionKey].(*session)
		s.Context, s.ctx = c, c.Context
		if count := c.NArg(); count < fewest || most >= 0 && count > most {
			usage := c.Command.ArgsUsage
			if usage == "" {
				usage = "no arguments"
			}
			return usagef("%s takes %s, and was given %d; see %s --help", c.Command.Name, usage, count, c.Command.HelpName)
		}
		return run(s)
	}
}

func (s *session) json() bool { return s.Bool("json") }

// printf prints a result for people. Users' text goes through safetext first.
func (s *session) printf(format string, args ...any) {
	s.bar.clear()
	fmt.Fprintf(s.out, format, args...)
}

// printJSON prints a result as one line of JSON.
func (s *session) printJSON(value any) error {
	s.bar.clear()
	encoder := json.NewEncoder(s.out)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// warnf prints a line on standard error.
func (s *session) warnf(format string, args ...any) {
	s.bar.clear()
	_ = s.out.Flush() // The error is kept for the final flush.
	fmt.Fprintf(s.stderr, "kith: %s\n", safetext.Terminal(fmt.Sprintf(format, args...)))
}

func isTerminal[Stream any](stream Stream) bool {
	file, ok := any(stream).(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
