package durability

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kithdb/kith"
)

var histories = flag.Int("histories", 1, "how many seeds TestRandomHistory tries on each backend")

// history applies the same random edits to a database and to the model.
type history struct {
	*rand.Rand
	t        *testing.T
	location string
	db       *kith.DB
	model    *graph
}

const (
	historyNodes = 400
	// hub gets a third of all edges, which takes its list in and out of chunks.
	hub = "7"
)

var (
	someLabels = []string{"Person", "Place", "日本"}
	someTypes  = []string{"", "", "LINK", "KNOWS", "é"}
	errUndo    = errors.New("undo")
)

func pick[T any](h *history, choices ...T) T { return choices[h.IntN(len(choices))] }

func (h *history) key() string { return key(h.IntN(historyNodes)) }

func (h *history) value(depth int) any {
	switch kind := h.IntN(8); {
	case kind == 0 && depth < 3:
		return []any{h.value(depth + 1), h.value(depth + 1)}[:h.IntN(3)]
	case kind == 1 && depth < 3:
		return map[string]any{"": h.value(depth + 1), "key": h.value(depth + 1)}
	}
	return pick[any](h, nil, true, false, int64(h.IntN(300)), int64(math.MinInt64), h.Int64(), 2.0, h.NormFloat64(), math.Inf(1),
		"", "\x00\xff", strings.Repeat("ü", h.IntN(200)))
}

func (h *history) properties() map[string]any {
	properties := map[string]any{}
	for h.IntN(3) == 0 {
		properties[pick(h, "a", "b", "näme")] = h.value(0)
	}
	return properties
}

func (h *history) node() kith.Node {
	node := kith.Node{Key: h.key(), Properties: h.properties()}
	for h.IntN(2) == 0 {
		node.Labels = append(node.Labels, pick(h, someLabels...))
	}
	return node
}

func (h *history) edge() kith.Edge {
	edge := kith.Edge{
		From: pick(h, hub, h.key(), h.key()), To: h.key(), Type: pick(h, someTypes...),
		Weight: pick(h, 1, 1, 1, 0, 2, 0.1, h.Float64(), 1e9*h.Float64(), 1e-20), Properties: h.properties(),
	}
	switch h.IntN(8) {
	case 0:
		edge.To = edge.From
	case 1, 2:
		// Few nodes make for repeats, reverses and several types on one pair.
		edge.From, edge.To = key(h.IntN(9)), key(h.IntN(9))
	case 3, 4:
		edge.From, edge.To = edge.To, edge.From
	}
	return edge
}

func edgeOptions(edgeType string, undirected bool) []kith.Option {
	if undirected {
		return []kith.Option{kith.Type(edgeType), kith.Undirected()}
	}
	return []kith.Option{kith.Type(edgeType)}
}

// expect holds a deletion to the model's verdict on whether there was anything.
func expect(found bool, err, notFound error) error {
	switch {
	case found:
		return err
	case errors.Is(err, notFound):
		return nil
	}
	return errors.Join(fmt.Errorf("want the error %w", notFound), err)
}

func (h *history) deleteEdge(tx *kith.Tx, model *graph, id edgeID) error {
	undirected := h.IntN(3) == 0
	return expect(model.deleteEdge(id, undirected), tx.DeleteEdge(id.from, id.to, edgeOptions(id.edgeType, undirected)...), kith.ErrEdgeNotFound)
}

// thin deletes most edges at a node, one by one.
func (h *history) thin(tx *kith.Tx, model *graph, key string) error {
	for _, other := range model.neighbors(key, kith.Both) {
		for _, edgeType := range []string{"LINK", "KNOWS", "é"} {
			for _, id := range []edgeID{{key, edgeType, other}, {other, edgeType, key}} {
				if model.has(id) && h.IntN(30) > 0 {
					if err := h.deleteEdge(tx, model, id); err != nil {
						return err
					}
				}
			}
		}
	}
	return nil
}

func (h *history) edit(tx *kith.Tx, model *graph) error {
	node, edge, undirected := h.node(), h.edge(), h.IntN(3) == 0
	switch choice := h.IntN(400); {
	case choice < 2:
		return h.thin(tx, model, pick(h, hub, h.key()))
	case choice < 3:
		return expect(model.deleteNode(hub), tx.DeleteNode(hub), kith.ErrNodeNotFound)
	case choice < 25:
		return expect(model.deleteNode(node.Key), tx.DeleteNode(node.Key), kith.ErrNodeNotFound)
	case choice < 55:
		model.addNode(node)
		return tx.AddNode(node.Key, kith.Labels(node.Labels...), kith.Properties(node.Properties))
	case choice < 85:
		model.putNode(node)
		return tx.PutNode(node)
	case choice < 150:
		return h.deleteEdge(tx, model, idOf(edge))
	case choice < 160:
		return expect(false, tx.AddEdge("refused", edge.To, kith.Type("REFUSED"), kith.Weight(pick(h, -1, math.NaN(), math.Inf(1)))), kith.ErrInvalid)
	}
	model.addEdge(edge, undirected)
	return tx.AddEdge(edge.From, edge.To, append(edgeOptions(edge.Type, undirected), kith.Weight(edge.Weight), kith.Properties(edge.Properties))...)
}

func (h *history) update() {
	model, outcome := h.model.clone(), pick(h, nil, nil, nil, nil, errUndo)
	err := h.db.Update(h.t.Context(), func(tx *kith.Tx) error {
		for range pick(h, 1, 5, 40, 200) {
			must(h.t, h.edit(tx, model))
		}
		if h.IntN(3) == 0 {
			h.compare(tx, model)
		}
		return outcome
	})
	if wantError(h.t, "Update", err, outcome); err == nil {
		h.model = model
	}
}

// load makes one small enough to go edge by edge, or one that is merged in bulk.
func (h *history) load() {
	var nodes []kith.Node
	var edges []kith.Edge
	for range pick(h, 3, 150, 2100) {
		if h.IntN(5) == 0 {
			nodes = append(nodes, h.node())
		} else {
			edges = append(edges, h.edge())
		}
	}
	var option kith.Option
	undirected := h.IntN(2) == 0
	if undirected {
		option = kith.Undirected()
	}
	loaded, err := h.db.Load(h.t.Context(), func(loader *kith.Loader) error {
		for _, node := range nodes {
			must(h.t, loader.AddNode(node))
		}
		for _, edge := range edges {
			must(h.t, loader.AddEdge(edge))
		}
		return nil
	}, option)
	must(h.t, err)
	distinct := h.model.load(nodes, edges, undirected)
	if loaded.Edges != int64(distinct) || loaded.Repeats != int64(len(edges)-distinct) {
		h.t.Fatalf("%d rows of %d edges were counted as %+v", len(edges), distinct, loaded)
	}
}

func (h *history) step() {
	ctx := h.t.Context()
	switch choice := h.IntN(24); {
	case choice < 2:
		must(h.t, h.db.Close())
		h.db = open(h.t, h.location)
	case choice < 7:
		h.load()
	case choice < 9:
		_, err := h.db.Detect(ctx, kith.Method(pick(h, "lpa", "leiden")), kith.Write("group"), pick(h, kith.Live(), kith.Live(), kith.Option{}))
		must(h.t, err)
	case choice < 10:
		must(h.t, h.db.Rebuild(ctx))
	case choice < 11:
		must(h.t, h.db.Restore(ctx, bytes.NewReader(backup(h.t, h.db)), kith.Overwrite()))
	default:
		h.update()
	}
}

func (h *history) compare(tx *kith.Tx, model *graph) {
	t := h.t
	got, err := readGraph(tx, "group")
	must(t, err)
	must(t, got.diff(model))

	stats, err := tx.Stats()
	must(t, err)
	want := model.stats()
	if math.Abs(stats.Weight-want.Weight) <= 1e-12*want.Weight {
		want.Weight = stats.Weight
	}
	if stats.Labellings = nil; !reflect.DeepEqual(stats, want) {
		t.Fatalf("got %+v, want %+v", stats, want)
	}

	key, direction := pick(h, hub, h.key()), pick(h, kith.Both, kith.Outgoing, kith.Incoming)
	_, exists := model.nodes[key]
	neighbors, err := tx.Neighbors(key, direction)
	must(t, expect(exists, err, kith.ErrNodeNotFound))
	if want := model.neighbors(key, direction); !slices.Equal(neighbors, want) {
		t.Fatalf("%s has the neighbours %v in direction %d, want %v", key, neighbors, direction, want)
	}

	label := pick(h, someLabels...)
	rows, err := tx.Query("MATCH (n:`"+label+"`) RETURN n.key", nil)
	must(t, err)
	var labelled []string
	for rows.Next() {
		labelled = append(labelled, rows.Values()[0].(string))
	}
	must(t, rows.Close())
	wanted := slices.DeleteFunc(slices.Clone(model.order), func(key string) bool { return !slices.Contains(model.nodes[key].Labels, label) })
	if !slices.Equal(labelled, wanted) {
		t.Fatalf("the label %s is on %v, want %v", label, labelled, wanted)
	}
}

// Each step runs while a snapshot is open, which must go on showing the model
// as it was, although the step has refilled the cache that they share.
func TestRandomHistory(t *testing.T) {
	for seed := range uint64(*histories) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			onEachBackend(t, func(t *testing.T, location string) {
				h := &history{rand.New(rand.NewPCG(seed, uint64(len(t.Name())))), t, location, open(t, location), newGraph()}
				for range scaled(40, 15) {
					db, before := h.db, h.model.clone()
					must(t, db.View(t.Context(), func(earlier *kith.Tx) error {
						h.step()
						must(t, h.db.Check(t.Context()))
						must(t, h.db.View(t.Context(), func(tx *kith.Tx) error { h.compare(tx, h.model); return nil }))
						if db == h.db {
							h.compare(earlier, before)
						}
						return nil
					}))
				}
			})
		})
	}
}
