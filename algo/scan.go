package algo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
)

// maxNodes leaves one NodeID free, to stand for none.
const maxNodes = min(math.MaxUint32-1, math.MaxInt-1)

type readBlock func(ctx context.Context, from, to NodeID, block *Block) error

func isWeight(w float64) bool { return w > 0 && w <= math.MaxFloat64 }

func checkTotals(t Totals) error {
	switch {
	case t.Nodes < 0 || t.Nodes > maxNodes:
		return fmt.Errorf("a graph cannot have %d nodes", t.Nodes)
	case math.IsNaN(t.Weight) || math.IsInf(2*t.Weight, 0):
		return fmt.Errorf("the graph's total weight, %v, is out of range", t.Weight)
	}
	return nil
}

// arcsOf returns the arcs that a whole graph says it has, within reason.
func arcsOf(t Totals) int64 {
	n := float64(t.Nodes)
	return int64(max(0, min(2*float64(t.Pairs), n*(n-1), 1<<34)))
}

// loader turns the blocks of a graph that is not trusted into rows.
type loader struct {
	rows
	block Block
	// looped holds the loops that the last block had.
	looped []Arc
	// balance sums a hash of each arc, with the sign of its direction, so that it
	// comes to 0 over a graph in which every arc has its reverse.
	balance uint64
}

func (l *loader) load(ctx context.Context, read readBlock, nodes int, from, to NodeID) error {
	b := &l.block
	if err := read(ctx, from, to, b); err != nil {
		return err
	}
	if len(b.Start) != int(to-from)+1 || len(b.Weight) != 0 && len(b.Weight) != len(b.To) {
		return fmt.Errorf("nodes %d up to %d: the block's slices differ in length", from, to)
	}
	l.rows = rows{first: from, start: append(l.start[:0], 0), to: b.To[:0], weight: b.Weight[:0], unit: 1}
	l.looped, l.balance = l.looped[:0], 0
	for node := from; node < to; node++ {
		if err := l.takeList(node, nodes); err != nil {
			return fmt.Errorf("list of node %d: %w", node, err)
		}
	}
	l.dropEqualWeights()
	return nil
}

// takeList checks one list and closes it up, in place, without its loop.
func (l *loader) takeList(node NodeID, nodes int) error {
	b := &l.block
	lo, hi := b.Start[node-l.first], b.Start[node-l.first+1]
	if lo < 0 || lo > hi || hi > len(b.To) {
		return errors.New("it lies outside its block")
	}
	kept, least, balance := len(l.to), 0, l.balance
	for i := lo; i < hi; i++ {
		other, weight := b.To[i], 1.0
		if len(b.Weight) > 0 {
			weight = b.Weight[i]
		}
		switch {
		case int(other) >= nodes:
			return fmt.Errorf("neighbour %d is not in a graph of %d nodes", other, nodes)
		case int(other) < least:
			return fmt.Errorf("neighbour %d is repeated or out of order", other)
		case !isWeight(weight):
			return fmt.Errorf("edge %d-%d: weight %v is not a finite number above 0", node, other, weight)
		case other == node:
			l.looped = append(l.looped, Arc{To: node, Weight: weight})
		default:
			b.To[kept] = other
			if len(b.Weight) > 0 {
				b.Weight[kept] = weight
			}
			kept++
			balance += scramble(uint64(node)<<32|uint64(other)) - scramble(uint64(other)<<32|uint64(node))
		}
		least = int(other) + 1
	}
	l.to, l.start, l.balance = b.To[:kept], append(l.start, kept), balance
	l.weight = b.Weight[:min(kept, len(b.Weight))]
	return nil
}

func (r *rows) dropEqualWeights() {
	for _, w := range r.weight {
		if w != r.weight[0] {
			return
		}
	}
	if len(r.weight) > 0 {
		r.unit, r.weight = r.weight[0], nil
	}
}

// sum returns the weight of node's arcs.
func (r *rows) sum(node NodeID) float64 {
	to, weight := r.row(node)
	if weight == nil && r.unit == 1 {
		return float64(len(to))
	}
	// Adding one by one gives the same bits with a weight array and without.
	sum := 0.0
	for i := range to {
		sum += r.weightAt(weight, i)
	}
	return sum
}

// survey reads and checks a whole graph, a few blocks at a time, and hands the
// rows to keep in order.
func survey(ctx context.Context, nodes int, arcs int64, threads int, read readBlock, keep func(*rows)) (nodeWeights, Totals, error) {
	cut, workers := spansOf(nodes, arcs), workersFor(threads, arcs+int64(nodes))
	wave := make([]loader, waveFor(workers))
	weights, totals := nodeWeights{degree: make([]float64, nodes)}, Totals{Nodes: nodes}
	var balance uint64
	var arcsRead int64
	for done := 0; done < cut.count(); done += len(wave) {
		wave = wave[:min(len(wave), cut.count()-done)]
		err := forEach(ctx, workers, len(wave), func(_, i int) error {
			from, to := cut.at(done + i)
			if err := wave[i].load(ctx, read, nodes, from, to); err != nil {
				return err
			}
			for node := from; node < to; node++ {
				weights.degree[node] = wave[i].sum(node)
			}
			return nil
		})
		if err != nil {
			return weights, totals, err
		}
		for i := range wave {
			weights.addLoops(wave[i].looped)
			balance += wave[i].balance
			arcsRead += int64(len(wave[i].to))
			keep(&wave[i].rows)
		}
	}
	if balance != 0 {
		return weights, totals, errors.New("the graph is not undirected: some node lists a neighbour that does not list it")
	}
	totals.Pairs, totals.Weight = arcsRead/2, halfSum(weights.degree)
	return weights, totals, cmp.Or(ctx.Err(), checkTotals(totals))
}

func (w *nodeWeights) addLoops(loops []Arc) {
	for _, loop := range loops {
		if w.loops == nil {
			w.loops = make([]float64, len(w.degree))
		}
		w.loops[loop.To] = loop.Weight
		w.degree[loop.To] += 2 * loop.Weight
	}
}

// source is a graph to sweep: packed, or read again in each pass.
type source struct {
	nodes   int
	arcs    int64
	workers int
	// packed is nil when the lists come from read.
	packed *Packed
	read   readBlock
}

func (p *Packed) source(threads int) *source {
	return &source{nodes: p.totals.Nodes, arcs: int64(len(p.to)), workers: p.workers(threads), packed: p}
}

// openSource packs g, unless run asks to stream it, it can be streamed, and it
// is large.
func openSource(ctx context.Context, g Graph, run Run) (*source, error) {
	totals := g.Totals()
	blocks, streams := g.(BlockReader)
	if _, packed := g.(*Packed); packed || !streams || !run.Stream || !isLarge(totals.Nodes, arcsOf(totals)) {
		p, err := Pack(ctx, g, run.Threads)
		if err != nil {
			return nil, err
		}
		return p.source(run.Threads), nil
	}
	if err := checkTotals(totals); err != nil {
		return nil, err
	}
	s := &source{nodes: totals.Nodes, arcs: arcsOf(totals), read: blocks.ReadBlock}
	s.workers = workersFor(run.Threads, s.arcs+int64(s.nodes))
	return s, ctx.Err()
}

// rows returns rows that include the nodes in [from, to). They hold until the
// loader's next use.
func (s *source) rows(ctx context.Context, l *loader, from, to NodeID) (*rows, error) {
	if s.packed != nil {
		return &s.packed.rows, nil
	}
	return &l.rows, l.load(ctx, s.read, s.nodes, from, to)
}

// each passes over the graph once, in parallel.
func (s *source) each(ctx context.Context, do func(worker int, r *rows, from, to NodeID)) error {
	loaders := make([]loader, s.workers)
	return spansOf(s.nodes, s.arcs).each(ctx, s.workers, func(worker int, from, to NodeID) error {
		r, err := s.rows(ctx, &loaders[worker], from, to)
		if err == nil {
			do(worker, r, from, to)
		}
		return err
	})
}

// weights returns the degrees, loops and totals, which costs a streamed graph a
// pass.
func (s *source) weights(ctx context.Context) (nodeWeights, Totals, error) {
	if s.packed != nil {
		return s.packed.nodeWeights, s.packed.totals, nil
	}
	return survey(ctx, s.nodes, s.arcs, s.workers, s.read, func(*rows) {})
}
