package cli

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"unicode"
	"unicode/utf8"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/kithdb/kith/internal/safetext"
)

const sessionKey = "session"

// session is one run of a command: its flags, its arguments and its streams.
type session struct {
	*cli.Context
	ctx            context.Context
	args           []string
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
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	_, err := s.out.Write(escapeControls(line.Bytes()))
	return err
}

// escapeControls escapes, in JSON, what the encoder leaves although a terminal
// would obey it. Those characters can stand only within strings.
func escapeControls(encoded []byte) []byte {
	obeyed := func(r rune) bool { return r > '~' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) }
	if !bytes.ContainsFunc(encoded, obeyed) {
		return encoded
	}
	var escaped []byte
	for _, r := range string(encoded) {
		if obeyed(r) {
			escaped = fmt.Appendf(escaped, `\u%04x`, r)
		} else {
			escaped = utf8.AppendRune(escaped, r)
		}
	}
	return escaped
}

// warnf prints a line on standard error.
func (s *session) warnf(format string, args ...any) {
	s.bar.clear()
	_ = s.out.Flush() // The error is kept for the final flush.
	fmt.Fprintf(s.stderr, "kith: %s\n", safetext.Terminal(s.hidePasswords(fmt.Sprintf(format, args...))))
}

func isTerminal[Stream any](stream Stream) bool {
	file, ok := any(stream).(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
