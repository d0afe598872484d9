package plugin_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/kithdb/kith/plugin"
)

type procedureBody = func(args plugin.Args, yield func(...any) error) error

func procedureWith(body procedureBody) plugin.Procedure {
	return plugin.Procedure{
		Name: "test.rows", Doc: "Yields rows.",
		Args:    []plugin.Arg{{Name: "from", Type: plugin.TypeNodes}, {Name: "scale", Type: plugin.TypeFloat, Optional: true}},
		Columns: []plugin.Column{{Name: "node", Type: plugin.TypeNode}, {Name: "score", Type: plugin.TypeFloat}},
		Call: func(_ context.Context, _ plugin.Env, args plugin.Args, yield func(...any) error) error {
			return body(args, yield)
		},
	}
}

func TestProcedureArguments(t *testing.T) {
	p := procedureWith(func(args plugin.Args, yield func(...any) error) error {
		return yield(strings.Join(args.Keys("from"), "+"), args.Float("scale"))
	})
	for want, args := range map[string][]any{
		"[ada 0]":                                {"ada"},
		"[8+bob 2]":                              {[]any{int64(8), "bob"}, int64(2)},
		"[7 0]":                                  {7.0, nil},
		"from must be of type nodes, not null":   {nil},
		"from must be of type nodes, not 1.5":    {1.5},
		"from must be of type nodes, not a list": {[]any{nil}},
		`scale must be of type float, not "2"`:   {"ada", "2"},
		"3 arguments, where it takes at most 2":  {"ada", 1.0, 1.0},
	} {
		var got string
		err := p.Run(t.Context(), nil, args, func(row ...any) error { got = fmt.Sprint(row); return nil })
		if errors.Is(err, plugin.ErrBadParam) {
			got = err.Error()
		}
		if !strings.HasSuffix(got, want) {
			t.Errorf("%v: got %q and %v, want %q", args, got, err, want)
		}
	}
}

func TestFaultyProcedures(t *testing.T) {
	for want, body := range map[string]procedureBody{
		"panic in":                   func(plugin.Args, func(...any) error) error { panic("oops") },
		"a row of 1 values":          func(_ plugin.Args, yield func(...any) error) error { return yield("a") },
		"a bool in the column node":  func(_ plugin.Args, yield func(...any) error) error { return yield(true, 1.0) },
		"string in the column score": func(_ plugin.Args, yield func(...any) error) error { _ = yield("a", "b"); return yield("a", 1.0) },
	} {
		err := procedureWith(body).Run(t.Context(), nil, []any{"a"}, func(row ...any) error {
			t.Errorf("%s: the row %v got through", want, row)
			return nil
		})
		if !errors.Is(err, plugin.ErrFaulty) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestProcedureThatIgnoresYield(t *testing.T) {
	var kept func(...any) error
	p := procedureWith(func(_ plugin.Args, yield func(...any) error) error {
		kept, _, _ = yield, yield("a", 1), yield("b", 2)
		return nil
	})
	enough, rows := errors.New("enough"), 0
	err := p.Run(t.Context(), nil, []any{"a"}, func(...any) error { rows++; return enough })
	if late := kept("c", 3); !errors.Is(err, enough) || late == nil || rows != 1 {
		t.Errorf("got %v, then %v, after %d rows", err, late, rows)
	}
}

func TestMalformedProceduresAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*plugin.Procedure){
		"joined by dots":      func(p *plugin.Procedure) { p.Name = "a..b" },
		"no Doc":              func(p *plugin.Procedure) { p.Doc = "" },
		"no Call":             func(p *plugin.Procedure) { p.Call = nil },
		"no Columns":          func(p *plugin.Procedure) { p.Columns = nil },
		"no Type":             func(p *plugin.Procedure) { p.Columns[0].Type = 0 },
		"declared twice":      func(p *plugin.Procedure) { p.Columns[1].Name = "node" },
		"follows an optional": func(p *plugin.Procedure) { p.Args[0], p.Args[1] = p.Args[1], p.Args[0] },
	} {
		t.Run(want, func(t *testing.T) {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("got %s", got)
				}
			}()
			p := procedureWith(nil)
			spoil(&p)
			plugin.RegisterProcedure(p)
		})
	}
}
