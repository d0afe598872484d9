package examples_test

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestFromAnotherModule builds the tour and the plugin in a module of their own,
// where nothing internal to kith is within reach.
func TestFromAnotherModule(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds two programs")
	}
	root, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	for _, name := range []string{"go.mod", "go.sum", "examples/tour/main.go", "examples/plugin/main.go", "examples/plugin/ties/ties.go"} {
		content, err := fs.ReadFile(os.DirFS(root), name)
		path := filepath.Join(dir, name)
		if err == nil {
			err = os.MkdirAll(filepath.Dir(path), 0o700)
		}
		if err == nil {
			err = os.WriteFile(path, []byte(strings.ReplaceAll(string(content), "github.com/kithdb/kith/examples", "example.com/mine/examples")), 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	goTool := func(args ...string) string {
		command := exec.CommandContext(t.Context(), "go", args...)
		var complaints strings.Builder
		command.Dir, command.Env, command.Stderr = dir, append(os.Environ(), "GOWORK=off"), &complaints
		out, err := command.Output()
		if err != nil {
			t.Fatalf("go %s: %v\n%s", args, err, &complaints)
		}
		return string(out)
	}
	goTool("mod", "edit", "-module=example.com/mine", "-require=github.com/kithdb/kith@v0.0.0", "-replace=github.com/kithdb/kith="+root)

	// Q = 2·(3/7 − (7/14)²) = 5/14.
	want := "near ada: [ada bob cy]\n2 communities, modularity 0.357\nwith ada: ada\nwith ada: bob\nwith ada: cy\nwith ada: gus\n"
	if got := goTool("run", "./examples/tour"); got != want {
		t.Errorf("the tour printed\n%swant\n%s", got, want)
	}
	// Of the 16 friends of the karate club's instructor, 1 has the most in common with him: 7,
	// by networkx's common_neighbors.
	got := goTool("run", "./examples/plugin", "--from", filepath.Join(root, "examples", "karate.csv"), "query", "--csv",
		"CALL ties.strongest(0) YIELD node, shared RETURN node.key, shared")
	if want := "node.key,shared\n1,7\n"; got != want {
		t.Errorf("the plugin printed %q, want %q", got, want)
	}
}
