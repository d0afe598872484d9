package labels

import (
	"slices"

	"github.com/kithdb/kith/internal/paged"
)

// Queue names a stored set of nodes or communities that wait for repair.
type Queue int

// The queues. Their numbers are part of the stored format.
const (
	// Woken holds nodes to which the move rule is to be applied.
	Woken Queue = iota
	// Regroup holds nodes around which the method is to be run again.
	Regroup
	// Annotate holds nodes whose outputs are out of date.
	Annotate
	// Unsure holds communities that may not be connected.
	Unsure
	// Frontier holds the nodes that the Survey has reached but not left.
	Frontier

	// Queues is the number of queues.
	Queues
)

// shortQueue is the length up to which a queue is rewritten whole.
const shortQueue = 256

func (x *Index) queues() paged.Lists { return paged.Lists(x.Owner.Space(kindQueues)) }

// Push adds ids to a queue. It reorders them.
func (x *Index) Push(queue Queue, ids []uint32) {
	if len(ids) == 0 {
		return
	}
	if x.Queued[queue] > shortQueue*len(ids) {
		for _, id := range ids {
			if !x.Holds(queue, id) {
				x.queues().Add(x.tx, uint64(queue), id)
				x.Queued[queue]++
			}
		}
		return
	}
	if x.Queued[queue] > 0 {
		for _, entry := range x.queues().Read(x.tx, uint64(queue), nil) {
			ids = append(ids, entry.ID)
		}
	}
	slices.Sort(ids)
	x.writeQueue(queue, slices.Compact(ids))
}

func (x *Index) writeQueue(queue Queue, ids []uint32) {
	x.queues().Write(x.tx, uint64(queue), entriesOf(ids, nil))
	x.Queued[queue] = len(ids)
}

func entriesOf(ids []uint32, into []paged.Entry) []paged.Entry {
	for _, id := range ids {
		into = append(into, paged.Member(id))
	}
	return into
}

// Holds reports whether id is in a queue.
func (x *Index) Holds(queue Queue, id uint32) bool {
	return x.Queued[queue] > 0 && len(x.queues().Find(x.tx, uint64(queue), id)) > 0
}

// Pop removes and returns up to count of the lowest ids of a queue.
func (x *Index) Pop(queue Queue, count int) []uint32 {
	if x.Queued[queue] == 0 {
		return nil
	}
	var popped []uint32
	for id := range ids(x.queues().From(x.tx, uint64(queue), 0)) {
		if len(popped) == count {
			for _, id := range popped {
				x.queues().Remove(x.tx, uint64(queue), id)
			}
			x.Queued[queue] -= count
			return popped
		}
		popped = append(popped, id)
	}
	x.writeQueue(queue, nil)
	return popped
}

func (x *Index) stamps() paged.Column { return paged.Column(x.Owner.Space(kindStamp)) }

// Stamp returns the stamp that a Survey last gave a node.
func (x *Index) Stamp(node uint32) uint64 { return x.stamps().Get(x.tx, node) }

// SetStamp marks a node as reached by the Survey.
func (x *Index) SetStamp(node uint32, stamp uint64) { x.stamps().Set(x.tx, node, stamp) }

// FetchStamps reads ahead, on a remote store, what Stamp and Of need.
func (x *Index) FetchStamps(nodes []uint32) {
	if !x.tx.Remote() {
		return
	}
	var keys []paged.Key
	for _, node := range nodes {
		keys = append(keys, x.stamps().Key(node), x.LabelKey(node))
	}
	x.tx.Fetch(keys)
}
