package cli

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith/internal/suggest"
)

// call is a command line sorted into its parts, since the parser stops reading
// flags at the first other word.
type call struct {
	// command is the one that path names, or the program itself.
	command            *cli.Command
	path, flags, words []string
	help, version      bool
}

// arguments returns the call in the only order that the parser takes.
func (c *call) arguments() []string {
	return slices.Concat([]string{programName}, c.path, c.flags, []string{"--"}, c.words)
}

func arrange(program *cli.Command, args []string) (*call, error) {
	c := &call{command: program, help: len(args) == 0}
	for i := 0; i < len(args); i++ {
		arg := args[i]
		name, isFlag := flagName(arg)
		switch {
		case arg == "--":
			c.words, i = append(c.words, args[i+1:]...), len(args)
		case name == "help" || name == "h" || arg == "help" && len(c.command.Subcommands) > 0:
			c.help = true
		case name == "version" || name == "v" || arg == "version" && c.command == program:
			c.version = true
		case isFlag && !strings.Contains(arg, "=") && takesValue(c.command, name):
			if i++; i == len(args) {
				return nil, usagef("the flag --%s needs a value", name)
			}
			c.flags = append(c.flags, arg+"="+args[i])
		case isFlag:
			c.flags = append(c.flags, arg)
		case len(c.command.Subcommands) > 0:
			sub := c.command.Command(arg)
			if sub == nil {
				return nil, c.unknownCommand(arg)
			}
			c.command, c.path = sub, append(c.path, sub.Name)
		default:
			c.words = append(c.words, arg)
		}
	}
	if c.help || c.version {
		return c, nil
	}
	if len(c.command.Subcommands) > 0 {
		return nil, usagef("name a command: %s; see %s --help", strings.Join(commandNames(c.command), ", "), callName(c.path))
	}
	return c, c.checkFlags()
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
func takesValue(command *cli.Command, name string) bool {
	if len(command.Subcommands) > 0 {
		return slices.ContainsFunc(command.Subcommands, func(sub *cli.Command) bool { return takesValue(sub, name) })
	}
	flag, ok := findFlag(command.Flags, name).(cli.DocGenerationFlag)
	return ok && flag.TakesValue()
}

func commandNames(parent *cli.Command) (names []string) {
	for _, command := range parent.Subcommands {
		names = append(names, command.Name)
	}
	return names
}

func callName(path []string) string {
	return strings.Join(slices.Concat([]string{programName}, path), " ")
}

func (c *call) unknownCommand(name string) error {
	hint := suggest.Hint(name, commandNames(c.command))
	for _, parent := range c.command.Subcommands {
		if parent.Command(name) != nil {
			hint = suggest.Ask(parent.Name + " " + name)
		}
	}
	return usagef("unknown command %q%s; see %s --help", name, hint, callName(c.path))
}

func (c *call) checkFlags() error {
	for _, arg := range c.flags {
		name, _ := flagName(arg)
		flag := findFlag(c.command.Flags, name)
		if flag == nil {
			var known []string
			for _, flag := range c.command.Flags {
				known = append(known, "--"+flag.Names()[0])
			}
			if given, _, _ := strings.Cut(arg, "="); given[1] != '-' {
				return usagef("unknown flag %s; put -- before a key that begins with a dash, or see %s --help", given, callName(c.path))
			}
			return usagef("unknown flag --%s%s; see %s --help", name, suggest.Hint("--"+name, known), callName(c.path))
		}
		if _, value, given := strings.Cut(arg, "="); given {
			if wanted, err := parseAs(flag, value); err != nil {
				return usagef("--%s takes %s, not %q", name, wanted, value)
			}
		}
	}
	return nil
}

// parseAs tries a flag's value, and says what kind the flag wants, as the parser does not.
func parseAs(flag cli.Flag, value string) (wanted string, err error) {
	switch flag.(type) {
	case *cli.IntFlag, *cli.Int64Flag:
		_, err = strconv.ParseInt(value, 0, 64)
		return "a whole number", err
	case *cli.Uint64Flag:
		_, err = strconv.ParseUint(value, 0, 64)
		return "a whole number of at least 0", err
	case *cli.Float64Flag:
		_, err = strconv.ParseFloat(value, 64)
		return "a number", err
	case *cli.DurationFlag:
		_, err = time.ParseDuration(value)
		return "a time with its unit, such as 5ms", err
	case *cli.BoolFlag:
		_, err = strconv.ParseBool(value)
		return "no value, or true or false", err
	}
	return "", nil
}
