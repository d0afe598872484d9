// Package pgtest runs real PostgreSQL servers for tests and benchmarks, from the
// installed binaries, on loopback, in temporary folders.
package pgtest

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"testing"
)

// ErrNotInstalled means that there are no server binaries to run.
var ErrNotInstalled = errors.New("PostgreSQL's server binaries are not installed (on Debian: apt-get install postgresql)")

// Require skips a test if PostgreSQL is not installed, or fails it if
// KITH_REQUIRE_POSTGRES is set.
func Require(t testing.TB) {
	t.Helper()
	_, err := binaries()
	switch {
	case err == nil:
	case os.Getenv("KITH_REQUIRE_POSTGRES") != "":
		t.Fatalf("KITH_REQUIRE_POSTGRES is set, but %v", err)
	default:
		t.Skip(err)
	}
}

var shared = sync.OnceValues(func() (*Server, error) { return Start("fsync=off", "full_page_writes=off") })

// Shared returns the one server of this test binary. It starts on first use, and
// stops and removes its files when the process ends.
func Shared(t testing.TB) *Server {
	t.Helper()
	Require(t)
	server, err := shared()
	if err != nil {
		t.Fatal(err)
	}
	return server
}

var graphs atomic.Int64

// NewGraph returns a graph name that this process has not used.
func NewGraph() string {
	return fmt.Sprintf("g%d", graphs.Add(1))
}

// URL returns the location of a graph that does not exist yet, on the shared
// server. It ends in a query, so more parameters can follow an &.
func URL(t testing.TB) string {
	t.Helper()
	return Shared(t).URL(NewGraph())
}

// Pair starts a primary and its synchronous streaming replica, for this test alone.
func Pair(t testing.TB) (primary, replica *Server) {
	t.Helper()
	Require(t)
	primary, err := Start("fsync=off")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(primary.Stop)
	if replica, err = primary.StartReplica(t.Context()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(replica.Stop)
	return primary, replica
}
