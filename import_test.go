package kith_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/testgraph"
)

func ExampleDB_Import() {
	db, err := kith.Open("", kith.InMemory())
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = db.Close() }()

	table := strings.NewReader("From;To;Minutes\nada;bob;1,5\nbob;ada;2\n")
	report, err := db.Import(context.Background(), table, kith.WeightColumn("minutes"), kith.Undirected())
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(report.Format, report.Delimiter, report.Nodes, report.Edges, report.Repeats)
	if _, err := db.Export(context.Background(), os.Stdout); err != nil {
		fmt.Println(err)
	}
	// Output:
	// csv semicolon 2 1 1
	// source,target,weight,type
	// ada,bob,3.5,LINK
}

func openForImport(t *testing.T) *kith.DB {
	t.Helper()
	db, err := kith.Open("", kith.InMemory())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func TestImportOfPublishedFiles(t *testing.T) {
	table := testgraph.Shared(t, "formats/expected.tsv")
	contents := func(name string) []byte {
		data, err := os.ReadFile(filepath.Join(filepath.Dir(table), name))
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	for _, line := range strings.Split(strings.TrimSpace(string(contents("expected.tsv"))), "\n")[1:] {
		fields := strings.Fields(line)
		t.Run(fields[0], func(t *testing.T) {
			var options []kith.Option
			if fields[1] != "-" {
				options = append(options, kith.NodeTable(fields[1], bytes.NewReader(contents(fields[1]))))
			}
			if strings.HasPrefix(fields[0], "hamrle") {
				options = append(options, kith.IgnoreWeights())
			}
			db := openForImport(t)
			if _, err := db.ImportFile(t.Context(), filepath.Join(filepath.Dir(table), fields[0]), options...); err != nil {
				t.Fatal(err)
			}
			stats, err := db.Stats(t.Context())
			if got, want := fmt.Sprint(stats.Nodes, stats.Pairs), fields[2]+" "+fields[3]; err != nil || got != want {
				t.Errorf("nodes and pairs = %s, %v; want %s", got, err, want)
			}
		})
	}
}

func TestImportStoresNothingUnlessItSucceeds(t *testing.T) {
	db := openForImport(t)
	long := strings.Repeat("k", 5000)
	if _, err := db.Import(t.Context(), strings.NewReader("1 2\n2 "+long)); !errors.Is(err, kith.ErrInvalid) || !strings.HasPrefix(err.Error(), "line 2:") {
		t.Errorf("a long key gave %v", err)
	}
	report, err := db.Import(t.Context(), strings.NewReader("1 2\n2 "+long), kith.SkipBadRows(), kith.DryRun())
	if err != nil || report.Edges != 1 || report.Skipped != 1 {
		t.Errorf("a dry run gave %+v, %v", report, err)
	}
	for _, option := range []kith.Option{kith.Format("xlsx"), kith.Delimiter('"'), kith.Delimiter('§'), kith.DecimalMark(';'), kith.NodeTable("", nil)} {
		if _, err := db.Import(t.Context(), strings.NewReader("1 2"), option); !errors.Is(err, kith.ErrBadOption) {
			t.Errorf("a bad option gave %v", err)
		}
	}
	if _, err := db.Import(t.Context(), nil); !errors.Is(err, kith.ErrBadOption) {
		t.Errorf("no file gave %v", err)
	}
	if stats, err := db.Stats(t.Context()); err != nil || stats.Nodes != 0 {
		t.Errorf("the database has %d nodes, %v", stats.Nodes, err)
	}
}

func TestImportReportsProgress(t *testing.T) {
	last := map[string]float64{}
	progress := kith.Progress(func(stage string, done float64) { last[stage] = done })
	if _, err := openForImport(t).Import(t.Context(), strings.NewReader("1 2\n"), progress); err != nil || last["reading"] != 1 {
		t.Errorf("progress ended at %v, %v", last, err)
	}
}

// The hub has more edges than one run of the export holds.
func TestExportThenImportGivesTheSameGraph(t *testing.T) {
	nodes := []kith.Node{{Key: "alone", Labels: []string{"A"}, Properties: map[string]any{"list": []any{int64(1), "x"}, "zip": "007"}}, {Key: "hub"}}
	var edges []kith.Edge
	for i := range 5000 {
		nodes = append(nodes, kith.Node{Key: fmt.Sprint("n", i)})
		edges = append(edges, kith.Edge{From: "hub", To: nodes[i+2].Key, Type: "T", Weight: float64(i) / 4})
	}
	edges = append(edges, kith.Edge{From: "n7", To: "n7", Type: "U", Weight: 1, Properties: map[string]any{"x": 1.0}})
	source := openForImport(t)
	_, err := source.Load(t.Context(), func(loader *kith.Loader) error {
		err := loader.AddNode(nodes[0])
		for _, edge := range edges {
			err = errors.Join(err, loader.AddEdge(edge))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, format := range []string{"csv", "json"} {
		var file, table bytes.Buffer
		report, err := source.Export(t.Context(), &file, kith.Format(format), kith.NodeTableTo(&table))
		if want := (kith.ExportReport{Format: format, Nodes: len(nodes), Edges: int64(len(edges))}); err != nil || *report != want {
			t.Fatalf("report = %+v, %v", report, err)
		}
		back := openForImport(t)
		if _, err := back.Import(t.Context(), &file, kith.NodeTable("", &table)); err != nil {
			t.Fatal(err)
		}
		if gotNodes, gotEdges := everything(t, back); !reflect.DeepEqual(gotNodes, nodes) || !reflect.DeepEqual(gotEdges, edges) {
			t.Errorf("%s: got back %v ... %v", format, gotNodes[:2], gotEdges[len(gotEdges)-2:])
		}
	}
}

func everything(t *testing.T, db *kith.DB) (nodes []kith.Node, edges []kith.Edge) {
	t.Helper()
	err := db.View(t.Context(), func(tx *kith.Tx) (failed error) {
		for node, err := range tx.Nodes() {
			nodes, failed = append(nodes, node), err
		}
		for edge, err := range tx.Edges() {
			edges, failed = append(edges, edge), errors.Join(failed, err)
		}
		return failed
	})
	if err != nil {
		t.Fatal(err)
	}
	return nodes, edges
}
