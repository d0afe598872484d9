package testgraph

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

func writeFiles(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestReadNumbersNodesInKeyOrder(t *testing.T) {
	got, err := Read(writeFiles(t, map[string]string{
		"g.edges":   "100 9\n9 20\n",
		"g.truth":   "5 3\n9 n\n20 c\n100 n\n",
		"g.queries": "100 5 9 100\n",
	}), "g")
	want := &Graph{
		Name: "g", Keys: []int{9, 20, 100}, Edges: []Edge{{2, 0, 1}, {0, 1, 1}},
		Truth: []uint32{0, 1, 0}, Queries: []Query{{Start: 2, Members: []uint32{3, 0, 2}}},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestReadNamesABadLine(t *testing.T) {
	_, err := Read(writeFiles(t, map[string]string{"g.edges": "1 2\n3\n"}), "g")
	if err == nil || !strings.Contains(err.Error(), "g.edges:2") {
		t.Errorf("got %v", err)
	}
}

func TestLoadGivesPublishedCounts(t *testing.T) {
	for name, want := range map[string][2]int{"karate": {34, 78}, "ca-CondMat": {23133, 93439}} {
		t.Run(name, func(t *testing.T) {
			if g := Load(t, name); g.Nodes() != want[0] || len(g.Edges) != want[1] {
				t.Errorf("%d nodes and %d edges, want %v", g.Nodes(), len(g.Edges), want)
			}
		})
	}
}
