package draw

import (
	"context"
	"math"

	"github.com/kithdb/kith/algo"
)

const (
	// regionsFrom is the number of communities from which an overview has regions.
	regionsFrom = 100

	largestRadius, smallestRadius = 70, 2.5
)

// findRegions groups an overview's communities by Leiden on the graph of their
// ties. Those without any tie share one faded region.
func (p *Picture) findRegions(ctx context.Context, ties []link) error {
	edges := make([]algo.Edge, len(ties))
	for i, l := range ties {
		edges[i] = algo.Edge{From: algo.NodeID(l.a), To: algo.NodeID(l.b), Weight: l.weight}
	}
	g, err := algo.NewPacked(len(p.marks), edges)
	if err != nil {
		return err
	}
	found, err := algo.Leiden(ctx, g, algo.LeidenOptions{}, algo.Run{Seed: 1})
	if err != nil {
		return err
	}
	sizes := make([]int, found.Communities)
	for _, label := range found.Labels {
		sizes[label]++
	}
	const untied = -1
	regionOf := map[int]int{}
	for m, label := range found.Labels {
		part := int(label)
		if sizes[label] == 1 {
			part = untied
		}
		region, known := regionOf[part]
		if !known {
			region, regionOf[part] = len(p.regions), len(p.regions)
			p.regions = append(p.regions, group{faded: part == untied, stretch: 1})
		}
		p.marks[m].region, p.regions[region].marks = region, append(p.regions[region].marks, m)
	}
	p.regionLinks = sumLinks(ties, func(m int) int { return p.marks[m].region })
	return nil
}

// layOutOverview draws each community with an area in proportion to its size.
func (p *Picture) layOutOverview() {
	const gap, aspect = 18, 1.6
	discs := make([]disc, len(p.marks))
	for i, g := range p.groups {
		discs[i].radius = max(smallestRadius, largestRadius*math.Sqrt(float64(g.size)/float64(p.groups[0].size)))
	}
	if p.regions == nil {
		pack(discs, p.links, gap, aspect)
	} else {
		p.packRegions(discs, gap, aspect)
	}
	for i, d := range discs {
		p.groups[i].disc, p.groups[i].stretch = d, 1
		p.marks[i].at, p.marks[i].radius = d.centre, d.radius
	}
	p.finish()
}

// packRegions packs the discs of each region, and then the regions.
func (p *Picture) packRegions(discs []disc, gap, aspect float64) {
	place, inner := make([]int, len(discs)), make([][]disc, len(p.regions))
	for m, d := range discs {
		r := p.marks[m].region
		place[m], inner[r] = len(inner[r]), append(inner[r], d)
	}
	links := make([][]link, len(p.regions))
	for _, l := range p.links {
		if r := p.marks[l.a].region; r == p.marks[l.b].region {
			links[r] = append(links[r], link{place[l.a], place[l.b], l.weight})
		}
	}
	outer, largest := make([]disc, len(p.regions)), 0.0
	for r := range p.regions {
		pack(inner[r], links[r], gap/2, 1)
		outer[r].radius = centreOnOrigin(inner[r]) + gap/2
		largest = max(largest, outer[r].radius)
	}
	pack(outer, p.regionLinks, max(gap, largest/5), aspect)
	for r := range p.regions {
		p.regions[r].disc = outer[r]
	}
	for m := range discs {
		r := p.marks[m].region
		discs[m].centre = outer[r].centre.plus(inner[r][place[m]].centre)
	}
}

// centreOnOrigin moves discs together, and returns the radius that then holds them.
func centreOnOrigin(discs []disc) (radius float64) {
	bounds := boxAround(discs[0].centre, 0, 0)
	for _, d := range discs {
		bounds = bounds.union(boxAround(d.centre, d.radius, d.radius))
	}
	for i := range discs {
		d := &discs[i]
		d.centre = d.centre.minus(bounds.centre())
		radius = max(radius, math.Sqrt(d.centre.squared())+d.radius)
	}
	return radius
}
