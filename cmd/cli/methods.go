package cli

import (
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/suggest"
	"github.com/kithdb/kith/plugin"
)

func init() { register(methodsCommand) }

func methodsCommand() *cli.Command {
	return &cli.Command{
		Name: "methods", Category: groupMethods, Usage: "list the methods, what each is good for, and its parameters", ArgsUsage: "[NAME]",
		Description: examples("Pick one with --method NAME, and set its parameters with --param NAME=VALUE.", "kith methods", "kith methods elp"),
		Action:      action(0, 1, runMethods),
	}
}

type methodJSON struct {
	Name    string      `json:"name"`
	Command string      `json:"command"`
	Doc     string      `json:"doc"`
	Params  []paramJSON `json:"params"`
	Outputs []string    `json:"outputs,omitempty"`
}

type paramJSON struct {
	Name    string `json:"name"`
	Range   string `json:"range"`
	Default any    `json:"default"`
	Doc     string `json:"doc"`
}

func describeParams(params []plugin.Param) []paramJSON {
	described := []paramJSON{}
	for _, p := range params {
		described = append(described, paramJSON{p.Name, p.Range(), p.Default, p.Doc})
	}
	return described
}

func runMethods(s *session) error {
	var methods []methodJSON
	var all []string
	for _, m := range plugin.Locals() {
		methods, all = append(methods, methodJSON{m.Name, "local", m.Doc, describeParams(m.Params), nil}), append(all, m.Name)
	}
	for _, m := range plugin.Detectors() {
		methods, all = append(methods, methodJSON{m.Name, "detect", m.Doc, describeParams(m.Params), m.Outputs}), append(all, m.Name)
	}
	if name := s.Args().First(); name != "" {
		if methods = slices.DeleteFunc(methods, func(m methodJSON) bool { return m.Name != name }); len(methods) == 0 {
			return fmt.Errorf("%w %q%s", kith.ErrUnknownMethod, name, suggest.Hint(name, all))
		}
	}
	for i, m := range methods {
		if s.json() {
			if err := s.printJSON(m); err != nil {
				return err
			}
			continue
		}
		if i > 0 {
			s.printf("\n")
		}
		if i == 0 || m.Command != methods[i-1].Command {
			s.printf("For kith %s:\n\n", m.Command)
		}
		s.printMethod(m)
	}
	return nil
}

func (s *session) printMethod(m methodJSON) {
	s.printf("  %s\n", m.Name)
	s.printWrapped("    ", m.Doc, " ")
	for _, p := range m.Params {
		accepts := p.Range
		if p.Default != nil {
			accepts += fmt.Sprintf("; default %v", p.Default)
		}
		s.printHanging("      ", "        ", fmt.Sprintf("%s (%s): %s", p.Name, accepts, p.Doc), " ")
	}
	if len(m.Outputs) > 0 {
		s.printf("    It also gives each node: %s.\n", names(m.Outputs, len(m.Outputs), len(m.Outputs)))
	}
}
