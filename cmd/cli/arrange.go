package cli

import (
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith/internal/suggest"
)

// arrange puts the arguments in the only order that the parser takes, which
// stops reading flags at the first other word: command, flags, "--", the rest.
func arrange(app *cli.App, args []string) ([]string, error) {
	var path, flags, words []string
	var command *cli.Command
	choices, help := app.Commands, false
	for i := 0; i < len(args); i++ {
		arg := args[i]
		name, isFlag := flagName(arg)
		switch {
		case arg == "--":
			words, i = append(words, args[i+1:]...), len(args)
		case name == "help" || name == "h" || arg == "help" && command == nil:
			help = true
		case name == "version" || name == "v":
			return []string{"--version"}, nil
		case isFlag:
			flags = append(flags, arg)
			if !strings.Contains(arg, "=") && takesValue(app.Commands, command, name) {
				if i++; i == len(args) {
					return nil, usagef("the flag --%s needs a value", name)
				}
				flags[len(flags)-1] += "=" + args[i]
			}
		case len(choices) > 0:
			if command = findCommand(choices, arg); command == nil {
				return nil, unknownCommand(path, arg, choices)
			}
			path, choices = append(path, command.Name), command.Subcommands
		default:
			words = append(words, arg)
		}
	}
	switch {
	case help || len(args) == 0:
		return append(path, "--help"), nil
	case len(choices) > 0:
		return nil, usagef("%s needs a command: one of %s", strings.Join(append([]string{app.Name}, path...), " "), strings.Join(commandNames(choices), ", "))
	}
	return slices.Concat(path, flags, []string{"--"}, words), checkFlags(command, path, flags)
}

// flagName tells a flag from a word. A lone dash and negative numbers are words.
func flagName(arg string) (name string, isFlag bool) {
	if _, err := strconv.ParseFloat(arg, 64); err == nil || len(arg) < 2 || arg[0] != '-' {
		return "", false
	}
	name, _, _ = strings.Cut(strings.TrimPrefix(arg[1:], "-"), "=")
	return name, true
}

func findFlag(flags []cli.Flag, name string) cli.Flag {
	for _, flag := range flags {
		if slices.Contains(flag.Names(), name) {
			return flag
		}
	}
	return nil
}

// takesValue asks the command if it is known yet, and else any that has the flag.
func takesValue(all []*cli.Command, command *cli.Command, name string) bool {
	if command != nil && len(command.Subcommands) == 0 {
		flag, ok := findFlag(command.Flags, name).(cli.DocGenerationFlag)
		return ok && flag.TakesValue()
	}
	return slices.ContainsFunc(all, func(c *cli.Command) bool {
		if len(c.Subcommands) > 0 {
			return takesValue(c.Subcommands, nil, name)
		}
		return takesValue(nil, c, name)
	})
}

func findCommand(choices []*cli.Command, name string) *cli.Command {
	for _, command := range choices {
		if command.HasName(name) {
			return command
		}
	}
	return nil
}

func commandNames(choices []*cli.Command) (names []string) {
	for _, command := range choices {
		names = append(names, command.Name)
	}
	return names
}

func unknownCommand(path []string, name string, choices []*cli.Command) error {
	return usagef("unknown command %q%s; see %s", name, suggest.Hint(name, commandNames(choices)), helpCall(path))
}

func helpCall(path []string) string {
	return strings.Join(slices.Concat([]string{"kith"}, path, []string{"--help"}), " ")
}

func checkFlags(command *cli.Command, path, given []string) error {
	for _, arg := range given {
		if name, _ := flagName(arg); findFlag(command.Flags, name) == nil {
			var known []string
			for _, flag := range command.Flags {
				known = append(known, "--"+flag.Names()[0])
			}
			return usagef("unknown flag --%s%s; see %s", name, suggest.Hint("--"+name, known), helpCall(path))
		}
	}
	return nil
}
