// Package testgraph finds and reads the graphs that tests and benchmarks use.
// It imports nothing else of this module, so any package's tests can use it.
package testgraph

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Root returns the folder that holds this module's go.mod.
func Root() string {
	if _, file, _, ok := runtime.Caller(0); ok && filepath.IsAbs(file) {
		return filepath.Join(filepath.Dir(file), "..", "..")
	}
	// Built with -trimpath: look upwards from the working directory.
	dir, _ := os.Getwd()
	for !exists(filepath.Join(dir, "internal", "testgraph")) && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
	}
	return dir
}

// Path returns the path of a file in testdata/graphs, such as "karate.edges".
func Path(name string) string {
	return filepath.Join(Root(), "testdata", "graphs", name)
}

// SharedDir returns the folder of outside test data, which lies beside the
// project and may be absent.
func SharedDir() string { return filepath.Join(Root(), "..", "shared") }

// Shared returns the path of a file or folder under SharedDir. Where it is
// missing, the test is skipped, or fails if KITH_REQUIRE_SHARED is set.
func Shared(t testing.TB, relativePath string) string {
	t.Helper()
	path := filepath.Join(SharedDir(), filepath.FromSlash(relativePath))
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("KITH_REQUIRE_SHARED") != "" {
			t.Fatalf("KITH_REQUIRE_SHARED is set: %v", err)
		}
		t.Skipf("outside test data is absent: %v", err)
	}
	return path
}

// Load reads the graph of that name, such as "karate", from testdata/graphs or
// else from the outside data sets, under the rules of Shared.
func Load(t testing.TB, name string) *Graph {
	t.Helper()
	dir := Path("")
	if !exists(Path(name + ".edges")) {
		dir = Shared(t, "datasets")
	}
	g, err := Read(dir, name)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
