package algo

import (
	"context"
	"slices"
)

// coarsener turns each group of nodes into one node.
type coarsener struct {
	groups  grouping
	tallies []paddedTally
	pieces  []paddedRows
	// spare holds the last two coarse graphs, the older of which is overwritten.
	spare [2]*Packed
}

type paddedTally struct {
	tally
	_ [128]byte
}

type paddedRows struct {
	rows
	_ [128]byte
}

// coarsen returns the graph whose nodes are the dense labels of fine, with the
// weights between them and their degrees summed. Its rows are not sorted and it
// has no loops, as no move depends on either. It lasts until the call after next.
func (c *coarsener) coarsen(ctx context.Context, fine *Packed, labels []uint32, count, workers int) (*Packed, error) {
	c.groups.fill(labels, count)
	coarse := c.blank(count)
	coarse.totals = Totals{Nodes: count, Pairs: fine.totals.Pairs, Weight: fine.totals.Weight}
	c.tallies, c.pieces = atLeast(c.tallies, workers), atLeast(c.pieces, waveFor(workers))
	cut := spansOf(count, int64(len(fine.to)))
	for done := 0; done < cut.count(); done += len(c.pieces) {
		wave := c.pieces[:min(len(c.pieces), cut.count()-done)]
		err := forEach(ctx, workers, len(wave), func(worker, i int) error {
			from, to := cut.at(done + i)
			return c.sumGroups(ctx, &c.tallies[worker].tally, fine, labels, coarse.degree, &wave[i].rows, from, to)
		})
		if err != nil {
			return nil, err
		}
		coarse.appendWave(wave, count, len(fine.to))
	}
	return coarse, nil
}

func (c *coarsener) blank(nodes int) *Packed {
	c.spare[0], c.spare[1] = c.spare[1], c.spare[0]
	if c.spare[0] == nil {
		c.spare[0] = &Packed{}
	}
	p := c.spare[0]
	p.start, p.to, p.weight = append(resized(p.start, nodes+1)[:0], 0), p.to[:0], p.weight[:0]
	p.degree = resized(p.degree, nodes)
	return p
}

// sumGroups writes the rows and degrees of the coarse nodes in [from, to).
func (c *coarsener) sumGroups(ctx context.Context, t *tally, fine *Packed, labels []uint32, degree []float64, out *rows, from, to NodeID) error {
	out.start, out.to, out.weight = out.start[:0], out.to[:0], out.weight[:0]
	view := labelView{shared: labels}
	for group := from; group < to; group++ {
		t.reset(group)
		volume, mergeAt := 0.0, 1<<14
		for i, node := range c.groups.of(group) {
			if i%1024 == 1023 && ctx.Err() != nil {
				return ctx.Err()
			}
			t.add(&fine.rows, node, &view)
			volume += fine.degree[node]
			// Merging on the way keeps a huge group's tally small.
			if len(t.labels) > mergeAt {
				t.merge(len(degree))
				mergeAt = max(mergeAt, 4*len(t.labels))
			}
		}
		t.merge(len(degree))
		out.to, out.weight = append(out.to, t.labels...), append(out.weight, t.weights...)
		out.start, degree[group] = append(out.start, len(out.to)), volume
	}
	return nil
}

// appendWave appends rows on the way to the given number of nodes. It makes room
// for the rest at the same rate, up to mostArcs, to spare copying them all again.
func (r *rows) appendWave(wave []paddedRows, nodes, mostArcs int) {
	arcs, done := len(r.to), len(r.start)-1
	for i := range wave {
		arcs, done = arcs+len(wave[i].to), done+len(wave[i].start)
	}
	if arcs > min(cap(r.to), cap(r.weight)) {
		more := min(mostArcs, int(1.1*float64(arcs)*float64(nodes)/float64(done))) - len(r.to)
		r.to, r.weight = slices.Grow(r.to, more), slices.Grow(r.weight, more)
	}
	for i := range wave {
		for _, end := range wave[i].start {
			r.start = append(r.start, len(r.to)+end)
		}
		r.to, r.weight = append(r.to, wave[i].to...), append(r.weight, wave[i].weight...)
	}
}
