package kith

import (
	"cmp"
	"iter"
	"slices"

	"github.com/kithdb/kith/store"
)

// exportedGraph is the graph, or one community of it, as the writers read it.
type exportedGraph struct {
	tx      *store.Tx
	members []store.NodeID // in order; nil for the whole graph

	// What the last passes met.
	nodes int
	edges int64
	ends  idSet
}

func (tx *Tx) exported(s exportSettings) (*exportedGraph, error) {
	g := &exportedGraph{tx: tx.store}
	if !s.limited {
		return g, nil
	}
	if _, err := tx.Members(s.labelling, s.community); err != nil {
		return nil, err
	}
	g.members = slices.Collect(tx.store.Members(s.labelling, s.community))
	return g, tx.store.Err()
}

// each visits the nodes in runs, each of which a remote store fetches at once.
func (g *exportedGraph) each(links bool, visit func(run []store.NodeID) error) error {
	const runLength = 512
	ids := g.tx.IDs()
	if g.members != nil {
		ids = slices.Values(g.members)
	}
	for run := range inRuns(ids, runLength) {
		g.tx.Prefetch(run, links)
		if err := cmp.Or(visit(run), g.tx.Err()); err != nil {
			return err
		}
	}
	return g.tx.Err()
}

// inRuns yields the items of seq in slices of up to size, which it reuses.
func inRuns[T any](seq iter.Seq[T], size int) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		var run []T
		for item := range seq {
			if run = append(run, item); len(run) == size {
				if !yield(run) {
					return
				}
				run = run[:0]
			}
		}
		if len(run) > 0 {
			yield(run)
		}
	}
}

func (g *exportedGraph) EachNode(visit func(Node) error) error {
	g.nodes = 0
	return g.each(false, func(run []store.NodeID) error {
		g.nodes += len(run)
		for _, id := range run {
			if err := visit(g.tx.NodeByID(id)); err != nil {
				return err
			}
		}
		return nil
	})
}

func (g *exportedGraph) EachEdge(visit func(Edge) error) error {
	const runLength = 4096
	g.edges = 0
	return g.each(true, func(ids []store.NodeID) error {
		for links := range inRuns(g.linksFrom(ids), runLength) {
			g.tx.PrefetchLinks(links)
			g.edges += int64(len(links))
			for _, link := range links {
				g.ends.add(link.From)
				g.ends.add(link.To)
				if err := visit(g.tx.EdgeOf(link)); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (g *exportedGraph) linksFrom(ids []store.NodeID) iter.Seq[store.Link] {
	return func(yield func(store.Link) bool) {
		for _, id := range ids {
			for link := range g.tx.Links(id, Outgoing) {
				if _, within := slices.BinarySearch(g.members, link.To); (within || g.members == nil) && !yield(link) {
					return
				}
			}
		}
	}
}

// idSet counts distinct ids, with a bit for each.
type idSet struct {
	bits  []uint64
	count int
}

func (s *idSet) add(id store.NodeID) {
	word, bit := int(id/64), uint64(1)<<(id%64)
	if word >= len(s.bits) {
		s.bits = append(s.bits, make([]uint64, word+1-len(s.bits))...)
	}
	if s.bits[word]&bit == 0 {
		s.bits[word] |= bit
		s.count++
	}
}
