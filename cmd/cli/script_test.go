package cli_test

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/kithdb/kith/cmd/cli"
	"github.com/kithdb/kith/internal/testgraph"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"kith": cli.Main})
}

// TestScripts runs testdata/script. $GRAPHS and $EXAMPLES are the project's
// folders of graphs.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "script"),
		Setup: func(env *testscript.Env) error {
			env.Setenv("GRAPHS", filepath.Join(testgraph.Root(), "testdata", "graphs"))
			env.Setenv("EXAMPLES", filepath.Join(testgraph.Root(), "examples"))
			env.Setenv("GORACE", promptExit())
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": expectStatus, "entries": expectEntries, "halve": halveFile, "unescape": unescapeFile,
		},
	})
}

// promptExit returns a GORACE under which the race detector does not sleep a second at each exit.
func promptExit() string { return os.Getenv("GORACE") + " atexit_sleep_ms=0" }

// expectStatus is "status N kith ...".
func expectStatus(ts *testscript.TestScript, _ bool, args []string) {
	got := "exit status 0"
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		got = err.Error()
	}
	if want := "exit status " + args[0]; got != want {
		ts.Fatalf("got %s, want %s", got, want)
	}
}

// expectEntries is "entries DIRECTORY NAME...", which lists all that it holds.
func expectEntries(ts *testscript.TestScript, _ bool, args []string) {
	entries, err := os.ReadDir(ts.MkAbs(args[0]))
	ts.Check(err)
	if !slices.EqualFunc(entries, args[1:], func(entry os.DirEntry, name string) bool { return entry.Name() == name }) {
		ts.Fatalf("%s holds %v, want %v", args[0], entries, args[1:])
	}
}

// halveFile is "halve FILE", which cuts off its second half.
func halveFile(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.Truncate(ts.MkAbs(args[0]), int64(len(ts.ReadFile(args[0]))/2)))
}

// unescapeFile is "unescape FILE", which replaces Go's escapes in it.
func unescapeFile(ts *testscript.TestScript, _ bool, args []string) {
	text, err := strconv.Unquote(`"` + strings.ReplaceAll(ts.ReadFile(args[0]), "\n", `\n`) + `"`)
	ts.Check(err)
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(text), 0o600))
}
