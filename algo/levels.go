package algo

import (
	"context"
	"slices"
)

const (
	// mostLevels is far more than a graph needs whose levels shrink at any pace.
	mostLevels = 200
	// levelShare is a guess at how much of the remaining work a level does.
	levelShare = 0.5
)

// climber raises modularity by moving nodes, merging them into the nodes of a
// coarser graph, and moving those. It keeps its memory from one climb to the next.
type climber struct {
	graph   *Packed
	threads int
	dice    dice
	// refines is set for Leiden, which merges parts of communities, and not for
	// Louvain, which merges them whole.
	refines bool
	// capped is set once a cap on sweeps or levels has cut a climb short.
	capped bool

	sweeper   sweeper
	mover     modularityMover
	refiner   refiner
	coarsener coarsener
}

func newClimber(g *Packed, refines bool, run Run) *climber {
	return &climber{graph: g, threads: run.Threads, dice: diceFor(run.Seed, 0), refines: refines}
}

// climb improves dense labels in place, and returns how many communities they
// then have. They end up numbered in the order of their first nodes.
func (c *climber) climb(ctx context.Context, labels []uint32, count int, resolution float64, progress meter) (int, error) {
	count, err := c.move(ctx, c.graph, labels, count, resolution, progress.take(levelShare))
	if err != nil {
		return 0, err
	}
	return c.ascend(ctx, labels, count, resolution, progress)
}

// ascend is the rest of a climb, once the graph's own nodes have moved.
func (c *climber) ascend(ctx context.Context, labels []uint32, count int, resolution float64, progress meter) (int, error) {
	g, rate := c.graph, rateOf(resolution, c.graph.totals.Weight)
	// From here on labels holds each node's node in g, and communities the
	// communities of those.
	communities := slices.Clone(labels)
	refill(labels, len(labels))
	for range mostLevels {
		if count == g.totals.Nodes {
			return renumber(labels), nil
		}
		parts, partCount, err := c.parts(ctx, g, communities, count, rate)
		if err != nil || partCount == g.totals.Nodes {
			return renumber(labels), err
		}
		if g, err = c.coarsener.coarsen(ctx, g, parts, partCount, g.workers(c.threads)); err != nil {
			return 0, err
		}
		for node, at := range labels {
			labels[node] = parts[at]
		}
		lifted := make([]uint32, partCount)
		for node, part := range parts {
			lifted[part] = communities[node]
		}
		communities = lifted
		if count, err = c.move(ctx, g, communities, count, resolution, progress.take(levelShare)); err != nil {
			return 0, err
		}
	}
	c.capped = true
	return renumber(labels), nil
}

// move settles the nodes of one level, and leaves their labels dense.
func (c *climber) move(ctx context.Context, g *Packed, labels []uint32, count int, resolution float64, progress meter) (int, error) {
	c.mover.start(g.degree, labels, count, rateOf(resolution, g.totals.Weight))
	c.sweeper.restart(g.source(c.threads), labels, &c.mover, dice(c.dice.next()))
	c.sweeper.coarse = g != c.graph
	settled, err := c.sweeper.settle(ctx, defaultSweeps, progress)
	if err != nil {
		return 0, err
	}
	c.capped = c.capped || !settled
	return renumber(labels), nil
}

// movedOneIn reports whether the last level took more than a move for every n nodes.
func (c *climber) movedOneIn(n int) bool { return c.mover.moves > c.sweeper.linked/n }

// parts returns dense labels for the groups that become the next level's nodes.
func (c *climber) parts(ctx context.Context, g *Packed, communities []uint32, count int, rate float64) ([]uint32, int, error) {
	if !c.refines {
		return communities, count, nil
	}
	return c.refiner.refine(ctx, g, communities, count, rate, c.dice.next(), g.workers(c.threads))
}

const fittedResolution = "resolution"

func (c *climber) partition(labels []uint32, count int, resolution float64) *Partition {
	return &Partition{
		Labels: labels, Communities: count, Converged: !c.capped,
		Fitted: map[string]float64{fittedResolution: resolution},
	}
}
