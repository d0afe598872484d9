package durability

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/pgtest"
	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/kv"
	"github.com/kithdb/kith/store/kv/kvtest"
	"github.com/kithdb/kith/store/pgkv"
)

func TestMain(m *testing.M) {
	if job := os.Getenv(childJob); job != "" {
		runChild(job)
	}
	os.Exit(m.Run())
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, what string, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Fatalf("%s: got the error %v, want %v", what, err, want)
	}
}

// scaled returns a size for a plain run or for a short one.
func scaled(plain, short int) int {
	if testing.Short() {
		return short
	}
	return plain
}

func key(number int) string { return strconv.Itoa(number) }

func onEachBackend(t *testing.T, test func(t *testing.T, location string)) {
	t.Run("badger", func(t *testing.T) { test(t, t.TempDir()) })
	t.Run("postgres", func(t *testing.T) { test(t, pgtest.URL(t)) })
}

func backendOf(location string) kv.Opener {
	switch {
	case location == "":
		return badgerkv.OpenInMemory
	case strings.HasPrefix(location, "postgres"):
		return pgkv.Open
	}
	return badgerkv.Open
}

// open opens a directory, a URL or, for "", a database in memory.
func open(t testing.TB, location string, options ...kith.Option) *kith.DB {
	t.Helper()
	db, err := kith.Open(location, append([]kith.Option{kith.Backend(backendOf(location)), kith.NoSync()}, options...)...)
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

// lent is a backend that outlives the DBs that are opened on it.
type lent struct {
	*kvtest.Faulty
	// remote makes the store read ahead as it does on PostgreSQL.
	remote bool
}

func lend(t testing.TB) *lent {
	l := &lent{}
	l.renew(t)
	t.Cleanup(func() { must(t, l.Store.Close()) })
	return l
}

// renew starts again with an empty backend.
func (l *lent) renew(t testing.TB) {
	if l.Faulty != nil {
		must(t, l.Store.Close())
	}
	backend, err := badgerkv.OpenInMemory(t.Context(), "", kv.Options{})
	must(t, err)
	l.Faulty = kvtest.Wrap(backend)
}

func (l *lent) Close() error { return nil }

func (l *lent) Remote() bool { return l.remote }

func (l *lent) option() kith.Option {
	return kith.Backend(func(context.Context, string, kv.Options) (kv.Store, error) { return l, nil })
}

// open returns a DB whose cache is cold, and small enough to be made often.
func (l *lent) open(t testing.TB) *kith.DB { return open(t, "", l.option(), kith.Memory(32<<20)) }

func contentsOf(t testing.TB, backend kv.Store) map[string][]byte {
	reader, err := backend.Snapshot(t.Context())
	must(t, err)
	defer reader.Release()
	all := map[string][]byte{}
	must(t, reader.Scan(t.Context(), []byte{0}, nil, func(key, value []byte) error {
		all[string(key)] = bytes.Clone(value)
		return nil
	}))
	return all
}

// replaceContents gives a backend exactly these keys and values.
func replaceContents(t testing.TB, backend kv.Store, all map[string][]byte) {
	stored := contentsOf(t, backend)
	var writes []kv.Write
	for key := range stored {
		if all[key] == nil {
			writes = append(writes, kv.Write{Key: []byte(key)})
		}
	}
	for key, value := range all {
		if !bytes.Equal(stored[key], value) {
			writes = append(writes, kv.Write{Key: []byte(key), Value: value})
		}
	}
	writer, err := backend.Begin(t.Context())
	must(t, err)
	defer writer.Release()
	must(t, writer.Commit(t.Context(), writes))
}

func update(t testing.TB, db *kith.DB, fn func(*kith.Tx) error) {
	t.Helper()
	must(t, db.Update(t.Context(), fn))
}

func goLive(t testing.TB, db *kith.DB, name, method string) {
	t.Helper()
	_, err := db.Detect(t.Context(), kith.Method(method), kith.Write(name), kith.Live())
	must(t, err)
}

func backup(t testing.TB, db *kith.DB) []byte {
	t.Helper()
	var stream bytes.Buffer
	must(t, db.Backup(t.Context(), &stream))
	return stream.Bytes()
}

// ring returns cliques of five nodes, each joined to the next by one edge.
func ring(cliques int) (edges []kith.Edge) {
	const size = 5
	for node := range cliques * size {
		for other := node + 1; other%size != 0; other++ {
			edges = append(edges, kith.Edge{From: key(node), To: key(other), Weight: 1})
		}
		if node%size == size-1 {
			edges = append(edges, kith.Edge{From: key(node), To: key((node + 1) % (cliques * size)), Weight: 1})
		}
	}
	return edges
}

type edgeID struct{ from, edgeType, to string }

func idOf(edge kith.Edge) edgeID {
	if edge.Type == "" {
		edge.Type = "LINK"
	}
	return edgeID{edge.From, edge.Type, edge.To}
}

func (id edgeID) reverse() edgeID { return edgeID{id.to, id.edgeType, id.from} }

// graph is all that a database holds, in plain maps.
type graph struct {
	// order has the keys in the order that they were added.
	order []string
	nodes map[string]kith.Node
	edges map[edgeID]kith.Edge
}

func newGraph(edges ...kith.Edge) *graph {
	g := &graph{nodes: map[string]kith.Node{}, edges: map[edgeID]kith.Edge{}}
	g.load(nil, edges, false)
	return g
}

func (g *graph) clone() *graph {
	return &graph{slices.Clone(g.order), maps.Clone(g.nodes), maps.Clone(g.edges)}
}

// readGraph reads everything, but for the properties that are named.
func readGraph(tx *kith.Tx, without ...string) (*graph, error) {
	g := newGraph()
	for node, err := range tx.Nodes() {
		if err != nil {
			return nil, err
		}
		for _, name := range without {
			delete(node.Properties, name)
		}
		g.putNode(node)
	}
	for edge, err := range tx.Edges() {
		if err != nil {
			return nil, err
		}
		if _, ok := g.edges[idOf(edge)]; ok {
			return nil, fmt.Errorf("%v is listed twice", edge)
		}
		g.edges[idOf(edge)] = edge
	}
	return g, nil
}

// audited returns the content of a database that has passed Check.
func audited(t testing.TB, db *kith.DB, without ...string) (g *graph) {
	t.Helper()
	must(t, db.Check(t.Context()))
	must(t, db.View(t.Context(), func(tx *kith.Tx) (err error) {
		g, err = readGraph(tx, without...)
		return err
	}))
	return g
}

// diff describes one way in which g is not want.
func (g *graph) diff(want *graph) error {
	if !slices.Equal(g.order, want.order) {
		return fmt.Errorf("got %d nodes, %.200s, want %d, %.200s", len(g.order), fmt.Sprint(g.order), len(want.order), fmt.Sprint(want.order))
	}
	for key, node := range want.nodes {
		if !reflect.DeepEqual(g.nodes[key], node) {
			return fmt.Errorf("got the node %.300s, want %.300s", fmt.Sprint(g.nodes[key]), fmt.Sprint(node))
		}
	}
	for id, edge := range want.edges {
		if got, ok := g.edges[id]; !ok || got.Weight != edge.Weight || !reflect.DeepEqual(got.Properties, edge.Properties) {
			return fmt.Errorf("got the edge %.300s, want %.300s", fmt.Sprint(got), fmt.Sprint(edge))
		}
	}
	if len(g.edges) != len(want.edges) {
		return fmt.Errorf("got %d edges, want %d", len(g.edges), len(want.edges))
	}
	return nil
}
