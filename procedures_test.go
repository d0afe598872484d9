package kith_test

import (
	"context"
	"errors"
	"runtime"
	"testing"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/plugin"
)

func init() {
	plugin.RegisterProcedure(plugin.Procedure{
		Name: "test.neighbours", Doc: "A node's neighbours in a view.",
		Args:    []plugin.Arg{{Name: "of", Type: plugin.TypeNode}, {Name: "type", Type: plugin.TypeString}},
		Columns: []plugin.Column{{Name: "nodes", Type: plugin.TypeNodes}, {Name: "degree", Type: plugin.TypeFloat}},
		Call: func(ctx context.Context, env plugin.Env, args plugin.Args, yield func(...any) error) error {
			node, err := env.ID(ctx, args.Key("of"))
			if err != nil {
				return err
			}
			g, err := env.Graph(ctx, plugin.View{Types: []string{args.String("type")}})
			if err != nil {
				return err
			}
			arcs, err := g.Neighbors(ctx, node, nil)
			var nodes []algo.NodeID
			for _, arc := range arcs {
				nodes = append(nodes, arc.To)
			}
			return errors.Join(err, yield(nodes, len(nodes)))
		},
	})
	plugin.RegisterProcedure(plugin.Procedure{
		Name: "test.misbehave", Doc: "Does wrong as it is told.",
		Args:    []plugin.Arg{{Name: "how", Type: plugin.TypeString}, {Name: "list", Type: plugin.TypeList, Optional: true}},
		Columns: []plugin.Column{{Name: "node", Type: plugin.TypeNode}, {Name: "value", Type: plugin.TypeAny}},
		Call: func(_ context.Context, _ plugin.Env, args plugin.Args, yield func(...any) error) error {
			switch args.String("how") {
			case "panic":
				panic("oops")
			case "exit":
				runtime.Goexit()
			case "unknown key":
				return yield("nobody", nil)
			case "unknown id":
				return yield(algo.NodeID(99), nil)
			case "no value":
				return yield(nil, []any{func() {}})
			}
			args.List("list")[0] = "changed"
			return yield(nil, nil)
		},
	})
}

func TestProcedureReadsTheGraphAsItsStatementHasIt(t *testing.T) {
	db := openForQueries(t)
	// The deleted node leaves a gap between the store's ids and the procedure's.
	expectRows(t, db, "CREATE (gap), (a {key: 'a'})-[:T]->({key: 'b'}), (a)-[:U]->({key: 'c'}) DELETE gap", "[]")
	expectRows(t, db, `MATCH (a {key: 'a'}) CALL test.neighbours(a, 'T') YIELD degree AS before
		CREATE (a)-[:T]->({key: 'd'}) WITH a, before CALL test.neighbours(a, 'T') YIELD nodes, degree
		RETURN toString(before), degree, [n IN nodes | n.key]`, "[[1.0 2 [b d]]]")
}

func TestFaultyProcedureHarmsNothing(t *testing.T) {
	db := openForQueries(t)
	for _, how := range []string{"panic", "unknown key", "unknown id", "no value"} {
		for _, before := range []string{"", "CREATE () WITH 1 AS one "} {
			_, err := db.Query(t.Context(), before+"CALL test.misbehave($how) YIELD node, value RETURN *", map[string]any{"how": how})
			if !errors.Is(err, plugin.ErrFaulty) {
				t.Errorf("%s: got %v", how, err)
			}
		}
	}
	if _, err := db.Query(t.Context(), "CALL test.misbehave('exit')", nil); err == nil {
		t.Error("a procedure that ended its goroutine gave no error")
	}
	expectRows(t, db, "WITH [1] AS l CALL test.misbehave('change', l) YIELD node RETURN l, COUNT { () }", "[[[1] 0]]")
}
