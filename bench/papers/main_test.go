package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kithdb/kith/internal/testgraph"
)

func TestRewriteReplacesOnlyTheTables(t *testing.T) {
	path := filepath.Join(t.TempDir(), "papers.md")
	if err := os.WriteFile(path, []byte("a\n<!-- table x -->\nold\n<!-- end x -->\nb\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := rewrite(path, map[string]string{"x": "new\n"}); err != nil {
		t.Fatal(err)
	}
	if err := rewrite(path, map[string]string{"x": "", "y": ""}); err == nil {
		t.Error("a table without markers was accepted")
	}
	if page, err := os.ReadFile(path); err != nil || string(page) != "a\n<!-- table x -->\n\nnew\n\n<!-- end x -->\nb\n" {
		t.Errorf("got %q, %v", page, err)
	}
}

// No partition of karate has a modularity above 0.42.
func TestAShortfallIsBold(t *testing.T) {
	for paper, bold := range map[float64]bool{0.4: false, 0.5: true} {
		one := table{rows: []row{{"leiden", nil, modularity, []cell{{"karate", paper, 0}}}}}
		text, err := one.render(t.Context(), newLibrary(testgraph.Path("")))
		if err != nil || strings.Contains(text, "**") != bold {
			t.Errorf("got %q, %v", text, err)
		}
	}
}
