package live_test

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/pgtest"
	"github.com/kithdb/kith/plugin"
	"github.com/kithdb/kith/store/pgkv"
)

const name = "community"

// fixture is a database that can be opened again.
type fixture struct {
	*kith.DB
	t        *testing.T
	location string
	options  []kith.Option
}

func newFixture(t *testing.T, location string, options ...kith.Option) *fixture {
	t.Helper()
	f := &fixture{t: t, location: location, options: append(options, kith.NoSync())}
	f.open()
	t.Cleanup(func() { f.must(f.Close()) })
	return f
}

func inMemory(t *testing.T) *fixture { return newFixture(t, "", kith.InMemory()) }

func onPostgres(t *testing.T) *fixture { return newFixture(t, pgtest.URL(t), kith.Backend(pgkv.Open)) }

func onEachBackend(t *testing.T, test func(f *fixture)) {
	t.Run("badger", func(t *testing.T) { test(newFixture(t, t.TempDir())) })
	t.Run("postgres", func(t *testing.T) { test(onPostgres(t)) })
}

// builtIn is taken before this package's tests register their own methods.
var builtIn = func() (names []string) {
	for _, detector := range plugin.Detectors() {
		names = append(names, detector.Name)
	}
	return names
}()

// soundMethods adds two that have no move rule.
var soundMethods = append([]string{"ruleless", "degrees"}, builtIn...)

func withMethods(t *testing.T, methods []string, test func(f *fixture, method string)) {
	for _, method := range methods {
		t.Run(method, func(t *testing.T) { test(inMemory(t), method) })
	}
}

func (f *fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) open() {
	f.t.Helper()
	db, err := kith.Open(f.location, f.options...)
	f.must(err)
	f.DB = db
}

func (f *fixture) reopen() {
	f.t.Helper()
	f.must(f.Close())
	f.open()
}

// update commits, and returns what that did to the labellings.
func (f *fixture) update(change func(*kith.Tx) error) (changed kith.Change) {
	f.t.Helper()
	f.must(f.Update(f.t.Context(), func(tx *kith.Tx) error {
		tx.OnCommit(func(c kith.Change) { changed = c })
		return change(tx)
	}))
	return changed
}

type edgeEdit func(tx *kith.Tx, from, to string, options ...kith.Option) error

func (f *fixture) edit(edit edgeEdit, edges string, options []kith.Option) kith.Change {
	f.t.Helper()
	return f.update(func(tx *kith.Tx) error {
		for edge := range strings.FieldsSeq(edges) {
			from, to, _ := strings.Cut(edge, "-")
			if err := edit(tx, from, to, options...); err != nil {
				return err
			}
		}
		return nil
	})
}

// add commits edges written as "a-b b-c".
func (f *fixture) add(edges string, options ...kith.Option) kith.Change {
	f.t.Helper()
	return f.edit((*kith.Tx).AddEdge, edges, options)
}

func (f *fixture) remove(edges string) kith.Change {
	f.t.Helper()
	return f.edit((*kith.Tx).DeleteEdge, edges, nil)
}

// load stores the edges that fill gives by the bulk path.
func (f *fixture) load(fill func(edge func(from, to any))) {
	f.t.Helper()
	_, err := f.Load(f.t.Context(), func(loader *kith.Loader) error {
		fill(func(from, to any) {
			f.must(loader.AddEdge(kith.Edge{From: fmt.Sprint(from), To: fmt.Sprint(to), Weight: 1}))
		})
		return nil
	})
	f.must(err)
}

func (f *fixture) goLive(method string, options ...kith.Option) {
	f.t.Helper()
	_, err := f.Detect(f.t.Context(), append([]kith.Option{kith.Method(method), kith.Write(name), kith.Live()}, options...)...)
	f.must(err)
}

func (f *fixture) settle() {
	f.t.Helper()
	_, err := f.Settle(f.t.Context())
	f.must(err)
	f.check()
}

func (f *fixture) check() {
	f.t.Helper()
	f.must(f.Check(f.t.Context()))
}

func (f *fixture) of(key string) int64 {
	f.t.Helper()
	id, err := f.CommunityOf(f.t.Context(), name, key)
	f.must(err)
	return id
}

func (f *fixture) state() kith.Labelling {
	f.t.Helper()
	state, err := f.Labelling(f.t.Context(), name)
	f.must(err)
	return state
}

func (f *fixture) node(key string) (node kith.Node) {
	f.t.Helper()
	f.must(f.View(f.t.Context(), func(tx *kith.Tx) (err error) {
		node, err = tx.Node(key)
		return err
	}))
	return node
}

// labels returns the community of each node that has one.
func (f *fixture) labels(labelling string) map[string]int64 {
	f.t.Helper()
	labels := map[string]int64{}
	f.must(f.View(f.t.Context(), func(tx *kith.Tx) error {
		for node, err := range tx.Nodes() {
			if err != nil {
				return err
			}
			if id, ok := node.Properties[labelling].(int64); ok {
				labels[node.Key] = id
			}
		}
		return nil
	}))
	return labels
}

func (f *fixture) expectLabels(want map[string]int64) {
	f.t.Helper()
	if got := f.labels(name); !maps.Equal(got, want) {
		f.t.Fatalf("the labels are %v, want %v", got, want)
	}
}

// expectReport compares what a commit did to its one labelling.
func (f *fixture) expectReport(change kith.Change, moves []kith.Move, events ...kith.Event) {
	f.t.Helper()
	want := []kith.LabellingChange{{Labelling: name, Moves: moves, Events: events}}
	if got := fmt.Sprint(change.Labellings); got != fmt.Sprint(want) {
		f.t.Fatalf("the commit reported %s, want %v", got, want)
	}
}

// clique returns the edges among prefix0, prefix1 and so on.
func clique(prefix string, size int) string {
	var edges strings.Builder
	for i := range size {
		for j := range i {
			fmt.Fprintf(&edges, " %s%d-%s%d", prefix, j, prefix, i)
		}
	}
	return edges.String()
}

// biclique returns the edges from each member of one clique to each of another.
func biclique(left string, leftSize int, right string, rightSize int) string {
	var edges strings.Builder
	for i := range leftSize {
		for j := range rightSize {
			fmt.Fprintf(&edges, " %s%d-%s%d", left, i, right, j)
		}
	}
	return edges.String()
}
