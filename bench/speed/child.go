package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"syscall"
	"time"

	"github.com/kithdb/kith/bench/internal/rig"
)

// A child's peak memory starts at its parent's, so each is started by a small
// copy of this program, under this first argument.
const measureCommand = "measure-child"

// usage is what a process took.
type usage struct {
	Wall time.Duration
	// Peak is the resident memory, mapped files included, and Private the most
	// that was seen of it outside them.
	Peak, Private int64
	Output        []byte
}

func measureChild(args []string) int {
	var output bytes.Buffer
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Stdout, cmd.Stderr = &output, os.Stderr
	var used usage
	var err error
	used.Wall, err = rig.Time(func() error {
		if err := cmd.Start(); err != nil {
			return err
		}
		ended := make(chan error)
		go func() { ended <- cmd.Wait() }()
		for {
			select {
			case err := <-ended:
				return err
			case <-time.After(20 * time.Millisecond):
				used.Private = max(used.Private, privateMemory(cmd.Process.Pid))
			}
		}
	})
	if err == nil {
		used.Peak, used.Output = cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss<<10, output.Bytes()
		err = json.NewEncoder(os.Stdout).Encode(used)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	return 0
}

var anonymous = regexp.MustCompile(`RssAnon:\s*(\d+) kB`)

// privateMemory is 0 where Linux's /proc does not tell it.
func privateMemory(pid int) int64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	match := anonymous.FindSubmatch(status)
	if match == nil {
		return 0
	}
	kilobytes, _ := strconv.ParseInt(string(match[1]), 10, 64)
	return kilobytes << 10
}

// child runs a command, and decodes into result, if set, the JSON that it prints first.
func child(ctx context.Context, result any, command ...string) (used usage, err error) {
	self, err := os.Executable()
	if err != nil {
		return used, err
	}
	var complaints bytes.Buffer
	cmd := exec.CommandContext(ctx, self, append([]string{measureCommand}, command...)...)
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil {
		return used, fmt.Errorf("run %s: %w\n%s", command[0], err, &complaints)
	}
	if err := json.Unmarshal(out, &used); err != nil || result == nil {
		return used, err
	}
	return used, json.NewDecoder(bytes.NewReader(used.Output)).Decode(result)
}

// kith runs the command line on a database.
func (b *bench) kith(ctx context.Context, result any, db string, args ...string) (usage, error) {
	return child(ctx, result, append([]string{b.path("kith"), "--db", db, "--json"}, args...)...)
}

// repeat returns the median time and the highest peaks of several runs.
func repeat(runs int, job func() (usage, error)) (all usage, err error) {
	var times []time.Duration
	for range runs {
		used, err := job()
		if err != nil {
			return all, err
		}
		times = append(times, used.Wall)
		all.Peak, all.Private = max(all.Peak, used.Peak), max(all.Private, used.Private)
	}
	all.Wall = rig.Median(times)
	return all, nil
}

func (u usage) String() string {
	switch {
	case u.Wall == 0:
		return ""
	case u.Peak == 0:
		return rig.Show(u.Wall)
	}
	return rig.Show(u.Wall) + ", " + megabytes(u.Peak)
}

func megabytes(bytes int64) string { return fmt.Sprintf("%.0f MB", float64(bytes)/1e6) }

// ratio is empty where a peer was left out.
func ratio[T time.Duration | int64 | float64](a, b T) string {
	if a == 0 || b == 0 {
		return ""
	}
	return fmt.Sprintf("%.3g", float64(a)/float64(b))
}

func milliseconds(ms float64) time.Duration { return time.Duration(ms * float64(time.Millisecond)) }
