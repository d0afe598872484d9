package live

import (
	"context"
	"fmt"
	"math"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/plugin"
	"github.com/kithdb/kith/store"
)

const (
	// A node with more neighbours than this is looked at only now and then, so
	// that a wake costs about this much on average.
	hubNeighbors = 2048
	// maxMoves ends the circles in which evidence that is not mutual can lead.
	maxMoves = 6
)

// place applies the move rule to one node.
func (r *repair) place(node uint32) {
	from := r.label(node)
	if r.work--; from == 0 || r.rule == nil || r.moved[node].moves >= maxMoves || r.skipHub(node) {
		return
	}
	arcs := r.arcs(node)
	choice := r.describe(node, arcs)
	if len(choice.Others) == 0 || r.err != nil {
		return
	}
	chosen := r.rule.Choose(choice)
	if chosen == algo.Stay {
		return
	}
	if chosen < 0 || chosen >= len(choice.Others) {
		r.fail(fmt.Errorf("method %s: %w: its rule chose %d of %d", r.index.Method, plugin.ErrFaulty, chosen, len(choice.Others)))
		return
	}
	if to := uint32(choice.Others[chosen].Community); r.frozen(from) || r.frozen(to) {
		r.held[labels.Woken] = append(r.held[labels.Woken], node)
	} else {
		r.move(node, to, arcs)
	}
}

func (r *repair) skipHub(node uint32) bool {
	// A hub that has only just been created is still to be placed.
	if !r.graph.Lists().Long(node) || r.community(r.label(node)).Size == 1 {
		return false
	}
	degree, err := r.tx.Graph(store.View{Unweighted: true}).Degree(r.ctx, node)
	r.fail(err)
	draw := (uint64(node) + uint64(r.index.Pairs)<<32 + math.Float64bits(r.totals.Weight)) * 0x9E3779B97F4A7C15 >> 32
	return degree.Count > hubNeighbors && draw%uint64(degree.Count) >= hubNeighbors
}

// describe returns the choice before a node, valid until the next call.
func (r *repair) describe(node uint32, arcs []algo.Arc) *algo.Move {
	own := r.label(node)
	choice := &r.choice
	*choice = algo.Move{Own: r.group(own), Others: choice.Others[:0]}
	evidence := r.weigh(node, arcs)
	clear(r.slots)
	for i, arc := range arcs {
		choice.Degree.Weight += arc.Weight
		if arc.To == node {
			choice.Loop = arc.Weight
			choice.Degree.Weight += arc.Weight
			continue
		}
		choice.Degree.Count++
		group := &choice.Own
		if id := r.label(arc.To); id != own {
			slot, ok := r.slots[id]
			if !ok {
				slot, r.slots[id] = len(choice.Others), len(choice.Others)
				choice.Others = append(choice.Others, r.group(id))
			}
			group = &choice.Others[slot]
		}
		if group.Links += arc.Weight; evidence != nil {
			group.Votes += evidence[i]
		} else {
			group.Votes += arc.Weight
		}
	}
	choice.Own.Size--
	choice.Own.Volume = max(choice.Own.Volume-choice.Degree.Weight, 0)
	choice.Own.Internal = max(choice.Own.Internal-choice.Own.Links-choice.Loop, 0)
	return choice
}

func (r *repair) group(id uint32) algo.Group {
	c := r.community(id)
	return algo.Group{Community: int64(id), Size: c.Size, Volume: c.Volume.Value(), Internal: c.Internal.Value()}
}

// weigh returns the evidence along a node's arcs, or nil if that is their weight.
func (r *repair) weigh(node uint32, arcs []algo.Arc) []float64 {
	weigher, ok := r.rule.(algo.Weigher)
	if !ok {
		return nil
	}
	if evidence, ok := r.evidence[node]; ok {
		return evidence
	}
	if r.tx.Remote() {
		neighbors := make([]uint32, len(arcs))
		for i, arc := range arcs {
			neighbors[i] = arc.To
		}
		r.graph.Lists().Prefetch(neighbors)
	}
	evidence, err := weigher.Weigh(r.ctx, (*weighed)(r), node, arcs, nil)
	if err == nil && len(evidence) != len(arcs) {
		err = fmt.Errorf("method %s: %w: its rule weighed %d of %d arcs", r.index.Method, plugin.ErrFaulty, len(evidence), len(arcs))
	}
	if r.fail(err); err != nil {
		return nil
	}
	r.evidence[node] = evidence
	return evidence
}

// weighed is the graph that a Weigher reads. It keeps the lists, which
// neighbouring nodes ask for again and again, and counts them as work.
type weighed repair

func (w *weighed) Totals() algo.Totals { return w.totals }

func (w *weighed) Degree(ctx context.Context, node algo.NodeID) (algo.Degree, error) {
	return w.graph.Degree(ctx, node)
}

func (w *weighed) Neighbors(ctx context.Context, node algo.NodeID, buf []algo.Arc) (arcs []algo.Arc, err error) {
	list, ok := w.lists[node]
	if !ok {
		list, err = w.graph.Neighbors(ctx, node, nil)
		w.lists[node] = list
		w.work -= listCost + len(list)
	}
	const copiesPerRead = 16
	w.work -= 1 + len(list)/copiesPerRead
	return append(buf, list...), err
}
