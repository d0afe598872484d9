package store

// Stats describes a database.
type Stats struct {
	Nodes int
	Edges int64
	// Pairs counts the pairs of different nodes with an edge between them.
	Pairs int64
	// Weight is the sum of all edges' weights.
	Weight float64
	// Types counts the edges of each type. Labels and Properties count the nodes
	// that have each label and each ordinary property.
	Types, Labels, Properties map[string]int64
	Labellings                []Labelling
	// ImportUnfinished is set when an import into a graph with nodes is under
	// way, or was killed or cancelled. None of it was stored, so it can simply be
	// run again.
	ImportUnfinished bool
}

// Stats describes the database from its running totals, without reading the graph.
func (tx *Tx) Stats() (Stats, error) {
	labellings, err := tx.Labellings()
	if err != nil {
		return Stats{}, err
	}
	stats := Stats{
		Nodes: tx.root.Nodes, Edges: tx.root.All.Edges, Pairs: tx.root.All.Pairs, Weight: tx.root.All.Weight.Value(),
		Types: map[string]int64{}, Labels: tx.nameCounts(classLabel), Properties: tx.nameCounts(classProperty),
		Labellings: labellings, ImportUnfinished: tx.root.Importing,
	}
	for _, t := range tx.root.Types {
		if t.Counts.Edges > 0 {
			stats.Types[t.Name] = t.Counts.Edges
		}
	}
	return stats, tx.Err()
}
