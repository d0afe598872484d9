package plugin

import (
	"context"

	"github.com/kithdb/kith/algo"
)

// Detector is a method that partitions a whole graph. Name, Doc and Detect are
// required.
type Detector struct {
	Name string
	// Doc says in a sentence or two what the method is good for.
	Doc    string
	Params []Param

	Detect func(ctx context.Context, g algo.Graph, params Params, run algo.Run) (*algo.Partition, error)

	// Outputs names the entries of Partition.Outputs, in order. The labelling L
	// stores the output X as the node property L_X.
	Outputs []string

	// Rule returns the move rule that keeps a labelling live. Without one, Detect
	// is run again on the region around each change.
	Rule func(params Params, standing algo.Standing) algo.Rule

	// Score rates a result, so that the best of several runs is kept. Higher is
	// better, and the default is modularity.
	Score func(ctx context.Context, g algo.Graph, params Params, result *algo.Partition) (float64, error)

	// Memory estimates the most bytes that Detect holds, its packed copy of the
	// graph included. Under run.Stream, a method that streams gives less.
	Memory func(totals algo.Totals, weighted bool, run algo.Run) int64
}

// Local is a method that finds the community around some nodes. Name, Doc and
// Find are required.
type Local struct {
	Name string
	// Doc says in a sentence or two what the method is good for.
	Doc    string
	Params []Param

	Find func(ctx context.Context, g algo.Graph, seeds []algo.NodeID, params Params, limits algo.Limits) (*algo.Community, error)
}
