package cli_test

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/kithdb/kith/cmd/cli"
	"github.com/kithdb/kith/internal/testgraph"
	"github.com/kithdb/kith/plugin"
)

var karateFile = filepath.Join(testgraph.Root(), "testdata", "graphs", "karate.edges")

// process returns the command line as a process of its own, which TestMain has put on the path.
func process(t *testing.T, args ...string) *exec.Cmd {
	command := exec.CommandContext(t.Context(), "kith", args...)
	command.Env = append(os.Environ(), "GORACE="+promptExit())
	return command
}

// run runs a command within this process, and returns its standard output.
func run(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	if status := cli.Run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr); status != 0 {
		t.Fatalf("kith %s: exit status %d: %s", strings.Join(args, " "), status, stderr.String())
	}
	return stdout.String()
}

var timings = regexp.MustCompile(`"ms":[\d.e-]+`)

// answers returns the calls that give every method's results, on the database db.
func answers(db string) (calls [][]string) {
	for _, method := range plugin.Detectors() {
		calls = append(calls, []string{"--db", db, "detect", "--method", method.Name, "--out", "-"})
	}
	for _, method := range plugin.Locals() {
		calls = append(calls, []string{"--db", db, "local", "0", "2", "8", "16", "33", "--method", method.Name, "--json"})
	}
	return calls
}

func TestFreshProcessesAgree(t *testing.T) {
	t.Parallel()
	db := filepath.Join(t.TempDir(), "karate.db")
	run(t, "", "--db", db, "import", karateFile)
	for i, call := range answers(db) {
		want, processes := timings.ReplaceAllString(run(t, "", call...), ""), 3
		if testing.Short() && i > 0 {
			break
		} else if !testing.Short() && i == 0 {
			processes = 20
		}
		for round := range processes {
			threads := []string{"1", "2", "8"}[round%3]
			command := process(t, call...)
			if command.Env = append(command.Env, "GOMAXPROCS="+threads); call[2] == "detect" {
				command.Args = append(command.Args, "--threads", threads)
			}
			got, err := command.Output()
			if err != nil || timings.ReplaceAllString(string(got), "") != want {
				t.Fatalf("%v: %v, and the output\n%s\nwant\n%s", command.Args, err, got, want)
			}
		}
	}
}

func TestOrderOfRowsChangesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	t.Parallel()
	text, err := os.ReadFile(karateFile)
	if err != nil {
		t.Fatal(err)
	}
	rows, want := strings.Split(strings.TrimSpace(string(text)), "\n"), map[int]string{}
	for seed := range uint64(3) {
		db := filepath.Join(t.TempDir(), "karate.db")
		run(t, strings.Join(rows, "\n"), "--db", db, "import", "-")
		for i, call := range answers(db) {
			if got := timings.ReplaceAllString(run(t, "", call...), ""); seed == 0 {
				want[i] = got
			} else if got != want[i] {
				t.Errorf("%v after shuffle %d:\n%s\nwant\n%s", call[2:], seed, got, want[i])
			}
		}
		rand.New(rand.NewPCG(seed, 0)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	}
}

// adder is a running "kith add -" that has committed one edge and waits for more.
type adder struct {
	*exec.Cmd
	db            string
	input, output *os.File
	stderr        bytes.Buffer
}

func startAdder(t *testing.T) *adder {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("it needs Unix signals")
	}
	a := &adder{db: filepath.Join(t.TempDir(), "graph.db")}
	a.Cmd = process(t, "--db", a.db, "add", "-")
	stdin, input, inErr := os.Pipe()
	output, stdout, outErr := os.Pipe()
	a.input, a.output, a.Stdin, a.Stdout, a.Stderr = input, output, stdin, stdout, &a.stderr
	if err := errors.Join(inErr, outErr, a.Start(), stdin.Close(), stdout.Close()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = input.Close(), output.Close() })
	fmt.Fprintln(input, "a b")
	if _, err := bufio.NewReader(output).ReadString('\n'); err != nil {
		t.Fatal(err)
	}
	return a
}

// expectEnd waits for a failure that leaves the database sound.
func (a *adder) expectEnd(t *testing.T, message, contents string) {
	t.Helper()
	if err := a.Wait(); a.ProcessState.ExitCode() != 1 || a.stderr.String() != message {
		t.Errorf("got %v and %q, want exit status 1 and %q", err, a.stderr.String(), message)
	}
	if got := run(t, "", "--db", a.db, "check"); !strings.HasPrefix(got, "OK: "+contents) {
		t.Errorf("check says %q, want %s", got, contents)
	}
}

func TestInterruptWhileWaitingForInput(t *testing.T) {
	a := startAdder(t)
	fmt.Fprint(a.input, "half written")
	if err := a.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	a.expectEnd(t, "kith: interrupted\n", "2 nodes, 1 edge")
}

func TestClosedPipeEndsQuietly(t *testing.T) {
	a := startAdder(t)
	if err := a.output.Close(); err != nil {
		t.Fatal(err)
	}
	fmt.Fprintln(a.input, "b c")
	a.expectEnd(t, "", "3 nodes, 2 edges")
}
