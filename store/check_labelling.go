package store

import (
	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/internal/paged"
	"github.com/kithdb/kith/internal/property"
)

// census is what a labelling's totals ought to be.
type census struct {
	communities map[uint32]*labels.Community
	pairs       int64
	// parts counts each community's connected parts.
	parts map[uint32]int
}

// takeCensus counts from the nodes' communities and the lists.
func (tx *Tx) takeCensus(meta *labels.Meta, of []uint32) census {
	c := census{communities: map[uint32]*labels.Community{}, parts: map[uint32]int{}}
	for _, id := range of {
		if id != 0 && c.communities[id] == nil {
			c.communities[id] = &labels.Community{}
		}
		if id != 0 {
			c.communities[id].Size++
		}
	}
	parents := identity[uint32](len(of))
	find := func(node uint32) uint32 {
		for parents[node] != node {
			parents[node] = parents[parents[node]]
			node = parents[node]
		}
		return node
	}
	f := tx.filter(View{meta.Types, meta.Unweighted})
	tx.Fail(adjacency.Scan(tx.pages, 0, uint64(len(of)), func(node uint64, list []paged.Entry) error {
		community := c.communities[of[node]]
		for community != nil && len(list) > 0 {
			a, length := f.next(list)
			if list = list[length:]; a.Weight == 0 || int(a.To) >= len(of) {
				continue
			}
			if uint64(a.To) == node {
				a.Weight *= 2
			} else if uint64(a.To) > node {
				c.pairs++
			}
			if community.Volume.Add(a.Weight); of[a.To] == of[node] {
				community.Internal.Add(a.Weight / 2)
				parents[find(uint32(node))] = find(a.To)
			}
		}
		return nil
	}))
	for node, id := range of {
		if id != 0 && parents[node] == uint32(node) {
			c.parts[id]++
		}
	}
	return c
}

func (a *audit) checkLabelling(meta *labels.Meta) {
	fault := func(format string, args ...any) {
		a.fault("labelling %q: "+format, append([]any{meta.Name}, args...)...)
	}
	index := a.index(meta)
	of := make([]uint32, len(a.present))
	paged.Column(index.LabelKey(0).Space).Scan(a.pages, func(node uint32, id uint64) {
		if a.exists(node) {
			of[node] = uint32(id)
		} else {
			fault("node %d does not exist, yet has a community", node)
		}
	})
	for node, id := range of {
		if id == 0 && a.present[node] && !meta.Stale {
			fault("node %q has no community", a.Key(NodeID(node)))
		}
	}
	if _, err := property.Decode(meta.Params); err != nil {
		fault("its parameters are malformed")
	}
	c := a.takeCensus(meta, of)
	index.Check(of, c.communities, fault)
	if !meta.Stale && c.pairs != meta.Pairs {
		fault("its view has %d pairs, and it records %d", c.pairs, meta.Pairs)
	}
	if meta.Stale || meta.Queued[labels.Unsure] > 0 || meta.Survey.Community != 0 {
		return
	}
	for id, parts := range c.parts {
		if parts > 1 {
			fault("community %d is in %d unconnected parts", id, parts)
		}
	}
}
