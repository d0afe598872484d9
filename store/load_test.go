package store

import (
	"errors"
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/kithdb/kith/internal/paged"
)

// rows has repeats, reverses, loops and a hub. Rows of one edge agree on their
// properties, since there the later row wins.
func rows(count int) []Edge {
	random := rand.New(rand.NewPCG(1, 1))
	name := func(number int) string { return []string{"", "n", "a long key "}[number%3] + key(number) }
	edges := make([]Edge, count)
	for i := range edges {
		from, to := random.IntN([]int{1, 30, 3000}[i%3]), random.IntN([]int{30, 3000}[i%2])
		edges[i] = Edge{From: name(from), To: name(to), Type: []string{"", "X", "Y"}[random.IntN(3)], Weight: []float64{1, random.Float64()}[random.IntN(2)]}
		if i%7 == 0 {
			edges[i].Properties = map[string]any{key(i % 3): from + to}
		}
	}
	return edges
}

func load(t testing.TB, s *Store, edges []Edge, memory int64, undirected bool) Loaded {
	t.Helper()
	fill := func(l *Loader) (LoadOptions, error) {
		for _, edge := range edges {
			must(t, errors.Join(l.AddEdge(edge), l.AddNode(Node{Key: edge.To, Labels: []string{"To" + edge.Type}})))
		}
		return LoadOptions{Undirected: undirected}, nil
	}
	loaded, err := s.Load(t.Context(), memory, fill)
	must(t, err)
	return loaded
}

// storedGraph returns every page but those of the key index, which is salted.
func storedGraph(t testing.TB, s *Store) (pages map[paged.Key]string, shape uint64) {
	pages = map[paged.Key]string{}
	view(t, s, func(tx *Tx) {
		shape = tx.root.Shape
		must(t, tx.pages.ScanOwner(0, func(page paged.Page) error {
			if page.Key.Space != spaceBuckets {
				pages[page.Key] = string(page.Bytes)
			}
			return nil
		}))
	})
	return pages, shape
}

func TestLoadDependsOnlyOnTheSetOfRows(t *testing.T) {
	// The rows take over 200 kB, and a quarter of this budget is for them.
	const spilling = 400 << 10
	for _, undirected := range []bool{false, true} {
		edges, first, second := rows(12_000), open(t), open(t)
		loaded := load(t, first, edges, 0, undirected)
		wantSound(t, first)
		want, shape := storedGraph(t, first)

		rand.New(rand.NewPCG(2, 2)).Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
		again := load(t, second, edges, spilling, undirected)
		if got, _ := storedGraph(t, second); again != loaded || !maps.Equal(got, want) {
			t.Errorf("undirected %t: shuffled and sorted on disk, the rows give other pages, or %+v for %+v", undirected, again, loaded)
		}
		load(t, first, edges, 0, undirected)
		if got, reshaped := storedGraph(t, first); reshaped != shape || !maps.Equal(got, want) {
			t.Errorf("undirected %t: a second load changed the graph", undirected)
		}
	}
}

func TestSmallLoadTwiceChangesNothing(t *testing.T) {
	s := sample(t)
	load(t, s, rows(500), 0, true)
	want, shape := storedGraph(t, s)
	load(t, s, rows(500), 0, true)
	if got, reshaped := storedGraph(t, s); reshaped != shape || !maps.Equal(got, want) {
		t.Error("a second load changed the graph")
	}
}

func TestLoadKeepsToItsBudget(t *testing.T) {
	_, err := open(t).Load(t.Context(), 100<<10, func(l *Loader) (LoadOptions, error) {
		for number := range 10_000 {
			_ = l.AddNode(Node{Key: key(number)})
		}
		return LoadOptions{}, nil
	})
	if !errors.Is(err, ErrOverBudget) {
		t.Errorf("got %v", err)
	}
}
