package durability

import (
	"cmp"
	"maps"
	"slices"

	"github.com/kithdb/kith"
)

// The data model, as plainly as it can be written. Keys are whole numbers.

func merged(earlier, later map[string]any) map[string]any {
	if len(earlier)+len(later) == 0 {
		return nil
	}
	all := map[string]any{}
	maps.Copy(all, earlier)
	maps.Copy(all, later)
	return all
}

func (g *graph) putNode(node kith.Node) {
	if _, ok := g.nodes[node.Key]; !ok {
		g.order = append(g.order, node.Key)
	}
	g.nodes[node.Key] = kith.Node{
		Key: node.Key, Labels: slices.Compact(slices.Sorted(slices.Values(node.Labels))), Properties: merged(nil, node.Properties),
	}
}

func (g *graph) addNode(node kith.Node) {
	old := g.nodes[node.Key]
	g.putNode(kith.Node{Key: node.Key, Labels: slices.Concat(old.Labels, node.Labels), Properties: merged(old.Properties, node.Properties)})
}

func (g *graph) deleteNode(key string) (found bool) {
	_, found = g.nodes[key]
	delete(g.nodes, key)
	g.order = slices.DeleteFunc(g.order, func(other string) bool { return other == key })
	maps.DeleteFunc(g.edges, func(id edgeID, _ kith.Edge) bool { return id.from == key || id.to == key })
	return found
}

func (g *graph) has(id edgeID) bool {
	_, ok := g.edges[id]
	return ok
}

func (g *graph) addEdge(edge kith.Edge, undirected bool) {
	for _, end := range []string{edge.From, edge.To} {
		if _, ok := g.nodes[end]; !ok {
			g.putNode(kith.Node{Key: end})
		}
	}
	id := idOf(edge)
	if undirected {
		if !g.has(id) && g.has(id.reverse()) {
			id = id.reverse()
		}
		delete(g.edges, id.reverse())
	}
	g.edges[id] = kith.Edge{From: id.from, To: id.to, Type: id.edgeType, Weight: edge.Weight, Properties: merged(nil, edge.Properties)}
}

func (g *graph) deleteEdge(id edgeID, undirected bool) (found bool) {
	found = g.has(id) || undirected && g.has(id.reverse())
	if delete(g.edges, id); undirected {
		delete(g.edges, id.reverse())
	}
	return found
}

func byNumber(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) }

// load returns the number of distinct edges among the rows.
func (g *graph) load(nodes []kith.Node, rows []kith.Edge, undirected bool) int {
	keys := map[string]bool{}
	for _, node := range nodes {
		keys[node.Key] = true
	}
	for _, row := range rows {
		keys[row.From], keys[row.To] = true, true
	}
	for _, key := range slices.SortedFunc(maps.Keys(keys), byNumber) {
		g.addNode(kith.Node{Key: key})
	}
	for _, node := range nodes {
		g.addNode(node)
	}
	age := map[string]int{}
	for i, key := range g.order {
		age[key] = i
	}
	repeats := map[edgeID][]kith.Edge{}
	for _, row := range rows {
		id := idOf(row)
		if undirected && age[id.to] < age[id.from] {
			id = id.reverse()
		}
		repeats[id] = append(repeats[id], row)
	}
	for id, same := range repeats {
		edge := kith.Edge{From: same[0].From, To: same[0].To, Type: id.edgeType}
		var weights []float64
		for _, row := range same {
			if row.From != same[0].From {
				edge.From, edge.To = id.from, id.to
			}
			weights, edge.Properties = append(weights, row.Weight), merged(edge.Properties, row.Properties)
		}
		for _, weight := range slices.Sorted(slices.Values(weights)) {
			edge.Weight += weight
		}
		g.addEdge(edge, undirected)
	}
	return len(repeats)
}

func (g *graph) stats() kith.Stats {
	stats := kith.Stats{
		Nodes: len(g.nodes), Edges: int64(len(g.edges)), Types: map[string]int64{}, Labels: map[string]int64{}, Properties: map[string]int64{},
	}
	for _, node := range g.nodes {
		for _, label := range node.Labels {
			stats.Labels[label]++
		}
		for name := range node.Properties {
			stats.Properties[name]++
		}
	}
	pairs := map[[2]string]bool{}
	for id, edge := range g.edges {
		stats.Types[id.edgeType]++
		if stats.Weight += edge.Weight; id.from != id.to {
			pairs[[2]string{min(id.from, id.to), max(id.from, id.to)}] = true
		}
	}
	stats.Pairs = int64(len(pairs))
	return stats
}

// neighbors is in the order of g's nodes.
func (g *graph) neighbors(key string, direction kith.Direction) []string {
	joined := map[string]bool{}
	for id := range g.edges {
		if id.from == key && direction != kith.Incoming {
			joined[id.to] = true
		}
		if id.to == key && direction != kith.Outgoing {
			joined[id.from] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(g.order), func(other string) bool { return !joined[other] })
}
