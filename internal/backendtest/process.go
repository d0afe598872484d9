// Package backendtest helps to test a backend as its users meet it: through
// package kith and through the command line.
package backendtest

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"testing"
)

const asCommand = "KITH_TEST_AS_COMMAND"

// IsCommand reports whether [Command] started this process. Its TestMain must
// then call cli.Main.
func IsCommand() bool { return os.Getenv(asCommand) != "" }

// Command returns a kith process that has not started, and ends with the test.
func Command(t testing.TB, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], args...)
	cmd.Env = append(os.Environ(), asCommand+"=1", "GORACE=atexit_sleep_ms=0")
	return cmd
}

// Run runs a kith process that must end with a status, and returns all its output.
func Run(t testing.TB, status int, args ...string) string {
	t.Helper()
	cmd := Command(t, args...)
	output, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != status {
		t.Errorf("kith %q: %v, want status %d\n%s", args, err, status, output)
	}
	return string(output)
}

// Dialogue is a kith process that answers each line of input with one of JSON.
// It holds its database open in between.
type Dialogue struct {
	cmd        *exec.Cmd
	input      io.Writer
	answers    *bufio.Reader
	complaints bytes.Buffer
}

// Start starts a command, such as add or local, on standard input.
func Start(t testing.TB, args ...string) (*Dialogue, error) {
	d := &Dialogue{cmd: Command(t, append(args, "--json", "-")...)}
	d.cmd.Stderr = &d.complaints
	output, err := d.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	d.answers = bufio.NewReader(output)
	if d.input, err = d.cmd.StdinPipe(); err != nil {
		return nil, err
	}
	return d, d.cmd.Start()
}

// Ask sends a line and waits for the answer. If the process ends instead, the
// error holds what it said.
func (d *Dialogue) Ask(line string) (answer string, err error) {
	if _, err = fmt.Fprintln(d.input, line); err == nil {
		answer, err = d.answers.ReadString('\n')
	}
	if err != nil {
		_ = d.cmd.Wait()
		return "", fmt.Errorf("%v: %s", d.cmd.ProcessState, &d.complaints)
	}
	return answer, nil
}

// Kill ends the process as a crash would, if it still runs.
func (d *Dialogue) Kill() {
	_ = d.cmd.Process.Kill()
	_ = d.cmd.Wait()
}

// PID returns the process's id.
func (d *Dialogue) PID() int { return d.cmd.Process.Pid }
