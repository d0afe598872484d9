package live

import (
	"cmp"

	"github.com/kithdb/kith/internal/detect"
)

// rerun applies the method itself to a region.
func (r *repair) rerun(g *region) {
	partition, err := r.spec.Detector.Run(r.ctx, g, r.spec.Params, r.run(g))
	if err == nil {
		err = detect.Connect(r.ctx, g, partition)
	}
	if r.fail(err); err != nil {
		return
	}
	targets := r.rejoin(g, partition.Labels, partition.Communities)
	r.inherit(g, partition.Labels, targets)
	r.settle(g, func(number int) uint32 { return targets[partition.Labels[number]] })
	if _, annotates := r.annotator(); !annotates && len(partition.Outputs) > 0 {
		r.reruns = append(r.reruns, rerunOutputs{g.nodes, partition})
	}
}

// rejoin returns, for each group, the community that it is to stay part of, or
// 0. The method saw only some of a large community, so a group keeps to the
// unseen rest if that is where most of its outside weight goes.
func (r *repair) rejoin(g *region, groups []uint32, count int) []uint32 {
	outside, ties := make([]float64, count), make([]map[uint32]float64, count)
	for i, node := range g.nodes {
		group := groups[i]
		for _, arc := range g.lists[node] {
			if _, in := g.number[arc.To]; in {
				continue
			}
			outside[group] += arc.Weight
			if id := r.label(arc.To); g.taken[id] > 0 {
				if ties[group] == nil {
					ties[group] = map[uint32]float64{}
				}
				ties[group][id] += arc.Weight
			}
		}
	}
	targets := make([]uint32, count)
	for group := range targets {
		for id, weight := range ties[group] {
			if 2*weight > outside[group] {
				targets[group] = id
			}
		}
	}
	return targets
}

// inherit gives each remaining group the community that it overlaps most, so
// that a node stays put unless it must move, or else a new one.
func (r *repair) inherit(g *region, groups, targets []uint32) {
	var overlaps overlapCounter
	for i, node := range g.nodes {
		if id := r.label(node); targets[groups[i]] == 0 && g.taken[id] == r.community(id).Size {
			overlaps.add(id, groups[i], 1)
		}
	}
	inherited := detect.Match(overlaps.list)
	for group := range targets {
		if targets[group] = cmp.Or(targets[group], inherited[uint32(group)]); targets[group] == 0 {
			targets[group] = r.newCommunity()
		}
	}
}
