package kith

import (
	"context"
	"fmt"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/plugin"
)

// procedureEnv is the plugin.Env of one CALL clause, during which the graph
// does not change.
type procedureEnv struct {
	tx *Tx
	// graphs holds each view that was asked for, so that a call for each row
	// numbers the nodes once.
	graphs map[string]*Graph
	// numbering is any of them.
	numbering *Graph
}

func (e *procedureEnv) Graph(_ context.Context, view plugin.View) (algo.Graph, error) {
	name := fmt.Sprintf("%q %t", view.Types, view.Unweighted)
	if g, ok := e.graphs[name]; ok {
		return g, nil
	}
	options := []Option{Types(view.Types...)}
	if view.Unweighted {
		options = append(options, Unweighted())
	}
	g, err := e.tx.Graph(options...)
	if err != nil {
		return nil, err
	}
	if e.graphs == nil {
		e.graphs = map[string]*Graph{}
	}
	e.graphs[name], e.numbering = g, g
	return g, nil
}

func (e *procedureEnv) number(ctx context.Context) (err error) {
	if e.numbering == nil {
		_, err = e.Graph(ctx, plugin.View{})
	}
	return err
}

func (e *procedureEnv) ID(ctx context.Context, key string) (algo.NodeID, error) {
	if err := e.number(ctx); err != nil {
		return 0, err
	}
	return e.numbering.Number(key)
}

func (e *procedureEnv) Key(ctx context.Context, node algo.NodeID) (string, error) {
	if err := e.number(ctx); err != nil {
		return "", err
	}
	return e.numbering.Key(node)
}
