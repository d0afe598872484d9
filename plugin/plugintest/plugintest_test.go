package plugintest

import (
	"context"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/plugin"
)

// components is a sound Detector that owes nothing to the built-in ones.
var components = plugin.Detector{
	Name: "components", Doc: "Connected components.",
	Detect: func(ctx context.Context, g algo.Graph, _ plugin.Params, _ algo.Run) (*algo.Partition, error) {
		return algo.Connected(ctx, g, make([]uint32, g.Totals().Nodes))
	},
}

func TestASimpleDetectorPasses(t *testing.T) { Detector(t, components) }

func expectFault[M any](t *testing.T, checks []check[M], name string, method M, want string) {
	t.Helper()
	i := slices.IndexFunc(checks, func(c check[M]) bool { return c.name == name })
	if err := checks[i].run(t.Context(), method); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("check %q gave %v, want %q", name, err, want)
	}
}

func singletons(nodes int) *algo.Partition {
	p := &algo.Partition{Communities: nodes, Converged: true}
	for node := range nodes {
		p.Labels = append(p.Labels, uint32(node))
	}
	return p
}

type restless struct{}

func (restless) Choose(move *algo.Move) int { return len(move.Others) - 1 }

func TestFaultyDetectorsFail(t *testing.T) {
	type detectFunc = func(context.Context, algo.Graph, plugin.Params, algo.Run) (*algo.Partition, error)
	singletonsIf := func(condition func(algo.Graph, algo.Run) bool) detectFunc {
		return func(ctx context.Context, g algo.Graph, p plugin.Params, run algo.Run) (*algo.Partition, error) {
			if condition(g, run) {
				return singletons(g.Totals().Nodes), nil
			}
			return components.Detect(ctx, g, p, run)
		}
	}
	careless := func(ctx context.Context, g algo.Graph, _ plugin.Params, _ algo.Run) (*algo.Partition, error) {
		_, _ = g.Neighbors(ctx, 0, nil)
		return singletons(g.Totals().Nodes), nil
	}
	for _, c := range []struct {
		check, want string
		detect      detectFunc
	}{
		{"awkward graphs", "connected parts", func(_ context.Context, g algo.Graph, _ plugin.Params, _ algo.Run) (*algo.Partition, error) {
			return &algo.Partition{Labels: make([]uint32, g.Totals().Nodes), Communities: 1}, nil
		}},
		{"repeatable", "8 threads", singletonsIf(func(_ algo.Graph, run algo.Run) bool { return run.Threads == 8 })},
		{"unit of weight", "times 1e-09", singletonsIf(func(g algo.Graph, _ algo.Run) bool { return g.Totals().Weight < 1 })},
		{"progress", "progress of 50", singletonsIf(func(_ algo.Graph, run algo.Run) bool { run.Progress(50); return true })},
		{"errors", "failed call 1", careless},
		{"cancellation", "cancelled while reading", careless},
		{"hubs", "times over", func(ctx context.Context, g algo.Graph, _ plugin.Params, _ algo.Run) (_ *algo.Partition, err error) {
			var arcs []algo.Arc
			for i := 0; i < g.Totals().Nodes && err == nil; i++ {
				arcs, err = g.Neighbors(ctx, 0, arcs[:0])
			}
			return singletons(g.Totals().Nodes), err
		}},
	} {
		expectFault(t, detectorChecks, c.check, plugin.Detector{Name: "faulty", Detect: c.detect}, c.want)
	}
	d := components
	d.Rule = func(plugin.Params, algo.Standing) algo.Rule { return restless{} }
	expectFault(t, detectorChecks, "rule", d, "a tie")
}

func TestFaultyLocalsFail(t *testing.T) {
	type call struct {
		ctx    context.Context
		g      algo.Graph
		seeds  []algo.NodeID
		limits algo.Limits
	}
	var counter atomic.Int64
	for _, c := range []struct {
		check, want string
		before      func(*call)
		after       func(*algo.Community)
	}{
		{check: "awkward graphs", want: "conductance", after: func(c *algo.Community) { c.Conductance = 0.5 }},
		{check: "awkward graphs", want: "ListsRead", after: func(c *algo.Community) { c.ListsRead++ }},
		{check: "several seeds", want: "is not a member", before: func(c *call) { c.seeds = c.seeds[:1] }},
		{check: "repeatable", want: "changed", after: func(c *algo.Community) { c.Weak = counter.Add(1) > int64(len(someSeeds)) }},
		{check: "sparse ids", want: "panic", before: func(c *call) { make([]bool, c.g.Totals().Nodes)[c.seeds[0]] = true }},
		{check: "limits", want: "lists were read", before: func(c *call) { c.limits.Lists = 0 }},
		{check: "limits", want: "time limit", before: func(c *call) { c.limits.Time = 0 }},
		{check: "limits", want: "not marked", after: func(c *algo.Community) { c.Truncated = false }},
		{check: "errors", want: "failed call 1", before: func(c *call) { _, _ = c.g.Degree(c.ctx, 0) }},
		{check: "cancellation", want: "cancelled", before: func(c *call) { c.ctx = context.WithoutCancel(c.ctx) }},
		{check: "locality", want: "10,000", before: func(c *call) { _, _ = algo.Pack(c.ctx, c.g, 1) }},
	} {
		faulty := plugin.Local{Name: "faulty"}
		faulty.Find = func(ctx context.Context, g algo.Graph, seeds []algo.NodeID, _ plugin.Params, limits algo.Limits) (*algo.Community, error) {
			args := call{ctx, g, seeds, limits}
			if c.before != nil {
				c.before(&args)
			}
			result, err := algo.NewLCD(args.ctx, g, args.seeds, args.limits)
			if err == nil && c.after != nil {
				c.after(result)
			}
			return result, err
		}
		expectFault(t, localChecks, c.check, faulty, c.want)
	}
}
