package plugintest

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/kithdb/kith/algo"
)

// watched is a plain Graph that counts what is read, and can fail on purpose. It
// ignores the context, so that a method has to look at it itself.
type watched struct {
	graph *algo.Packed
	// onCall, if set, is given each call's number, from 1, and may fail it.
	onCall func(call int) error

	mu          sync.Mutex
	calls, arcs int
	lists       map[algo.NodeID]bool
}

func watch(g *algo.Packed) *watched { return &watched{graph: g, lists: map[algo.NodeID]bool{}} }

func (w *watched) note(arcs int, lists ...algo.NodeID) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.calls++
	w.arcs += arcs
	for _, node := range lists {
		w.lists[node] = true
	}
	if w.onCall == nil {
		return nil
	}
	return w.onCall(w.calls)
}

// work is the number of calls and of arcs handed out.
func (w *watched) work() int { return w.calls + w.arcs }

func (w *watched) Totals() algo.Totals { return w.graph.Totals() }

func (w *watched) Degree(ctx context.Context, node algo.NodeID) (algo.Degree, error) {
	if err := w.note(0); err != nil {
		return algo.Degree{}, err
	}
	return w.graph.Degree(context.WithoutCancel(ctx), node)
}

func (w *watched) Neighbors(ctx context.Context, node algo.NodeID, buf []algo.Arc) ([]algo.Arc, error) {
	arcs, err := w.graph.Neighbors(context.WithoutCancel(ctx), node, buf)
	if err = errors.Join(err, w.note(len(arcs)-len(buf), node)); err != nil {
		return nil, err
	}
	return arcs, nil
}

type watchedBlocks struct{ *watched }

func (w watchedBlocks) ReadBlock(ctx context.Context, from, to algo.NodeID, block *algo.Block) error {
	if err := w.graph.ReadBlock(context.WithoutCancel(ctx), from, to, block); err != nil {
		return err
	}
	return w.note(len(block.To))
}

type watchedRemote struct{ *watched }

func (w watchedRemote) Prefetch(context.Context, []algo.NodeID) error { return w.note(0) }

// face presents a watched graph through one of the interfaces.
type face struct {
	name string
	of   func(*watched) algo.Graph
}

var (
	plainFace  = face{"a plain Graph", func(w *watched) algo.Graph { return w }}
	blocksFace = face{"a BlockReader", func(w *watched) algo.Graph { return watchedBlocks{w} }}
	remoteFace = face{"a Prefetcher", func(w *watched) algo.Graph { return watchedRemote{w} }}
)

var errInjected = errors.New("the graph failed on purpose")

// checkFailures fails the first call of a run, the last and some between, one at
// a time, and expects each error back.
func checkFailures(g *algo.Packed, f face, run func(algo.Graph) error) error {
	clean := watch(g)
	if err := run(f.of(clean)); err != nil {
		return err
	}
	for _, failing := range []int{1, 2, 3, clean.calls / 3, clean.calls / 2, clean.calls} {
		w := watch(g)
		w.onCall = func(call int) error {
			if call == failing {
				return errInjected
			}
			return nil
		}
		if err := run(f.of(w)); failing >= 1 && w.calls >= failing && !errors.Is(err, errInjected) {
			return fmt.Errorf("%s failed call %d of %d, but the method's error is %v", f.name, failing, clean.calls, describe(err))
		}
	}
	return nil
}

// checkCancel cancels a run during its first call to the graph.
func checkCancel(ctx context.Context, g *algo.Packed, f face, run func(context.Context, algo.Graph) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	w := watch(g)
	w.onCall = func(int) error {
		cancel()
		return nil
	}
	if err := run(ctx, f.of(w)); !errors.Is(err, context.Canceled) {
		return fmt.Errorf("cancelled while reading %s, but the method's error is %v", f.name, describe(err))
	}
	return nil
}

// checkHubWork bounds the reading on graphs with hubs. Reading a hub's list once
// for each leaf would take thousands of passes.
func checkHubWork(f face, run func(algo.Graph) error) error {
	const mostPasses = 200
	for count := 1; count <= 2; count++ {
		for _, leaves := range hubSizes() {
			s := hubs(count, leaves)
			w := watch(s.graph())
			w.onCall = func(int) error {
				if w.work() > mostPasses*2*len(s.edges) {
					return fmt.Errorf("the method has read the graph more than %d times over", mostPasses)
				}
				return nil
			}
			if err := run(f.of(w)); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
		}
	}
	return nil
}

func describe(err error) string {
	if err == nil {
		return "nil"
	}
	return fmt.Sprintf("%q", err.Error())
}

// region is the part of a graph on its first nodes.
type region struct {
	algo.Graph
	nodes int
}

func (r region) Totals() algo.Totals {
	totals := r.Graph.Totals()
	totals.Nodes = r.nodes
	return totals
}

func (r region) Neighbors(ctx context.Context, node algo.NodeID, buf []algo.Arc) ([]algo.Arc, error) {
	arcs, err := r.Graph.Neighbors(ctx, node, buf)
	for len(arcs) > len(buf) && int(arcs[len(arcs)-1].To) >= r.nodes {
		arcs = arcs[:len(arcs)-1]
	}
	return arcs, err
}

// spread numbers a graph's nodes far apart, in the same order, up to the largest
// NodeID.
type spread struct{ algo.Graph }

const spreadStep = 1 << 16

func (s spread) first() algo.NodeID {
	return ^algo.NodeID(0) - algo.NodeID(s.Totals().Nodes-1)*spreadStep
}

func (s spread) outer(node algo.NodeID) algo.NodeID { return s.first() + node*spreadStep }

func (s spread) inner(node algo.NodeID) algo.NodeID { return (node - s.first()) / spreadStep }

func (s spread) Degree(ctx context.Context, node algo.NodeID) (algo.Degree, error) {
	return s.Graph.Degree(ctx, s.inner(node))
}

func (s spread) Neighbors(ctx context.Context, node algo.NodeID, buf []algo.Arc) ([]algo.Arc, error) {
	arcs, err := s.Graph.Neighbors(ctx, s.inner(node), buf)
	for i := len(buf); i < len(arcs); i++ {
		arcs[i].To = s.outer(arcs[i].To)
	}
	return arcs, err
}
