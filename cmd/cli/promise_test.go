package cli

import (
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith/internal/promise"
)

func TestCommandsAndFlags(t *testing.T) {
	var offered []string
	var walk func(path string, command *cli.Command)
	walk = func(path string, command *cli.Command) {
		offered = append(offered, path)
		for _, flag := range command.Flags {
			value := ""
			if flag.(cli.DocGenerationFlag).TakesValue() {
				value = " VALUE"
			}
			for _, name := range flag.Names() {
				offered = append(offered, path+" --"+name+value)
			}
		}
		for _, sub := range command.Subcommands {
			for _, name := range sub.Names() {
				walk(path+" "+name, sub)
			}
		}
	}
	walk(programName, newProgram())
	promise.Keep(t, "../../internal/promise/testdata/commands.txt", offered)
}
