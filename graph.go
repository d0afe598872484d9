package kith

import (
	"context"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/detect"
)

// Graph is the stored graph as methods see it, for the functions of package
// algo. It is an algo.BlockReader, valid until its Tx changes the graph or ends.
type Graph struct {
	tx    *Tx
	dense *detect.Dense
}

// Graph returns a view of the graph, with its nodes numbered from 0.
func (tx *Tx) Graph(options ...Option) (*Graph, error) {
	s, err := gather(callGraph, "Graph", options)
	if err != nil {
		return nil, err
	}
	if err := tx.store.CheckView(s.view); err != nil {
		return nil, err
	}
	dense, err := detect.NewDense(tx.store.Context(), tx.store, s.view)
	if err != nil {
		return nil, err
	}
	return &Graph{tx, dense}, nil
}

// Number returns the number of the node with a key.
func (g *Graph) Number(key string) (algo.NodeID, error) {
	id, err := g.tx.store.Lookup(key)
	if err != nil {
		return 0, err
	}
	return g.dense.Number(id), nil
}

// Key returns the key of a node.
func (g *Graph) Key(node algo.NodeID) (string, error) {
	if err := g.dense.Check(node); err != nil {
		return "", err
	}
	return g.tx.store.Key(g.dense.ID(node)), g.tx.store.Err()
}

// Totals implements algo.Graph.
func (g *Graph) Totals() algo.Totals { return g.dense.Totals() }

// Neighbors implements algo.Graph.
func (g *Graph) Neighbors(ctx context.Context, node algo.NodeID, buf []algo.Arc) ([]algo.Arc, error) {
	return g.dense.Neighbors(ctx, node, buf)
}

// Degree implements algo.Graph.
func (g *Graph) Degree(ctx context.Context, node algo.NodeID) (algo.Degree, error) {
	return g.dense.Degree(ctx, node)
}

// ReadBlock implements algo.BlockReader.
func (g *Graph) ReadBlock(ctx context.Context, from, to algo.NodeID, block *algo.Block) error {
	return g.dense.ReadBlock(ctx, from, to, block)
}
