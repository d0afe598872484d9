package algo

import (
	"cmp"
	"context"
	"slices"
)

// NewLCD returns the community around seeds. It starts from each seed's minimal
// cluster: the seed, the neighbour with which it shares most neighbours (on a
// tie, the one of higher degree), and all that they share. It then adds the
// outside neighbour that gives the largest
//
//	M = internal weight / cut weight
//
// for as long as M does not fall. It reads the lists of the members and of some
// of the seeds' neighbours, and takes about O(log) time for each arc in them.
//
// Reference: Zhou, Sun, Xing, Zhou and Wang 2016, "Local Community Detection
// Algorithm Based on Minimal Cluster".
func NewLCD(ctx context.Context, g Graph, seeds []NodeID, limits Limits) (*Community, error) {
	return searchLocally(ctx, g, seeds, limits, (*circle).growNewLCD)
}

func (c *circle) growNewLCD() {
	for seed := range slot(c.seeds) {
		cluster := c.minimalCluster(seed)
		c.fetch(cluster[:c.room(len(cluster))])
		for _, s := range cluster {
			if !c.nodes[s].member {
				c.admit(s)
			}
		}
	}
	c.rankBy(c.bidForM)
	c.growWhileM(func(rise float64) bool { return rise >= 0 })
}

// room returns how many of wanted more members the size limit allows.
func (c *circle) room(wanted int) int {
	if c.limits.Size == 0 {
		return wanted
	}
	return max(min(wanted, c.limits.Size-len(c.members)), 0)
}

// bidForM ranks by inside/volume, which rises and falls with M.
func (c *circle) bidForM(s slot) offer {
	return offer{gain: c.nodes[s].insideGain(), cost: c.nodes[s].degree}
}

// growWhileM adds the best neighbour for as long as accept likes the sign of the
// change in M.
func (c *circle) growWhileM(accept func(rise float64) bool) {
	for c.running() {
		s, o := c.frontier.bestRatio(c.inside, c.volume)
		if s == noSlot || !accept(o.gain*c.volume-c.inside*o.cost) || !c.admit(s) {
			return
		}
	}
}

// minimalCluster returns the seed's closest neighbour and then those they share.
func (c *circle) minimalCluster(seed slot) []slot {
	around, mark := c.scratch[0][:0], c.newMark()
	for _, arc := range c.list(seed) {
		c.nodes[arc.To].mark = mark
		around = append(around, slot(arc.To))
	}
	slices.SortFunc(around, func(a, b slot) int {
		x, y := &c.nodes[a], &c.nodes[b]
		return cmp.Or(cmp.Compare(y.neighbours, x.neighbours), cmp.Compare(y.links, x.links), cmp.Compare(x.id, y.id))
	})
	best, trial := c.scratch[1][:0], c.scratch[2]
	for i, s := range around {
		// A cluster holds no more nodes than s has neighbours.
		if len(best) >= min(int(c.nodes[s].neighbours), len(around)) {
			break
		}
		if !c.nodes[s].fetched {
			c.fetch(around[i:min(len(around), 2*i+c.affordable(firstFetch))])
		}
		if !c.load(s) {
			break
		}
		trial = append(trial[:0], s)
		c.eachMarked(s, mark, func(other slot, _ float64) { trial = append(trial, other) })
		if len(trial) > len(best) {
			best, trial = trial, best
		}
	}
	c.scratch = [3][]slot{around, best, trial}
	return best
}

// firstFetch is the most lists of a seed's neighbours to fetch at first.
const firstFetch = 128

// affordable returns how many of wanted more lists the limit allows.
func (c *circle) affordable(wanted int) int {
	if c.limits.Lists == 0 {
		return wanted
	}
	return max(min(wanted, c.limits.Lists-c.listsRead), 0)
}

// NewLCDPartition repeats NewLCD until every node has a community. Each search
// starts from the uncovered node with most neighbours, with ties in an order
// drawn from run.Seed, and takes no covered node. It runs on one thread and reads
// g's lists where they are.
func NewLCDPartition(ctx context.Context, g Graph, run Run) (*Partition, error) {
	if _, remote := g.(Prefetcher); remote && !run.Stream {
		packed, err := Pack(ctx, g, run.Threads)
		if err != nil {
			return nil, err
		}
		g = packed
	}
	order, err := busiestFirst(ctx, g, run.Seed)
	if err != nil {
		return nil, err
	}
	labels, covered := make([]uint32, len(order)), 0
	c := &circle{localView: localView{ctx: ctx, graph: g, hidden: make([]bool, len(order))}}
	for i, seed := range order {
		if c.hidden[seed] {
			continue
		}
		if c.start(order[i : i+1]); c.err == nil {
			c.growNewLCD()
		}
		if c.err != nil {
			return nil, c.err
		}
		for _, s := range c.members {
			node := c.nodes[s].id
			labels[node], c.hidden[node] = seed, true
		}
		if covered += len(c.members); run.Progress != nil {
			run.Progress(float64(covered) / float64(len(order)))
		}
	}
	return &Partition{Labels: labels, Communities: renumber(labels), Converged: true}, ctx.Err()
}

func busiestFirst(ctx context.Context, g Graph, seed uint64) ([]NodeID, error) {
	if err := checkTotals(g.Totals()); err != nil {
		return nil, err
	}
	nodes := g.Totals().Nodes
	counts, most := make([]uint32, nodes), uint32(0)
	for node := range counts {
		degree, err := g.Degree(ctx, NodeID(node))
		if err == nil && node%4096 == 0 {
			err = ctx.Err()
		}
		if err != nil {
			return nil, err
		}
		counts[node] = uint32(min(max(degree.Count, 0), nodes))
		most = max(most, counts[node])
	}
	next := make([]int, most+2)
	for _, count := range counts {
		next[most-count+1]++
	}
	for i := range most + 1 {
		next[i+1] += next[i]
	}
	shuffled, order, draws := identity(nodes), make([]NodeID, nodes), diceFor(seed, 0)
	draws.shuffle(shuffled)
	for _, node := range shuffled {
		order[next[most-counts[node]]] = node
		next[most-counts[node]]++
	}
	return order, nil
}
