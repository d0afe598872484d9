package cli

import (
	"slices"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"
)

// Every command's help has an example of that command, and the flags in its examples exist.
func TestHelpHasExamples(t *testing.T) {
	program := newProgram()
	var visit func(command *cli.Command, path []string)
	visit = func(command *cli.Command, path []string) {
		var out strings.Builder
		if status := Run(t.Context(), append(slices.Clone(path), "--help"), nil, &out, &out); status != 0 {
			t.Errorf("%s --help: exit status %d", callName(path), status)
		}
		_, lines, _ := strings.Cut(out.String(), examplesHeading)
		lines, _, _ = strings.Cut(lines, "\n\n")
		shown := false
		for _, words := range exampleCalls(lines) {
			c, err := arrange(program, words)
			if err != nil {
				t.Errorf("the example kith %s: %v", strings.Join(words, " "), err)
				continue
			}
			shown = shown || len(c.path) >= len(path) && slices.Equal(c.path[:len(path)], path)
		}
		if !shown {
			t.Errorf("%s --help has no example of it:\n%s", callName(path), out.String())
		}
		for _, sub := range command.Subcommands {
			visit(sub, append(slices.Clone(path), sub.Name))
		}
	}
	visit(program, nil)
}

// exampleCalls returns the arguments of each call of kith, up to the first that a shell would treat specially.
func exampleCalls(lines string) (calls [][]string) {
	for _, text := range strings.FieldsFunc(lines, func(r rune) bool { return r == '\n' || r == '|' }) {
		if words := strings.Fields(text); len(words) > 0 && words[0] == programName {
			if end := slices.IndexFunc(words, func(word string) bool { return strings.ContainsAny(word, `'"<>#`) }); end >= 0 {
				words = append(words[:end], "1")
			}
			calls = append(calls, words[1:])
		}
	}
	return calls
}
