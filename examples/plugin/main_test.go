package main

import (
	"os"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"mykith": main}) }

func TestCommandLine(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", Setup: func(env *testscript.Env) error {
		// The race detector would otherwise sleep a second at each exit.
		env.Setenv("GORACE", os.Getenv("GORACE")+" atexit_sleep_ms=0")
		return nil
	}})
}
