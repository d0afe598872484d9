package algo

import "context"

// Group is a community as one node sees it. Its totals leave that node out.
type Group struct {
	Community int64
	// Links is the weight of the node's arcs into the community.
	Links float64
	// Votes is Links, or the sum of the evidence under a Weigher.
	Votes float64
	Size  int
	// Volume is the sum of the members' degrees, and Internal the weight of the
	// pairs and loops among them, each once.
	Volume, Internal float64
}

// Move is the choice before one node.
type Move struct {
	Degree Degree
	// Loop is the weight of the node's loop.
	Loop float64
	// Own is the node's community, and Others are its neighbours' other ones.
	Own    Group
	Others []Group
}

// Stay is the answer of a Rule that leaves the node where it is.
const Stay = -1

// Rule is a method's way of placing one node, which a live labelling applies
// around each change.
type Rule interface {
	// Choose returns an index into move.Others, or Stay. It stays on a tie, so
	// that repair comes to rest.
	Choose(move *Move) int
}

// Standing describes a partition and its graph at the moment a Rule is made.
type Standing struct {
	Totals      Totals
	Communities int
	// Internal is the weight inside communities, each pair and loop once, and
	// VolumeSquares the sum of their squared volumes.
	Internal, VolumeSquares float64
	// Fitted is Partition.Fitted of the method's last whole run.
	Fitted map[string]float64
}

// ModularityRule is the Rule of a method that maximises modularity. A live
// labelling moves whole groups of nodes under it, as well as single ones.
type ModularityRule interface {
	Rule
	Resolution() float64
}

// Weigher is a Rule under which an arc counts for something other than its
// weight. That may depend on the lists of both its ends and on nothing else.
type Weigher interface {
	Rule

	// Weigh appends to buf the evidence along each of node's arcs.
	Weigh(ctx context.Context, g Graph, node NodeID, arcs []Arc, buf []float64) ([]float64, error)
}

// Annotator is the Rule of a method that has Outputs.
type Annotator interface {
	Rule

	// Annotate returns the outputs of the node that move describes, in the order
	// of Partition.Outputs and with one entry each.
	Annotate(move *Move) []Output
}
