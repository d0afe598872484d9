package durability

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"reflect"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/plugin"
	"github.com/kithdb/kith/store"
	"github.com/kithdb/kith/store/kv"
)

var writeFixture = flag.Bool("write-fixture", false, "write testdata/format1 afresh, which a released format never needs")

const (
	fixtureArchive = "../../testdata/format1/database.zip"
	fixtureBackup  = "../../testdata/format1/backup.kith"

	// The nodes 0 to 49 are a ring of cliques, and 50 to 649 a path, which is long
	// enough for its label and its community to be stored in chunks.
	fixtureCliques, pathStart, pathEnd = 10, 50, 649
)

var everyValue = map[string]any{
	"null": nil, "bool": true, "small": int64(-7), "large": int64(math.MaxInt64), "float": 2.0, "text": "Ada, 日本",
	"list": []any{int64(1), "two", []any{}}, "map": map[string]any{"inner": map[string]any{"x": 0.5}},
}

// fixtureRows is what the fixture was loaded with.
func fixtureRows() (nodes []kith.Node, edges []kith.Edge) {
	nodes, edges = []kith.Node{{Key: "1", Labels: []string{"Person", "Äuthor"}, Properties: everyValue}, {Key: "700"}, {Key: "701"}}, ring(fixtureCliques)
	for node := pathStart; node <= pathEnd; node++ {
		if nodes = append(nodes, kith.Node{Key: key(node), Labels: []string{"Step"}}); node < pathEnd {
			edges = append(edges, kith.Edge{From: key(node), To: key(node + 1), Type: "NEXT", Weight: 1})
		}
	}
	for node := range 200 {
		edges = append(edges, kith.Edge{From: "702", To: key(node), Type: "OWNS", Weight: float64(node) / 10})
	}
	return nodes, append(edges,
		kith.Edge{From: "3", To: "702", Type: "OWNS", Weight: 2, Properties: everyValue},
		kith.Edge{From: "4", To: "4", Type: "OWNS", Weight: 3}, kith.Edge{From: "700", To: "4", Type: "OWNS", Weight: 1})
}

// components is a method with an output of each kind.
var components = plugin.Detector{
	Name: "components", Doc: "Finds the connected components.", Outputs: []string{"end", "half", "shares"},
	Detect: func(ctx context.Context, g algo.Graph, _ plugin.Params, _ algo.Run) (*algo.Partition, error) {
		p, err := algo.Connected(ctx, g, make([]uint32, g.Totals().Nodes))
		if err != nil {
			return nil, err
		}
		end, half, shares := algo.Output{Name: "end"}, algo.Output{Name: "half"}, algo.Output{Name: "shares"}
		for node, label := range p.Labels {
			degree, err := g.Degree(ctx, algo.NodeID(node))
			if err != nil {
				return nil, err
			}
			end.Flags, half.Numbers = append(end.Flags, degree.Count == 1), append(half.Numbers, degree.Weight/2)
			shares.Shares = append(shares.Shares, []algo.Share{{Community: int64(label), Amount: 0.25}})
		}
		p.Outputs = []algo.Output{end, half, shares}
		return p, nil
	},
}

func fillFixture(t *testing.T, db *kith.DB) {
	ctx := t.Context()
	plugin.RegisterDetector(components)
	nodes, edges := fixtureRows()
	must(t, errorOf(db.Load(ctx, func(loader *kith.Loader) (err error) {
		for _, node := range nodes {
			err = errors.Join(err, loader.AddNode(node))
		}
		for _, edge := range edges {
			err = errors.Join(err, loader.AddEdge(edge))
		}
		return err
	})))
	update(t, db, func(tx *kith.Tx) error { return tx.DeleteNode("700") })
	must(t, errorOf(db.Detect(ctx, kith.Method("components"), kith.Write("dropped"))))
	must(t, db.Drop(ctx, "dropped"))
	must(t, errorOf(db.Detect(ctx, kith.Method("components"), kith.Types("NEXT"), kith.Write("part"))))
	must(t, errorOf(db.Detect(ctx, kith.Method("leiden"), kith.Param("resolution", 1.5), kith.Types("LINK"), kith.Unweighted(),
		kith.Seed(7), kith.Runs(2), kith.Write("clique"), kith.Live())))
	update(t, db, func(tx *kith.Tx) error {
		return errors.Join(tx.AddEdge("703", "1"), tx.AddEdge("703", "2"), tx.AddEdge("703", "3"), tx.DeleteNode("701"))
	})
	cancelled, cancel := context.WithCancel(ctx)
	wantError(t, "Load", errorOf(db.Load(cancelled, func(*kith.Loader) error { cancel(); return nil })), context.Canceled)
}

// leaveRepair queues work, as only a change to a far larger graph would.
func leaveRepair(t *testing.T, dir string) {
	backend, err := backendOf(dir)(t.Context(), dir, kv.Options{})
	must(t, err)
	s, err := store.Open(t.Context(), backend, store.Options{})
	must(t, err)
	must(t, s.Update(t.Context(), func(tx *store.Tx) error {
		index, err := tx.Index("clique")
		must(t, err)
		for _, queue := range []labels.Queue{labels.Woken, labels.Regroup, labels.Unsure} {
			index.Push(queue, []uint32{2, 9})
		}
		index.LastStamp++
		index.SetStamp(2, index.LastStamp)
		return nil
	}))
	must(t, s.Close())
}

func writeFixtureFiles(t *testing.T) {
	dir := t.TempDir()
	db := open(t, dir)
	fillFixture(t, db)
	must(t, db.Close())
	leaveRepair(t, dir)
	var archive bytes.Buffer
	zipper := zip.NewWriter(&archive)
	must(t, errors.Join(zipper.AddFS(os.DirFS(dir)), zipper.Close()))
	must(t, errors.Join(os.WriteFile(fixtureArchive, archive.Bytes(), 0o644), os.WriteFile(fixtureBackup, backup(t, open(t, dir)), 0o644)))
}

func TestFormat1(t *testing.T) {
	if *writeFixture {
		writeFixtureFiles(t)
	}
	t.Run("directory", func(t *testing.T) {
		archive, err := zip.OpenReader(fixtureArchive)
		must(t, err)
		dir := t.TempDir()
		must(t, errors.Join(os.CopyFS(dir, archive), archive.Close()))
		readOnly := open(t, dir, kith.ReadOnly())
		readFixture(t, readOnly)
		must(t, readOnly.Close())
		changeFixture(t, open(t, dir))
	})
	t.Run("backup", func(t *testing.T) {
		onEachBackend(t, func(t *testing.T, location string) {
			stream, err := os.ReadFile(fixtureBackup)
			must(t, err)
			db := open(t, location)
			must(t, db.Restore(t.Context(), bytes.NewReader(stream)))
			readFixture(t, db)
			changeFixture(t, db)
		})
	})
}

func wantEqual[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got %+v, want %+v", got, want)
	}
}

var fixtureProperties = []string{"clique", "part", "part_end", "part_half", "part_shares"}

func readFixture(t *testing.T, db *kith.DB) {
	want := newGraph()
	nodes, edges := fixtureRows()
	want.load(nodes, append(edges, kith.Edge{From: "703", To: "1", Weight: 1}, kith.Edge{From: "703", To: "2", Weight: 1}, kith.Edge{From: "703", To: "3", Weight: 1}), false)
	want.deleteNode("700")
	want.deleteNode("701")
	must(t, audited(t, db, fixtureProperties...).diff(want))

	got, totals := stats(t, db), want.stats()
	clique, part := got.Labellings[0], got.Labellings[1]
	// The weights are 110 in the ring, 599 on the path, 1990 from the hub and 8 more.
	got.Weight, totals.Weight = math.Round(got.Weight*1e6), 2707e6
	totals.Labellings, totals.ImportUnfinished = got.Labellings, true
	wantEqual(t, got, totals)

	// Ten cliques and 601 nodes alone. Of the 113 pairs 103 are inside, and the
	// volumes are 22, but for one of 28.
	wantEqual(t, math.Round(clique.Modularity*1e9), math.Round((103.0/113-(9*22*22+28*28)/(226.0*226))*1e9))
	wantEqual(t, clique.Params["resolution"], 1.5)
	clique.Modularity, clique.Params, part.Modularity, part.Params = 0, nil, math.Round(part.Modularity*1e9), nil
	wantEqual(t, got.Labellings[2:], []kith.Labelling{})
	wantEqual(t, clique, kith.Labelling{
		Name: "clique", Method: "leiden", View: store.View{Types: []string{"LINK"}, Unweighted: true}, Seed: 7,
		Properties: fixtureProperties[:1], Communities: 611, Resolution: 1.5, Live: true, Pending: true,
	})
	wantEqual(t, part, kith.Labelling{
		Name: "part", Method: "components", View: store.View{Types: []string{"NEXT"}}, Seed: 1,
		Properties: fixtureProperties[1:], Communities: 52, Stale: true,
	})
	readFixtureLabels(t, audited(t, db))
	readFixtureFeed(t, db)
}

func readFixtureLabels(t *testing.T, g *graph) {
	wantEqual(t, g.nodes["703"].Properties, map[string]any{"clique": g.nodes["0"].Properties["clique"]})
	for node := range pathEnd + 1 {
		got := g.nodes[key(node)].Properties
		end, half := node == pathStart || node == pathEnd, 0.0
		if node < pathStart {
			wantEqual(t, got["clique"], g.nodes[key(node-node%5)].Properties["clique"])
		} else {
			half = map[bool]float64{true: 0.5, false: 1}[end]
		}
		// The path is the largest part, so it has the first id.
		wantEqual(t, []any{got["part"] == int64(1), got["part_end"], got["part_half"], got["part_shares"]},
			[]any{node >= pathStart, end, half, map[string]any{fmt.Sprint(got["part"]): 0.25}})
	}
}

func readFixtureFeed(t *testing.T, db *kith.DB) {
	changes, err := db.Changes(t.Context(), 0)
	must(t, err)
	wantEqual(t, len(changes), 5)
	for i, name := range []string{"dropped", "dropped", "part", "clique"} {
		wantEqual(t, changes[i], kith.Change{Position: uint64(i + 1), Labellings: []kith.LabellingChange{{Labelling: name, Reset: true}}})
	}
	joined, err := db.CommunityOf(t.Context(), "clique", "0")
	must(t, err)
	last, moves := changes[4].Labellings[0], map[string]kith.Move{}
	for _, move := range last.Moves {
		moves[move.Node] = move
	}
	// Node 701 was alone, in one of the ids after the ten cliques'.
	alone := max(moves["701"].From, fixtureCliques+1)
	wantEqual(t, moves, map[string]kith.Move{"701": {Node: "701", From: alone}, "703": {Node: "703", To: joined}})
	wantEqual(t, last.Events, []kith.Event{{Kind: kith.Ended, Community: alone}})
}

func changeFixture(t *testing.T, db *kith.DB) {
	must(t, errorOf(db.Settle(t.Context())))
	update(t, db, func(tx *kith.Tx) error { return errors.Join(tx.AddEdge("704", "7"), tx.DeleteNode("702")) })
	g := audited(t, db)
	wantEqual(t, g.nodes["704"].Properties["clique"], g.nodes["7"].Properties["clique"])
	// The dropped labelling gave out two ids, to node 701 and to all the rest.
	goLive(t, db, "dropped", "lpa")
	wantError(t, "Members", errorOf(db.Members(t.Context(), "dropped", 2)), kith.ErrCommunityNotFound)
	must(t, errorOf(db.Members(t.Context(), "dropped", 3)))
}
