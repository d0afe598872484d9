package algo

import "context"

// refiner is the step that sets Leiden apart from Louvain. It rebuilds each
// community from single nodes, into parts that are connected, so that the next
// level can move a part without the rest.
type refiner struct {
	communities grouping
	// rank is each node's index in communities.members. One look at it tells
	// whether a neighbour is in the community, and which member it is.
	rank []uint32
	// founders runs beside communities.members, with the rank of the member that
	// began each one's part.
	founders []uint32
	workers  []partMaker
}

// partMaker refines one community at a time. It numbers the members from 0, and
// names a part after the member that began it.
type partMaker struct {
	tally
	order, part []uint32
	volume      []float64
	joined      []bool
	_           [128]byte
}

// refine takes dense labels and returns those of the parts, with their number. A
// community's parts are numbered in a row, which keeps them close in memory.
func (r *refiner) refine(ctx context.Context, g *Packed, labels []uint32, count int, rate float64, seed uint64, workers int) ([]uint32, int, error) {
	r.communities.fill(labels, count)
	r.rank, r.founders = resized(r.rank, len(labels)), resized(r.founders, len(labels))
	for rank, node := range r.communities.members {
		r.rank[node] = uint32(rank)
	}
	r.workers = atLeast(r.workers, workers)
	err := spansOf(count, int64(len(g.to))).each(ctx, workers, func(worker int, from, to uint32) error {
		r.workers[worker].prefetch(&g.rows, r.communities.within(from, to))
		for community := from; community < to; community++ {
			err := r.split(ctx, &r.workers[worker], g, community, rate, diceFor(seed, uint64(community)))
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, 0, err
	}
	parts, partCount := r.rank, renumber(r.founders)
	for rank, node := range r.communities.members {
		parts[node] = r.founders[rank]
	}
	return parts, partCount, nil
}

// split lets each member that is still by itself, in random order, join the part
// that raises modularity most.
func (r *refiner) split(ctx context.Context, m *partMaker, g *Packed, community uint32, rate float64, d dice) error {
	members, first := r.communities.of(community), r.communities.start[community]
	m.begin(g, members)
	d.shuffle(m.order)
	for i, member := range m.order {
		if i%1024 == 1023 && ctx.Err() != nil {
			return ctx.Err()
		}
		if m.joined[member] {
			continue
		}
		node := members[member]
		m.tallyParts(&g.rows, node, r.rank, first)
		if pick := priceNode(rate, g.degree[node]).best(&m.tally, m.volume, 0); pick != Stay {
			part := m.labels[pick]
			m.part[member], m.joined[part] = part, true
			m.volume[part] += g.degree[node]
		}
	}
	for member, part := range m.part {
		r.founders[int(first)+member] = first + part
	}
	return nil
}

func (m *partMaker) begin(g *Packed, members []NodeID) {
	n := len(members)
	m.order, m.part, m.volume, m.joined = refill(m.order, n), refill(m.part, n), resized(m.volume, n), resized(m.joined, n)
	clear(m.joined)
	for member, node := range members {
		m.volume[member] = g.degree[node]
	}
}

// tallyParts sums node's arcs into each part of the community that begins at the
// given rank.
func (m *partMaker) tallyParts(r *rows, node NodeID, rank []uint32, first uint32) {
	m.reset(alone)
	to, weight := r.row(node)
	labels, weights := m.room(len(to))
	inside, size := 0, uint32(len(m.part))
	for i, other := range to {
		member := rank[other] - first
		labels[inside], weights[inside] = member, r.weightAt(weight, i)
		inside += one(member < size)
	}
	for i, member := range labels[:inside] {
		labels[i] = m.part[member]
	}
	m.keep(inside)
	m.merge(len(m.part))
}
