package algo

import "context"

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
		coarse.extendFor(wave, count, len(fine.to))
		err = forEach(ctx, workers, len(wave), func(_, i int) error {
			from, _ := cut.at(done + i)
			copy(coarse.to[coarse.start[from]:], wave[i].to)
			copy(coarse.weight[coarse.start[from]:], wave[i].weight)
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return coarse, nil
}

func (c *coarsener) blank(nodes int) *Packed {
	c.spare[0], c.spare[1] = c.spare[1], c.spare[0]
	if c.spare[0] == nil {
		c.spare[0] = &Packed{}
	}
	p := c.spare[0]
	p.start, p.to, p.weight = resized(p.start, nodes+1)[:1], p.to[:0], p.weight[:0]
	p.start[0] = 0
	p.degree = resized(p.degree, nodes)
	return p
}

// sumGroups writes the rows and degrees of the coarse nodes in [from, to).
func (c *coarsener) sumGroups(ctx context.Context, t *tally, fine *Packed, labels []uint32, degree []float64, out *rows, from, to NodeID) error {
	out.start, out.to, out.weight = out.start[:0], out.to[:0], out.weight[:0]
	view := labelView{shared: labels}
	t.prefetch(&fine.rows, c.groups.within(from, to))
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

// extendFor makes the place for a wave of rows, on the way to the given number of
// nodes. It allows for the rest at the same rate, up to mostArcs.
func (r *rows) extendFor(wave []paddedRows, nodes, mostArcs int) {
	arcs := len(r.to)
	for i := range wave {
		for _, end := range wave[i].start {
			r.start = append(r.start, arcs+end)
		}
		arcs += len(wave[i].to)
	}
	if arcs > cap(r.to) {
		room := arcs + int(1.2*float64(arcs)*float64(nodes+1-len(r.start))/float64(len(r.start)-1))
		if 3*room > 2*mostArcs {
			// Growing holds the old rows beside the new, so large ones must not grow again.
			room = mostArcs
		}
		r.to, r.weight = append(make([]NodeID, 0, room), r.to...), append(make([]float64, 0, room), r.weight...)
	}
	r.to, r.weight = r.to[:arcs], r.weight[:arcs]
}
