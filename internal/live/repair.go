package live

import (
	"context"
	"math"
	"slices"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/detect"
	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/store"
)

// repair is one labelling's state while it follows some changes. Moves and
// totals are kept here until publish writes their net effect.
type repair struct {
	ctx     context.Context
	tx      *store.Tx
	index   *labels.Index
	spec    detect.Spec
	graph   *store.Graph
	deleted map[store.NodeID]string
	rule    algo.Rule
	totals  algo.Totals
	work    int
	err     error

	moved       map[uint32]journey
	communities map[uint32]*community
	// New communities have temporary ids, counted down from the top.
	lastTemporary uint32

	woken, regroups, unsure, outdated queue
	// held is work on communities that a survey has frozen.
	held [labels.Queues][]uint32
	// suspects holds, for each community that may have come apart, some members:
	// at least one in each of its parts.
	suspects  map[uint32][]uint32
	regrouped map[uint32]bool
	fetched   map[uint32]bool
	lists     map[uint32][]algo.Arc
	evidence  map[uint32][]float64
	reruns    []rerunOutputs

	choice algo.Move
	slots  map[uint32]int
	buffer []algo.Arc
}

type journey struct {
	from, to uint32
	moves    int
}

type community struct {
	labels.Community
	stored labels.Community
}

func newRepair(tx *store.Tx, index *labels.Index, spec detect.Spec, deleted map[store.NodeID]string) *repair {
	return &repair{
		ctx: tx.Context(), tx: tx, index: index, spec: spec, graph: tx.Graph(spec.View), deleted: deleted,
		moved: map[uint32]journey{}, communities: map[uint32]*community{}, lastTemporary: math.MaxUint32,
		suspects: map[uint32][]uint32{}, regrouped: map[uint32]bool{}, fetched: map[uint32]bool{},
		lists: map[uint32][]algo.Arc{}, evidence: map[uint32][]float64{}, slots: map[uint32]int{},
	}
}

func (r *repair) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *repair) busy() bool { return r.work > 0 && r.err == nil }

func (r *repair) label(node uint32) uint32 {
	if len(r.moved) > 0 {
		if j, ok := r.moved[node]; ok {
			return j.to
		}
	}
	return r.index.Of(node)
}

func (r *repair) community(id uint32) *community {
	c := r.communities[id]
	if c == nil {
		stored := r.index.Community(id)
		c = &community{stored, stored}
		r.communities[id] = c
	}
	return c
}

func (r *repair) newCommunity() uint32 {
	r.lastTemporary--
	r.communities[r.lastTemporary] = &community{}
	return r.lastTemporary
}

func (r *repair) temporary(id uint32) bool { return id >= r.lastTemporary }

// relabel changes a node's community and the two sizes, but no weight.
func (r *repair) relabel(node, to uint32) {
	j, ok := r.moved[node]
	if !ok {
		j.from = r.index.Of(node)
		j.to = j.from
	}
	if j.to != 0 {
		r.community(j.to).Size--
	}
	if to != 0 {
		r.community(to).Size++
	}
	r.moved[node] = journey{j.from, to, j.moves + 1}
}

// arcs returns a node's list, valid until the next call.
func (r *repair) arcs(node uint32) []algo.Arc {
	var err error
	r.buffer, err = r.graph.Neighbors(r.ctx, node, r.buffer[:0])
	r.fail(err)
	r.work -= listCost + len(r.buffer)
	return r.buffer
}

// carry moves a node, with its share of the weights, to another community.
func (r *repair) carry(node, to uint32, arcs []algo.Arc, visit func(neighbor, community uint32)) {
	from := r.label(node)
	left, joined := r.community(from), r.community(to)
	for _, arc := range arcs {
		ends, at := 1.0, uint32(0)
		if arc.To == node {
			ends = 2
		} else {
			at = r.label(arc.To)
			visit(arc.To, at)
		}
		left.Volume.Add(-ends * arc.Weight)
		joined.Volume.Add(ends * arc.Weight)
		if arc.To == node || at == from {
			left.Internal.Add(-arc.Weight)
		}
		if arc.To == node || at == to {
			joined.Internal.Add(arc.Weight)
		}
	}
	r.relabel(node, to)
}

// move is carry, and notes what it unsettles.
func (r *repair) move(node, to uint32, arcs []algo.Arc) {
	from := r.label(node)
	r.carry(node, to, arcs, func(neighbor, community uint32) {
		if community == from {
			r.suspects[from] = append(r.suspects[from], neighbor)
		}
		if community != to {
			r.wake(neighbor)
		}
	})
}

func (r *repair) wake(node uint32) {
	if r.rule != nil {
		r.woken.push(node)
	}
}

// frozen reports whether a survey is at work on a community, so that no node
// may join or leave it.
func (r *repair) frozen(id uint32) bool {
	s := &r.index.Survey
	return s.Community != 0 && (id == s.Community || s.FirstID != 0 && id >= s.FirstID && uint64(id-s.FirstID) <= r.index.LastStamp-s.First)
}

// prefetch reads together, on a remote store, the lists of a node and of those
// that come after it, and the communities that they lead to.
func (r *repair) prefetch(node uint32, next []uint32) {
	const batch = 256
	if !r.tx.Remote() || r.fetched[node] {
		return
	}
	nodes := append([]uint32{node}, next[:min(batch, len(next))]...)
	r.graph.Lists().Prefetch(nodes)
	reached := slices.Clone(nodes)
	var arcs []algo.Arc
	for _, n := range nodes {
		if !r.fetched[n] {
			r.fetched[n] = true
			arcs, _ = r.graph.Neighbors(r.ctx, n, arcs[:0]) // The Tx keeps the error.
			for _, arc := range arcs {
				reached = append(reached, arc.To)
			}
		}
	}
	r.fetchCommunitiesOf(reached)
}

func (r *repair) fetchCommunitiesOf(nodes []uint32) {
	r.index.FetchLabels(slices.Values(nodes))
	r.index.FetchCommunities(func(yield func(uint32) bool) {
		for _, node := range nodes {
			if id := r.label(node); !r.temporary(id) && !yield(id) {
				return
			}
		}
	})
}
