package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/kithdb/kith/internal/paged"
	"github.com/kithdb/kith/internal/suggest"
)

// View picks the undirected graph that a method sees, in which a pair's weight
// is the sum over the edges between its nodes, in either direction.
type View struct {
	// Types limits the view to edges of these types. None means all.
	Types []string
	// Unweighted makes every joined pair count 1.
	Unweighted bool
}

// These are the types of the same names in package algo, which this one does not import.
type (
	// Arc is a neighbour, with the weight of the pair.
	Arc = struct {
		To     NodeID
		Weight float64
	}
	// Degree is a node's number of neighbours, and its weighted degree.
	Degree = struct {
		Count  int
		Weight float64
	}
	// Block holds the lists of a range of nodes.
	Block = struct {
		Start  []int
		To     []NodeID
		Weight []float64
	}
)

// filter is a View with its types as numbers.
type filter struct {
	// types is nil for all of them.
	types      []bool
	unweighted bool
}

var allTypes filter

func (tx *Tx) filter(view View) filter {
	f := filter{unweighted: view.Unweighted}
	if len(view.Types) > 0 {
		f.types = make([]bool, len(tx.root.Types))
		for number, t := range tx.root.Types {
			f.types[number] = slices.Contains(view.Types, t.Name)
		}
		if !slices.Contains(f.types, false) {
			f.types = nil
		}
	}
	return f
}

// weight sums a pair so that both its nodes get the same bits: the two
// directions of a type first, since their order differs between the lists.
func (f filter) weight(pair []paged.Entry) (sum float64) {
	for i := 0; i < len(pair); i++ {
		number, weight := pair[i].Type, pair[i].Weight
		if i+1 < len(pair) && pair[i+1].Type == number {
			i++
			weight += pair[i].Weight
		}
		if f.types == nil || int(number) < len(f.types) && f.types[number] {
			sum += weight
		}
	}
	if f.unweighted && sum > 0 {
		return 1
	}
	return sum
}

// next returns the first pair of a list as an arc, and the pair's length.
func (f filter) next(list []paged.Entry) (Arc, int) {
	if f.types == nil && list[0].Weight == 1 && (len(list) == 1 || list[1].ID != list[0].ID) {
		return Arc{list[0].ID, 1}, 1
	}
	pair := firstPair(list)
	return Arc{list[0].ID, f.weight(pair)}, len(pair)
}

func (f filter) degree(id NodeID, list []paged.Entry) (d degree) {
	for len(list) > 0 {
		a, length := f.next(list)
		d.add(a.Weight, a.To == id, 1)
		list = list[length:]
	}
	return d
}

// CheckView refuses a view with a type that no edge has, since that is most
// likely a slip.
func (tx *Tx) CheckView(view View) error {
	for _, name := range view.Types {
		if _, ok := tx.root.findType(name); !ok || name == "" {
			var known []string
			for _, t := range tx.root.Types {
				known = append(known, t.Name)
			}
			return fmt.Errorf("%w view: no edge has the type %q%s", ErrInvalid, name, suggest.Hint(name, known))
		}
	}
	return nil
}

// Graph reads a View lazily, by node id. It has the methods of algo.Graph but
// for Totals, and is valid until the graph changes.
type Graph struct {
	tx      *Tx
	filter  filter
	entries []paged.Entry
	// degrees remembers those that had to be summed from a list.
	degrees map[NodeID]degree
}

// Graph returns a view of the graph.
func (tx *Tx) Graph(view View) *Graph { return &Graph{tx: tx, filter: tx.filter(view)} }

// Size returns the view's number of joined pairs and its total weight. With
// several types but not all, a pair joined by two of them is counted twice.
func (g *Graph) Size() (pairs int64, weight float64) {
	add := func(c counts) {
		pairs += c.Joined
		if g.filter.unweighted {
			weight += float64(c.Joined + c.Loops)
		} else {
			weight += c.Weight.Value()
		}
	}
	if g.filter.types == nil {
		add(g.tx.root.All)
	}
	for number, chosen := range g.filter.types {
		if chosen {
			add(g.tx.root.Types[number].Counts)
		}
	}
	return pairs, weight
}

// Exact reports whether Size counts every pair once.
func (g *Graph) Exact() bool {
	first := slices.Index(g.filter.types, true)
	return first < 0 || !slices.Contains(g.filter.types[first+1:], true)
}

// Weighted reports whether any pair may have a weight other than 1.
func (g *Graph) Weighted() bool {
	if g.filter.unweighted || g.filter.types == nil {
		return !g.filter.unweighted && g.tx.root.All.Uneven > 0
	}
	return true
}

// Neighbors appends a node's arcs to buf, in order.
func (g *Graph) Neighbors(_ context.Context, id NodeID, buf []Arc) ([]Arc, error) {
	g.entries = adjacency.Read(g.tx.pages, uint64(id), g.entries[:0])
	buf = slices.Grow(buf, len(g.entries))
	for list := g.entries; len(list) > 0; {
		a, length := g.filter.next(list)
		if list = list[length:]; a.Weight > 0 {
			buf = append(buf, a)
		}
	}
	return buf, g.tx.Err()
}

// Degree reads a column, or the node's list if the view leaves out some types.
func (g *Graph) Degree(_ context.Context, id NodeID) (Degree, error) {
	var d degree
	switch {
	case g.filter.types != nil:
		d = g.summedDegree(id)
	case g.Weighted():
		d = g.tx.degree(id)
	default:
		d = degreeOf(neighborCounts.Get(g.tx.pages, id), 0)
	}
	return Degree{d.neighbors, d.weight}, g.tx.Err()
}

func (g *Graph) summedDegree(id NodeID) degree {
	const remembered = 1 << 16
	d, ok := g.degrees[id]
	if !ok {
		g.entries = adjacency.Read(g.tx.pages, uint64(id), g.entries[:0])
		d = g.filter.degree(id, g.entries)
		if g.degrees == nil || len(g.degrees) > remembered {
			g.degrees = map[NodeID]degree{}
		}
		g.degrees[id] = d
	}
	return d
}

// Prefetch reads together the lists of nodes, and then their neighbours'
// degrees. It does nothing on a local store.
func (g *Graph) Prefetch(_ context.Context, ids []NodeID) error {
	if !g.tx.Remote() {
		return nil
	}
	g.tx.prefetchLists(ids)
	const most, few = 1 << 14, 256
	var keys, lists []paged.Key
	for _, id := range ids {
		keys = g.appendDegreeKeys(keys, id)
		for entry := range adjacency.From(g.tx.pages, uint64(id), 0) {
			if len(lists) <= 2*few {
				lists = append(lists, adjacency.Key(uint64(entry.ID)), keyColumn.Key(uint64(entry.ID)))
			}
			if keys = g.appendDegreeKeys(keys, entry.ID); len(keys) > most {
				g.tx.pages.Fetch(keys)
				keys = keys[:0]
			}
		}
	}
	// A search that goes hop by hop will ask for these next.
	if len(lists) <= 2*few {
		keys = append(keys, lists...)
	}
	g.tx.pages.Fetch(keys)
	return g.tx.Err()
}

func (tx *Tx) prefetchLists(ids []NodeID) {
	if !tx.Remote() {
		return
	}
	keys := make([]paged.Key, 0, 2*len(ids))
	for _, id := range ids {
		keys = append(keys, adjacency.Key(uint64(id)), keyColumn.Key(uint64(id)))
	}
	tx.pages.Fetch(keys)
	tx.fetchLongLists(ids)
}

func (g *Graph) appendDegreeKeys(keys []paged.Key, id NodeID) []paged.Key {
	switch {
	case g.filter.types != nil:
		return append(keys, adjacency.Key(uint64(id)))
	case g.Weighted():
		return append(keys, neighborCounts.Key(id), strengths.Key(id))
	}
	return append(keys, neighborCounts.Key(id))
}

// IDLimit returns a number above every node's id.
func (tx *Tx) IDLimit() NodeID { return tx.root.NextID }

// ReadBlock overwrites into with the lists of the ids in [from, to), past the
// cache. It is safe for concurrent use while nothing is written.
func (g *Graph) ReadBlock(ctx context.Context, from, to NodeID, into *Block) error {
	starts, targets, weights := into.Start[:0], into.To[:0], into.Weight[:0]
	err := adjacency.Scan(g.tx.pages, uint64(from), uint64(to), func(id uint64, list []paged.Entry) error {
		for len(starts) <= int(NodeID(id)-from) {
			starts = append(starts, len(targets))
		}
		if len(list) > 0 && list[len(list)-1].ID >= g.tx.root.NextID {
			return paged.Corrupt("node %d has an edge to an id that was never given out", id)
		}
		for len(list) > 0 {
			a, length := g.filter.next(list)
			if list = list[length:]; a.Weight == 0 {
				continue
			}
			if a.Weight != 1 || len(weights) > 0 {
				for len(weights) < len(targets) {
					weights = append(weights, 1)
				}
				weights = append(weights, a.Weight)
			}
			targets = append(targets, a.To)
		}
		return nil
	})
	for len(starts) <= int(to-from) {
		starts = append(starts, len(targets))
	}
	*into = Block{starts, targets, weights}
	if err != nil {
		return err
	}
	return ctx.Err()
}
