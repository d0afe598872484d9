package store

import (
	"iter"

	"github.com/kithdb/kith/internal/labels"
)

// Lists returns what the repair of a labelling asks of the view.
func (g *Graph) Lists() labels.Lists { return repairLists{g} }

type repairLists struct{ graph *Graph }

func (l repairLists) PairChanges(changes *labels.Changes) iter.Seq[labels.PairChange] {
	weight := l.graph.filter.weight
	return func(yield func(labels.PairChange) bool) {
		for _, edges := range changes.Edges {
			change := labels.PairChange{A: edges.A, B: edges.B, Before: weight(edges.Before), After: weight(edges.After)}
			if change.Before != change.After && !yield(change) {
				return
			}
		}
	}
}

func (l repairLists) Long(id NodeID) bool { return adjacency.Long(l.graph.tx.pages, uint64(id)) }

func (l repairLists) Prefetch(ids []NodeID) { l.graph.tx.prefetchLists(ids) }

// Report adds a repair's moves and events to what the commit will put in the feed.
func (tx *Tx) Report(labelling *labels.Index, moves []Move, events []Event) {
	if len(moves) > 0 || len(events) > 0 {
		tx.announce(LabellingChange{Labelling: labelling.Name, Moves: moves, Events: events})
	}
}
