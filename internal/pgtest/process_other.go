//go:build !unix

package pgtest

import "os/exec"

// Servers are supervised by a Unix shell.
const canRunServers = false

func detach(*exec.Cmd) error { return ErrNotInstalled }
