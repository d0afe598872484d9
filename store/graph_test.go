package store

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
)

func TestDegreeSurvivesCancellation(t *testing.T) {
	falling := []float64{1e14 / 3}
	for falling[len(falling)-1] > 1 {
		falling = append(falling, falling[len(falling)-1]/1.5)
	}
	for name, c := range map[string]struct {
		leaves  int
		small   float64
		passing []float64
	}{
		"a weight that a whole one absorbs": {1, 1e-20, []float64{1}},
		"the same, at a hub":                {100, 1e-20, []float64{1}},
		"the largest weight":                {100, 0.1, []float64{MaxWeight}},
		"a slow fall":                       {100, 0.1, falling},
	} {
		s := open(t)
		update(t, s, func(tx *Tx) {
			for leaf := range c.leaves {
				must(t, tx.PutEdge(Edge{From: "hub", To: key(leaf), Weight: c.small}, false))
			}
			for _, weight := range c.passing {
				must(t, tx.PutEdge(Edge{From: "hub", To: "passing", Weight: weight}, false))
			}
			must(t, tx.DeleteNode("passing"))
			got, err := tx.Graph(View{}).Degree(t.Context(), 0)
			if want := float64(c.leaves) * c.small; err != nil || got.Count != c.leaves || math.Abs(got.Weight/want-1) > 1e-12 {
				t.Errorf("%s: the degree is %v, %v, want %g", name, got, err, want)
			}
		})
		wantSound(t, s)
	}
}

// Each weight is a different prime, so that a wrong edge gives a wrong sum.
func TestViews(t *testing.T) {
	s := open(t)
	update(t, s, func(tx *Tx) {
		for _, edge := range []Edge{
			{From: "a", To: "b", Type: "X", Weight: 2}, {From: "b", To: "a", Type: "X", Weight: 3}, {From: "a", To: "b", Type: "Y", Weight: 5},
			{From: "c", To: "a", Type: "Y", Weight: 7}, {From: "a", To: "a", Type: "X", Weight: 11}, {From: "a", To: "d", Type: "X"},
		} {
			must(t, tx.PutEdge(edge, false))
		}
		for want, v := range map[string]View{
			"[{0 11} {1 10} {2 7}] {2 39} 2 28": {},
			"[{0 11} {1 5}] {1 27} 1 16":        {Types: []string{"X"}},
			"[{1 5} {2 7}] {2 12} 2 12":         {Types: []string{"Y"}},
			"[{0 1} {1 1} {2 1}] {2 4} 2 3":     {Unweighted: true},
			"[{0 1} {1 1}] {1 3} 1 2":           {Types: []string{"X"}, Unweighted: true},
			"[] {0 0} 0 0":                      {Types: []string{"Z"}},
		} {
			g := tx.Graph(v)
			arcs, _ := g.Neighbors(t.Context(), 0, nil)
			degree, _ := g.Degree(t.Context(), 0)
			pairs, weight := g.Size()
			var read Block
			must(t, g.ReadBlock(t.Context(), 0, 1, &read))
			if got := fmt.Sprint(arcs, degree, pairs, weight); got != want || len(read.To) != len(arcs) {
				t.Errorf("%+v: got %s and the block %v, want %s", v, got, read, want)
			}
		}
	})
}

func TestRefusedWritesChangeNothing(t *testing.T) {
	s := sample(t)
	before := content(t, s)
	name, text := strings.Repeat("n", MaxNameLength+1), map[string]any{"text": strings.Repeat("x", MaxRecordSize)}
	update(t, s, func(tx *Tx) {
		putEdge := func(edge Edge) error { edge.From = "new"; return tx.PutEdge(edge, false) }
		for message, c := range map[string]struct{ got, want error }{
			"key: it is empty":            {putEdge(Edge{}), ErrInvalid},
			"not UTF-8":                   {putEdge(Edge{To: "\xff"}), ErrInvalid},
			"4097 bytes":                  {putEdge(Edge{To: strings.Repeat("k", MaxKeyLength+1)}), ErrInvalid},
			"edge type":                   {putEdge(Edge{To: "b", Type: name}), ErrInvalid},
			"weight 2e+100":               {putEdge(Edge{To: "b", Weight: 2 * MaxWeight}), ErrInvalid},
			"the edge's own weight":       {putEdge(Edge{To: "b", Properties: map[string]any{"weight": 1}}), ErrReservedName},
			"the limit is 1000000":        {putEdge(Edge{To: "b", Properties: text}), ErrInvalid},
			`node "new": invalid prop`:    {tx.PutNode(Node{Key: "new", Properties: text}), ErrInvalid},
			"invalid label":               {tx.PutNode(Node{Key: "new", Labels: []string{name}}), ErrInvalid},
			"property name: it is empty":  {tx.PutNode(Node{Key: "new", Properties: map[string]any{"": 1}}), ErrInvalid},
			"the node's own key":          {tx.PutNode(Node{Key: "new", Properties: map[string]any{"key": 1}}), ErrReservedName},
			`by the labelling "group"`:    {tx.PutNode(Node{Key: "1", Properties: map[string]any{"group": int64(2)}}), ErrReservedName},
			`reverse edge "0" -> "1"`:     {tx.DeleteEdge("1", "0", "", false), ErrEdgeNotFound},
			`an edge of type "KNOWS"`:     {tx.DeleteEdge("101", "102", "", true), ErrEdgeNotFound},
			`node not found: "elsewhere"`: {tx.DeleteNode("elsewhere"), ErrNodeNotFound},
		} {
			if !errors.Is(c.got, c.want) || !strings.Contains(c.got.Error(), message) {
				t.Errorf("got %.200v, want %v with %q", c.got, c.want, message)
			}
		}
	})
	if wantSound(t, s); content(t, s) != before {
		t.Error("the graph has changed")
	}
}

func TestValuesAtTheLimits(t *testing.T) {
	s := open(t)
	long := func(number int) string { return fmt.Sprintf("%0*d", MaxKeyLength, number) }
	update(t, s, func(tx *Tx) {
		for number := range keyColumn.PerPage() {
			must(t, tx.PutNode(Node{Key: long(number)}))
		}
		// The number of labels, a map of one, its name and a string's length take 9 bytes.
		must(t, tx.PutNode(Node{Key: "full", Properties: map[string]any{"p": strings.Repeat("x", MaxRecordSize-9)}}))
	})
	_, err := s.Load(t.Context(), 0, func(l *Loader) (options LoadOptions, err error) {
		for number := range MaxTypes {
			err = errors.Join(err, l.AddEdge(Edge{From: long(0), To: long(1), Type: key(number), Weight: MaxWeight}))
		}
		return options, err
	})
	must(t, err)
	update(t, s, func(tx *Tx) {
		if err := tx.PutEdge(Edge{From: "a", To: "b"}, false); !errors.Is(err, ErrInvalid) {
			t.Errorf("one type too many: got %v", err)
		}
		must(t, tx.DeleteEdge(long(1), long(0), key(MaxTypes-1), true))
	})
	wantSound(t, s)
}

func TestChangingWhileIterating(t *testing.T) {
	s := sample(t)
	update(t, s, func(tx *Tx) {
		edges, nodes := 0, 0
		for edge, err := range tx.EdgesAt("0", Outgoing) {
			must(t, err)
			// Each edge takes the next with it.
			edges++
			must(t, errors.Join(tx.DeleteEdge(edge.From, edge.To, edge.Type, false), tx.DeleteNode(key(2*edges))))
		}
		for node, err := range tx.Nodes() {
			nodes++
			must(t, errors.Join(err, tx.PutNode(Node{Key: node.Key + "'"})))
		}
		if edges != sampleLeaves/2 || nodes != sampleLeaves/2+3 {
			t.Errorf("visited %d edges and %d nodes", edges, nodes)
		}
	})
	wantSound(t, s)
}

func TestFeedKeepsItsNewestEntries(t *testing.T) {
	s := open(t)
	// Each entry takes several pages, and five are more than the feed holds.
	moves := []Move{{Node: strings.Repeat("n", feedBytes/4-1000), To: 1}}
	for range 7 {
		update(t, s, func(tx *Tx) { tx.announce(LabellingChange{Labelling: "group", Moves: moves}) })
	}
	wantSound(t, s)
	view(t, s, func(tx *Tx) {
		changes, err := tx.ChangesAfter(3)
		if must(t, err); len(changes) != 4 || changes[3].Position != 7 || changes[0].Labellings[0].Moves[0] != moves[0] {
			t.Errorf("got %d changes", len(changes))
		}
		for _, position := range []uint64{2, 8} {
			if _, err := tx.ChangesAfter(position); !errors.Is(err, ErrPositionLost) {
				t.Errorf("after %d: got %v", position, err)
			}
		}
	})
}
