package live_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kithdb/kith"
)

// editor makes random changes, most of them within groups of six nodes.
type editor struct {
	*rand.Rand
	nodes int
}

func (e editor) edit(tx *kith.Tx) error {
	a, b := e.IntN(e.nodes), e.IntN(e.nodes)
	if e.IntN(5) > 0 {
		b = a/6*6 + e.IntN(6)
	}
	from, to := fmt.Sprint(a), fmt.Sprint(b)
	exists, err := tx.HasNode(from)
	if err != nil {
		return err
	}
	switch draw := e.IntN(20); {
	case draw == 0 && exists:
		return tx.DeleteNode(from)
	case draw == 1:
		return tx.AddNode(from)
	case draw == 2 && exists:
		// Reading a labelling makes it follow in the middle of the Update.
		_, err := tx.Stats()
		return err
	case draw < 8 && exists:
		for edge, err := range tx.EdgesAt(from, kith.Both) {
			if err != nil {
				return err
			}
			return tx.DeleteEdge(edge.From, edge.To, kith.Type(edge.Type))
		}
	}
	weights := []float64{1, 1, 1, 0, 0.1, 3, 1e6}
	return tx.AddEdge(from, to, kith.Type([]string{"A", "A", "B"}[e.IntN(3)]), kith.Weight(weights[e.IntN(len(weights))]))
}

// mirror is a labelling as an application would rebuild it from the feed.
type mirror struct {
	labels map[string]int64
	// alive holds every id seen, and whether its community still exists.
	alive map[int64]bool
}

func (m *mirror) apply(change kith.LabellingChange) error {
	for _, move := range change.Moves {
		if m.labels[move.Node] != move.From || move.From == move.To {
			return fmt.Errorf("%+v, but the node was in %d", move, m.labels[move.Node])
		}
		if m.labels[move.Node] = move.To; move.To == 0 {
			delete(m.labels, move.Node)
		}
	}
	for _, event := range change.Events {
		alive, seen := m.alive[event.Community]
		begins := event.Kind == kith.Born || event.Kind == kith.Split
		if begins && seen || !begins && !alive {
			return fmt.Errorf("%+v, but that id was used before: %v, and alive: %v", event, seen, alive)
		}
		m.alive[event.Community] = begins
	}
	inUse := map[int64]bool{}
	for _, id := range m.labels {
		inUse[id] = true
	}
	for id := range joined(m.alive, inUse) {
		if m.alive[id] != inUse[id] {
			return fmt.Errorf("by the events community %d is alive: %v, and by the moves: %v", id, m.alive[id], inUse[id])
		}
	}
	return nil
}

func joined(a, b map[int64]bool) map[int64]bool {
	all := maps.Clone(a)
	maps.Copy(all, b)
	return all
}

// modularity works Q out from the edges, without the database's totals.
func (f *fixture) modularity(labels map[string]int64, view kith.View) (q float64) {
	pairs := map[[2]string]float64{}
	f.must(f.View(f.t.Context(), func(tx *kith.Tx) error {
		for edge, err := range tx.Edges() {
			if err != nil {
				return err
			}
			if edge.Weight > 0 && (len(view.Types) == 0 || slices.Contains(view.Types, edge.Type)) {
				pairs[[2]string{min(edge.From, edge.To), max(edge.From, edge.To)}] += edge.Weight
			}
		}
		return nil
	}))
	var total, inside float64
	volumes := map[int64]float64{}
	for pair, weight := range pairs {
		if view.Unweighted {
			weight = 1
		}
		a, b := labels[pair[0]], labels[pair[1]]
		total += weight
		volumes[a] += weight
		if volumes[b] += weight; a == b {
			inside += weight
		}
	}
	for _, volume := range volumes {
		q += inside/total/float64(len(volumes)) - volume*volume/(4*total*total)
	}
	return q
}

func startEveryMethod(f *fixture) map[string]*mirror {
	mirrors := map[string]*mirror{}
	views := [][]kith.Option{nil, {kith.Unweighted()}, {kith.Types("A")}, {kith.Types("A", "B"), kith.Unweighted()}}
	for i, method := range soundMethods {
		f.goLive(method, append(views[i%len(views)], kith.Write(method))...)
		mirrors[method] = &mirror{map[string]int64{}, map[int64]bool{}}
	}
	return mirrors
}

func (f *fixture) randomHistory(seed uint64, steps int) (history []kith.Change) {
	mirrors := startEveryMethod(f)
	e := editor{rand.New(rand.NewPCG(seed, 0)), 36}
	for step := range steps {
		change := f.update(func(tx *kith.Tx) error {
			for range 1 + e.IntN(3)*e.IntN(4) {
				if err := e.edit(tx); err != nil {
					return err
				}
			}
			return nil
		})
		history = append(history, change)
		for _, c := range change.Labellings {
			if err := mirrors[c.Labelling].apply(c); err != nil {
				f.t.Fatalf("seed %d, step %d, %s: %v", seed, step, c.Labelling, err)
			}
		}
		if e.IntN(60) == 0 {
			f.reopen()
		}
		if err := f.Check(f.t.Context()); err != nil {
			f.t.Fatalf("seed %d, step %d: %v", seed, step, err)
		}
		if step%25 == 0 || step == steps-1 {
			f.expectMirrored(mirrors)
		}
	}
	return history
}

func (f *fixture) expectMirrored(mirrors map[string]*mirror) {
	f.t.Helper()
	stats, err := f.Stats(f.t.Context())
	f.must(err)
	for _, state := range stats.Labellings {
		labels := f.labels(state.Name)
		if !maps.Equal(labels, mirrors[state.Name].labels) || len(labels) != stats.Nodes {
			f.t.Fatalf("%s has %v for %d nodes, and the feed gave %v", state.Name, labels, stats.Nodes, mirrors[state.Name].labels)
		}
		if want := f.modularity(labels, state.View); state.Stale || math.Abs(state.Modularity-want) > 1e-9 {
			f.t.Fatalf("%+v has the modularity %v", state, want)
		}
	}
}

func TestRandomEditsKeepEveryMethodRight(t *testing.T) {
	seeds, steps := uint64(3), 250
	if testing.Short() {
		seeds, steps = 1, 60
	}
	for seed := range seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { newFixture(t, t.TempDir()).randomHistory(seed, steps) })
	}
}

func TestBackendsGiveTheSameHistory(t *testing.T) {
	const seed, steps = 99, 40
	remote := onPostgres(t).randomHistory(seed, steps)
	for step, want := range newFixture(t, t.TempDir()).randomHistory(seed, steps) {
		if fmt.Sprint(remote[step]) != fmt.Sprint(want) {
			t.Fatalf("step %d: PostgreSQL reported %v, and Badger %v", step, remote[step], want)
		}
	}
}
