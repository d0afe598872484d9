package cli_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/kithdb/kith/cmd/cli"
	"github.com/kithdb/kith/internal/testgraph"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"kith": cli.Main})
}

// TestScripts runs testdata/script. $GRAPHS and $EXAMPLES are the project's
// folders of graphs, and "status N kith ..." expects an exit status.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "script"),
		Setup: func(env *testscript.Env) error {
			env.Setenv("GRAPHS", filepath.Join(testgraph.Root(), "testdata", "graphs"))
			env.Setenv("EXAMPLES", filepath.Join(testgraph.Root(), "examples"))
			// The race detector would otherwise sleep a second at each exit.
			env.Setenv("GORACE", os.Getenv("GORACE")+" atexit_sleep_ms=0")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": expectStatus},
	})
}

func expectStatus(ts *testscript.TestScript, _ bool, args []string) {
	got := "exit status 0"
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		got = err.Error()
	}
	if want := "exit status " + args[0]; got != want {
		ts.Fatalf("got %s, want %s", got, want)
	}
}
