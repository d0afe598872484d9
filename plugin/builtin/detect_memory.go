package builtin

import "github.com/kithdb/kith/algo"

// footprint is the memory that a method holds beside the packed graph, in bytes.
type footprint struct {
	perNode, perPair int64
	// streams is set for a method that does without the packed graph under Run.Stream.
	streams bool
}

// climbing allows for two coarser graphs that have most of the pairs left, as
// those of a random graph do, and for the copy that one makes as it grows.
var climbing = footprint{perNode: 120, perPair: 64}

// autoBytes adds the partitions that auto compares, and the rewired copies with
// which it tests a small graph against chance.
func autoBytes(totals algo.Totals, weighted bool, run algo.Run) int64 {
	const trialsNode, rewiredPair, mostRewired = 64, 280, 36 << 20
	return climbing.bytes(totals, weighted, run) + trialsNode*int64(totals.Nodes) + min(rewiredPair*totals.Pairs, mostRewired)
}

func (f footprint) bytes(totals algo.Totals, weighted bool, run algo.Run) int64 {
	const packedNode, leastBuffers, mostBuffers = 24, 1 << 20, 64 << 20
	packedPair := int64(8)
	if weighted {
		packedPair = 24
	}
	nodes := int64(totals.Nodes)
	packed := packedNode*nodes + packedPair*totals.Pairs
	own := f.perNode*nodes + f.perPair*totals.Pairs + min(leastBuffers+2*packed, mostBuffers)
	if f.streams && run.Stream {
		return own
	}
	return own + packed
}
