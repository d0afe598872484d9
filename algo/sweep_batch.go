package algo

import "context"

const (
	// leastBatches keeps the share of a node's neighbours that decide at the same
	// time as it, unseen, to a sixteenth.
	leastBatches = 16
	// mostStretches bounds the memory that a batch holds.
	mostStretches = 128
)

// stretch is a run of consecutive nodes, and what a worker decided for it.
type stretch struct {
	dice  dice
	steps []step
	// linked counts the nodes that were visited and have neighbours.
	linked, unsettled int
	rows              *rows
	loader            loader
	_                 [128]byte
}

// stretchesOf cuts a large graph finely enough for every batch to be shared out.
func stretchesOf(nodes int, arcs int64) spans {
	cut := spansOf(nodes, arcs)
	for cut.width > 1 && cut.count() < 16*leastBatches {
		cut.width /= 2
	}
	return cut
}

func (s *sweeper) sweepInBatches(ctx context.Context, progress meter) (unsettled int, err error) {
	cut := stretchesOf(s.src.nodes, s.src.arcs)
	s.order = refill(s.order, cut.count())
	s.dice.shuffle(s.order)
	size := min(max(cut.count()/leastBatches, 1), mostStretches)
	s.batch = atLeast(s.batch, size)
	for i := range s.visitors {
		s.visitors[i].woken = resized(s.visitors[i].woken, len(s.awake))
		clear(s.visitors[i].woken)
	}
	seed, linked := s.dice.next(), 0
	for done := 0; done < len(s.order); done += size {
		taken := s.order[done:min(done+size, len(s.order))]
		err := forEach(ctx, s.src.workers, len(taken), func(worker, i int) error {
			from, to := cut.at(int(taken[i]))
			s.batch[i].dice = diceFor(seed, uint64(from))
			return s.propose(ctx, &s.visitors[worker], &s.batch[i], from, to)
		})
		if err != nil {
			return 0, err
		}
		for i := range taken {
			unsettled += s.commit(&s.batch[i])
			linked += s.batch[i].linked
		}
		progress.at(float64(done+len(taken)) / float64(len(s.order)))
	}
	s.linked = max(s.linked, linked)
	s.crowded = unsettled > s.linked/2
	s.gatherWoken()
	return unsettled, nil
}

// gatherWoken leaves awake the nodes that any worker woke.
func (s *sweeper) gatherWoken() {
	clear(s.awake)
	for i := range s.visitors {
		for word, woken := range s.visitors[i].woken {
			s.awake[word] |= woken
		}
	}
}

// propose decides the nodes in [from, to) that are awake, in random order.
func (s *sweeper) propose(ctx context.Context, v *visitor, out *stretch, from, to NodeID) (err error) {
	out.steps, out.linked, out.unsettled = out.steps[:0], 0, 0
	if v.nodes = s.awake.appendRange(v.nodes[:0], from, to); len(v.nodes) == 0 {
		return nil
	}
	if out.rows, err = s.src.rows(ctx, &out.loader, from, to); err != nil {
		return err
	}
	for _, node := range v.nodes {
		out.linked += one(out.rows.count(node) > 0)
	}
	v.prefetch(out.rows, v.nodes)
	out.dice.shuffle(v.nodes)
	v.view = labelView{shared: s.labels, first: from, fresh: v.view.fresh[:0]}
	if s.exact {
		s.findMovers(v, out)
		return nil
	}
	v.view.fresh = append(v.view.fresh, s.labels[from:to]...)
	for _, node := range v.nodes {
		decided := v.decide(s.rule, out.rows, node, &out.dice)
		out.unsettled += one(decided.unsettled)
		// A node that moves looks again, as a neighbour may have moved unseen.
		if decided.restless || decided.pick != Stay {
			v.woken.add(node)
		}
		if decided.pick == Stay {
			continue
		}
		next := v.step(node, decided.pick)
		out.steps = append(out.steps, next)
		if next.to != alone {
			v.view.fresh[node-from] = next.to
		}
		v.wake(out.rows, node, next.to, v.woken)
	}
	return nil
}

// findMovers lists the nodes that may want to move, as steps without a target.
func (s *sweeper) findMovers(v *visitor, out *stretch) {
	for _, node := range v.nodes {
		if s.crowded || v.decide(s.rule, out.rows, node, &out.dice).pick != Stay {
			out.steps = append(out.steps, step{node: node})
		}
	}
}

// commit applies a stretch's steps and returns how many nodes were unsettled.
func (s *sweeper) commit(in *stretch) int {
	for i := range in.steps {
		if next := &in.steps[i]; s.exact {
			in.unsettled += one(s.visit(in.rows, next.node, s.visitors[0].woken))
		} else if s.rule.apply(next) {
			s.labels[next.node] = next.to
		}
	}
	return in.unsettled
}
