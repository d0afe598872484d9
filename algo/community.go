package algo

import "time"

// Limits bounds a local search. A zero field sets no bound. A search that hits
// one returns the best community so far, marked Truncated.
type Limits struct {
	// Size is the most members.
	Size int
	// Lists is the most lists to read.
	Lists int
	// Time is the longest that the search may take.
	Time time.Duration
}

// Community is the answer of a local method.
type Community struct {
	// Members holds the seeds and the nodes found with them, firmest first.
	Members []NodeID
	// Firmness runs beside Members: how firmly each belongs, from 0 to 1.
	Firmness []float64
	// Conductance is the weight leaving the community over the smaller of its
	// volume and the rest of the graph's.
	Conductance float64
	// Weak is set when the method found no real community around the seeds.
	Weak bool
	// Truncated is set when a limit cut the search short.
	Truncated bool
	// ListsRead counts the nodes whose lists were read.
	ListsRead int
}
