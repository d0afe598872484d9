package graphfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/kithdb/kith/store"
)

// awkward has the keys, names and values that each format finds hardest.
func awkward() *memory {
	g := &memory{nodes: []store.Node{
		{Key: "=1+1", Labels: []string{"A", "b;c"}, Properties: map[string]any{
			"n": int64(math.MinInt64), "x": 2.0, "ok": true, "zip": "007", "digits": "12", "mixed": int64(1), "empty": "", "nothing": nil,
			"list": []any{int64(1), 2.5, "x", []any{}}, "map": map[string]any{"a": map[string]any{}}, "label": "L", "far": math.Inf(-1),
			"id": "i", "id_": "j", "labels": "k", "Key": "K", "a:int": "text", "=name": "@x", " padded ": " v ", " led": "v ",
		}},
		{Key: "007", Labels: []string{":odd"}, Properties: map[string]any{"x": 1e-9, "mixed": "1", "label": "M", "empty": "e"}},
	}}
	for _, key := range []string{"7", "-1", "'=x", "#tag", " a, \"b\"; ", "<b>&amp;", "two\r\nlines\t", "\x1b[0m\x00", "_x0041_", "Zoë 東京 😀", "source"} {
		g.nodes = append(g.nodes, store.Node{Key: key})
		g.edges = append(g.edges, store.Edge{From: key, To: "007", Type: "LINK", Weight: 1082040961})
	}
	g.edges = append(g.edges,
		store.Edge{From: "7", To: "007", Type: "Directed", Weight: 0},
		store.Edge{From: "=1+1", To: "=1+1", Type: "a<b", Weight: 0.1, Properties: map[string]any{
			"type": "t", "source": "s", "key": int64(1), "id": "e", "value": 3.5, "Weight": "heavy", "label": "l",
		}})
	return g
}

func roundTrip(t *testing.T, g *memory, format Format) *memory {
	t.Helper()
	var main, nodes bytes.Buffer
	var opts Options
	err := Write(&main, g, WriteOptions{Format: format})
	if format == CSV || format == TSV {
		err = errors.Join(err, WriteNodes(&nodes, g, WriteOptions{Format: format}))
		opts.NodeTables = []File{{"nodes", bytes.NewReader(nodes.Bytes())}}
	}
	if err != nil {
		t.Fatal(err)
	}
	var back memory
	if _, err := Read(t.Context(), File{Reader: bytes.NewReader(main.Bytes())}, &back, opts); err != nil {
		t.Fatalf("%s: %v\n%s\n%s", format, err, &main, &nodes)
	}
	return &back
}

func TestRoundTrip(t *testing.T) {
	numbered := &memory{nodes: []store.Node{
		{Key: "1", Properties: map[string]any{"label": "a"}}, {Key: "2", Properties: map[string]any{"label": "b"}},
	}}
	for _, format := range Writable {
		for _, g := range []*memory{awkward(), numbered, {}} {
			if back := roundTrip(t, g, format); !reflect.DeepEqual(back, g) {
				t.Errorf("%s gave back\n%q\nwant\n%q", format, back, g)
			}
		}
	}
}

func TestTablesHoldNoFormulas(t *testing.T) {
	g := &memory{edges: []store.Edge{{From: "=1+1", To: "-1", Weight: 2, Properties: map[string]any{"n": -1.5, "note": "@x"}}}}
	for raw, want := range map[bool]string{false: "'=1+1,-1,2,LINK,-1.5,'@x\n", true: "=1+1,-1,2,LINK,-1.5,@x\n"} {
		var out strings.Builder
		want = "source,target,weight,type,n,note\n" + want
		if err := Write(&out, g, WriteOptions{Format: CSV, Raw: raw}); err != nil || out.String() != want {
			t.Errorf("raw %v: wrote %q, %v; want %q", raw, &out, err, want)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, os.ErrClosed }

func TestWriteErrorsComeBack(t *testing.T) {
	for _, format := range Writable {
		if err := Write(fullDisk{}, awkward(), WriteOptions{Format: format}); !errors.Is(err, os.ErrClosed) {
			t.Errorf("%s: error = %v", format, err)
		}
	}
}

const readWithNetworkx = `
import csv, json, sys
import networkx as nx

path, form = sys.argv[1:]
if form == "json":
    data = json.load(open(path, encoding="utf-8"))
    g = nx.node_link_graph({**data, "edges": data["links"]})
elif form == "csv":
    g = nx.MultiDiGraph()
    for row in csv.DictReader(open(path, encoding="utf-8", newline="")):
        g.add_edge(row["source"], row["target"], weight=float(row["weight"]), type=row["type"], since=row["since"])
else:
    g = getattr(nx, "read_" + form)(path)
typed = lambda data, names: [repr(data[name]) for name in names if data.get(name, "") != ""]
print(json.dumps(sorted(
    [" ".join([key] + typed(data, ["n", "x", "ok", "zip"])) for key, data in g.nodes(data=True)] +
    [" ".join([u, v, "%g" % data["weight"], data["type"], str(data.get("since", ""))]) for u, v, data in g.edges(data=True)])))
`

func pythonWithNetworkx(t *testing.T) string {
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import networkx").Run() == nil {
			return python
		}
	}
	if os.Getenv("KITH_REQUIRE_PEERS") != "" {
		t.Fatal("python3 with networkx is required")
	}
	t.Skip("python3 with networkx is not installed")
	return ""
}

func TestNetworkxReadsWhatWeWrite(t *testing.T) {
	python := pythonWithNetworkx(t)
	const odd = "<Zoë> & \"co\",\n"
	g := &memory{
		nodes: []store.Node{
			{Key: "007", Labels: []string{"Spy"}, Properties: map[string]any{"n": int64(3), "x": 2.0, "ok": true, "zip": "01"}},
			{Key: odd, Properties: map[string]any{"n": 1.5, "list": []any{"a"}}},
		},
		edges: []store.Edge{
			{From: "007", To: odd, Type: "A", Weight: 0.5, Properties: map[string]any{"since": int64(1962), "key": "k"}},
			{From: "007", To: odd, Type: "B", Weight: 2},
		},
	}
	edges := []string{"007 " + odd + " 0.5 A 1962", "007 " + odd + " 2 B "}
	for _, format := range []Format{CSV, GraphML, GEXF, JSON} {
		var file bytes.Buffer
		path := filepath.Join(t.TempDir(), "graph")
		if err := errors.Join(Write(&file, g, WriteOptions{Format: format}), os.WriteFile(path, file.Bytes(), 0o600)); err != nil {
			t.Fatal(err)
		}
		want := []string{"007 3 2.0 True '01'", edges[0], edges[1], odd + " 1.5"}
		if format == CSV {
			want[0], want[3] = "007", odd
		}
		var got []string
		out, err := exec.Command(python, "-W", "ignore", "-c", readWithNetworkx, path, string(format)).CombinedOutput()
		if err != nil || json.Unmarshal(out, &got) != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: networkx read %s (%v), want %q", format, out, err, want)
		}
	}
}
