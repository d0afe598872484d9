package algo

// Run holds the settings that every whole-graph method takes.
type Run struct {
	// Seed fixes every random choice.
	Seed uint64
	// Threads is the most goroutines to use; 0 means one per core. The result
	// does not depend on it.
	Threads int
	// Stream makes the methods that can do so sweep the Graph's lists where they
	// are, holding only per-node state, instead of packing them in memory. The
	// result does not depend on it.
	Stream bool
	// Progress, if set, is told the estimated share of the work that is done.
	Progress func(done float64)
}

// Partition puts every node in one community.
type Partition struct {
	// Labels holds each node's community, from 0 to Communities-1.
	Labels      []uint32
	Communities int
	// Converged is false when the method stopped at its cap on sweeps.
	Converged bool
	// Fitted holds the values that the method derived from the graph, such as
	// "resolution". A live labelling keeps them for its Rule.
	Fitted map[string]float64
	// Notes are plain sentences about this result that a user should read.
	Notes []string
	// Outputs are further results for each node.
	Outputs []Output
}

// Output is one further result for each node. Exactly one slice is set, with
// an entry a node.
type Output struct {
	Name    string
	Flags   []bool
	Numbers []float64
	Shares  [][]Share
}

// Share is an amount that a node gives to one community.
type Share struct {
	Community int64
	Amount    float64
}
