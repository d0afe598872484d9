package kith

import (
	"context"
	"errors"
	"fmt"

	"github.com/kithdb/kith/plugin"
)

// yielder takes one row of a procedure.
type yielder = func(row ...any) error

// onTx adapts a built-in procedure, which needs more of the database than Env shows.
func onTx(call func(*Tx, plugin.Args, yielder) error) func(context.Context, plugin.Env, plugin.Args, yielder) error {
	return func(_ context.Context, env plugin.Env, args plugin.Args, yield yielder) error {
		own, ok := env.(*procedureEnv)
		if !ok {
			return errors.New("it needs the Env of a statement that Query runs")
		}
		return call(own.tx, args, yield)
	}
}

func init() {
	column := func(name string, t plugin.Type) plugin.Column { return plugin.Column{Name: name, Type: t} }
	node, community := column("node", plugin.TypeNode), column("community", plugin.TypeInt)
	name, doc := column("name", plugin.TypeString), column("doc", plugin.TypeString)
	conductance, modularity := column("conductance", plugin.TypeFloat), column("modularity", plugin.TypeFloat)
	options := plugin.Arg{Name: "options", Type: plugin.TypeMap, Optional: true}
	labelling := plugin.Arg{Name: "labelling", Type: plugin.TypeString}

	for _, p := range []plugin.Procedure{{
		Name: "community.local", Call: onTx(localProcedure),
		Doc:  "The members of the community around a node, or around a list of nodes, firmest first.",
		Args: []plugin.Arg{{Name: "from", Type: plugin.TypeNodes}, options},
		Columns: []plugin.Column{
			node, column("firmness", plugin.TypeFloat), conductance, column("weak", plugin.TypeBool), column("truncated", plugin.TypeBool),
		},
	}, {
		Name: "community.detect", Call: onTx(detectProcedure),
		Doc:     "Every node with its community, from a partition of the whole graph. The option write stores it as a labelling.",
		Args:    []plugin.Arg{options},
		Columns: []plugin.Column{node, community, column("outputs", plugin.TypeMap), modularity, column("converged", plugin.TypeBool)},
	}, {
		Name: "community.list", Call: onTx(listProcedure),
		Doc:  "The communities of a labelling, largest first.",
		Args: []plugin.Arg{labelling},
		Columns: []plugin.Column{
			community, column("size", plugin.TypeInt), conductance, column("volume", plugin.TypeFloat), column("internal", plugin.TypeFloat),
		},
	}, {
		Name: "community.members", Call: onTx(membersProcedure),
		Doc:     "The members of one community of a labelling.",
		Args:    []plugin.Arg{labelling, {Name: "community", Type: plugin.TypeInt}},
		Columns: []plugin.Column{node},
	}, {
		Name: "community.labellings", Call: onTx(labellingsProcedure),
		Doc: "The stored labellings.",
		Columns: []plugin.Column{
			name, column("method", plugin.TypeString), column("params", plugin.TypeMap), column("communities", plugin.TypeInt), modularity,
			column("live", plugin.TypeBool), column("stale", plugin.TypeBool), column("pending", plugin.TypeBool),
		},
	}, {
		Name: "community.methods", Call: onTx(methodsProcedure),
		Doc:     "The registered methods, each of the kind detect or local, with the range of each parameter.",
		Columns: []plugin.Column{name, column("kind", plugin.TypeString), doc, column("params", plugin.TypeMap)},
	}, {
		Name: "kith.procedures", Call: onTx(proceduresProcedure),
		Doc:     "The registered procedures.",
		Columns: []plugin.Column{name, column("signature", plugin.TypeString), doc},
	}, {
		Name: "kith.stats", Call: onTx(statsProcedure),
		Doc: "The numbers of nodes and edges, in all and by label, edge type and property.",
		Columns: []plugin.Column{
			column("nodes", plugin.TypeInt), column("edges", plugin.TypeInt),
			column("labels", plugin.TypeMap), column("types", plugin.TypeMap), column("properties", plugin.TypeMap),
		},
	}} {
		plugin.RegisterProcedure(p)
	}
}

// yieldEach yields one row for each item.
func yieldEach[T any](items []T, yield yielder, row func(i int, item T) []any) error {
	for i, item := range items {
		if err := yield(row(i, item)...); err != nil {
			return err
		}
	}
	return nil
}

func localProcedure(tx *Tx, args plugin.Args, yield yielder) error {
	keys := args.Keys("from")
	if len(keys) == 0 {
		return fmt.Errorf("%w: from is an empty list", ErrBadParam)
	}
	options, err := localCallOptions(args.Map("options"))
	if err != nil {
		return err
	}
	found, err := tx.Local(keys[0], append(options, Together(keys[1:]...))...)
	if err != nil {
		return err
	}
	tx.store.PrefetchKeys(found.Members...)
	return yieldEach(found.Members, yield, func(i int, key string) []any {
		return []any{key, found.Firmness[i], found.Conductance, found.Weak, found.Truncated}
	})
}

func detectProcedure(tx *Tx, args plugin.Args, yield yielder) error {
	options, err := detectCallOptions(args.Map("options"))
	if err != nil {
		return err
	}
	result, err := tx.Detect(options...)
	if err != nil {
		return err
	}
	outputs := map[string]any{}
	for a := range result.Assignments() {
		for i, name := range result.Outputs {
			outputs[name] = a.Outputs[i]
		}
		if err := yield(a.Node, a.Community, outputs, result.Modularity, result.Converged); err != nil {
			return err
		}
	}
	return nil
}

func listProcedure(tx *Tx, args plugin.Args, yield yielder) error {
	communities, err := tx.Communities(args.String("labelling"))
	if err != nil {
		return err
	}
	return yieldEach(communities, yield, func(_ int, c Community) []any { return []any{c.ID, c.Size, c.Conductance, c.Volume, c.Internal} })
}

func membersProcedure(tx *Tx, args plugin.Args, yield yielder) error {
	keys, err := tx.Members(args.String("labelling"), args.Int("community"))
	if err != nil && !errors.Is(err, ErrCommunityNotFound) {
		return err
	}
	tx.store.PrefetchKeys(keys...)
	return yieldEach(keys, yield, func(_ int, key string) []any { return []any{key} })
}

func labellingsProcedure(tx *Tx, _ plugin.Args, yield yielder) error {
	labellings, err := tx.store.Labellings()
	if err != nil {
		return err
	}
	return yieldEach(labellings, yield, func(_ int, l Labelling) []any {
		return []any{l.Name, l.Method, l.Params, l.Communities, l.Modularity, l.Live, l.Stale, l.Pending}
	})
}

func methodsProcedure(_ *Tx, _ plugin.Args, yield yielder) error {
	row := func(name, kind, doc string, params []plugin.Param) []any {
		ranges := map[string]string{}
		for _, p := range params {
			ranges[p.Name] = p.Range()
		}
		return []any{name, kind, doc, ranges}
	}
	err := yieldEach(plugin.Detectors(), yield, func(_ int, d plugin.Detector) []any { return row(d.Name, "detect", d.Doc, d.Params) })
	if err != nil {
		return err
	}
	return yieldEach(plugin.Locals(), yield, func(_ int, l plugin.Local) []any { return row(l.Name, "local", l.Doc, l.Params) })
}

func proceduresProcedure(_ *Tx, _ plugin.Args, yield yielder) error {
	return yieldEach(plugin.Procedures(), yield, func(_ int, p plugin.Procedure) []any { return []any{p.Name, p.String(), p.Doc} })
}

func statsProcedure(tx *Tx, _ plugin.Args, yield yielder) error {
	stats, err := tx.Stats()
	if err != nil {
		return err
	}
	return yield(stats.Nodes, stats.Edges, stats.Labels, stats.Types, stats.Properties)
}
