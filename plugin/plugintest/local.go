package plugintest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/plugin"
)

var localChecks = []check[plugin.Local]{
	{"awkward graphs", localOnAwkwardGraphs},
	{"several seeds", localFromSeveralSeeds},
	{"repeatable", localIsRepeatable},
	{"sparse ids", localOnSparseIDs},
	{"unit of weight", localIgnoresUnit},
	{"limits", localKeepsLimits},
	{"errors", localPassesErrorsOn},
	{"cancellation", localStops},
	{"locality", localStaysLocal},
	{"hubs", localAtHubs},
}

// someSeeds are nodes of smallPlanted.
var someSeeds = []algo.NodeID{0, 7, 42, 100, 171, 299}

func find(ctx context.Context, l plugin.Local, g algo.Graph, seeds ...algo.NodeID) (*algo.Community, error) {
	return l.Run(ctx, g, seeds, plugin.Params{}, algo.Limits{})
}

// findAndAudit runs l with its defaults, and checks the answer against the graph.
func findAndAudit(ctx context.Context, l plugin.Local, g *algo.Packed, limits algo.Limits, seeds ...algo.NodeID) (*algo.Community, error) {
	w := watch(g)
	c, err := l.Run(ctx, w, seeds, plugin.Params{}, limits)
	if err == nil && c.ListsRead != len(w.lists) {
		err = fmt.Errorf("ListsRead is %d, but %d lists were read", c.ListsRead, len(w.lists))
	}
	if err == nil {
		err = auditMembers(ctx, g, c, seeds)
	}
	if err != nil {
		return nil, fmt.Errorf("from %v: %w", seeds, err)
	}
	return c, nil
}

func auditMembers(ctx context.Context, g *algo.Packed, c *algo.Community, seeds []algo.NodeID) error {
	labels := make([]uint32, g.Totals().Nodes)
	for node := range labels {
		labels[node] = 1
	}
	for _, member := range c.Members {
		if int(member) >= len(labels) {
			return fmt.Errorf("the member %d is not in the graph", member)
		}
		labels[member] = 0
	}
	parts, err := algo.Connected(ctx, g, labels)
	if err != nil {
		return err
	}
	for _, member := range c.Members {
		if !slices.ContainsFunc(seeds, func(seed algo.NodeID) bool { return parts.Labels[seed] == parts.Labels[member] }) {
			return fmt.Errorf("no path through members leads from %d to a seed", member)
		}
	}
	want, err := algo.Conductance(ctx, g, labels)
	if err == nil && math.Abs(c.Conductance-want[0]) > 1e-6 {
		err = fmt.Errorf("the conductance is %v, not %v", want[0], c.Conductance)
	}
	return err
}

func localOnAwkwardGraphs(ctx context.Context, l plugin.Local) error {
	var faults []error
	for _, s := range awkwardSamples() {
		g := s.graph()
		for seed := range algo.NodeID(s.nodes) {
			if _, err := findAndAudit(ctx, l, g, algo.Limits{}, seed); err != nil {
				faults = append(faults, fmt.Errorf("%s: %w", s.name, err))
				break
			}
		}
	}
	return errors.Join(faults...)
}

func localFromSeveralSeeds(ctx context.Context, l plugin.Local) error {
	for _, s := range append(awkwardSamples()[1:], smallPlanted().uneven()) {
		g, last := s.graph(), algo.NodeID(s.nodes-1)
		for _, seeds := range [][]algo.NodeID{{last, 0}, {last / 2, last, last / 3, last}} {
			for _, limits := range []algo.Limits{{}, {Size: 1}} {
				if _, err := findAndAudit(ctx, l, g, limits, seeds...); err != nil {
					return fmt.Errorf("%s, size limit %d: %w", s.name, limits.Size, err)
				}
			}
		}
	}
	return nil
}

func localIsRepeatable(ctx context.Context, l plugin.Local) error {
	g := smallPlanted().uneven().graph()
	wanted, faults := make([]*algo.Community, len(someSeeds)), make([]error, len(someSeeds))
	for i, seed := range someSeeds {
		var err error
		if wanted[i], err = findAndAudit(ctx, l, g, algo.Limits{}, seed); err != nil {
			return err
		}
	}
	var searches sync.WaitGroup
	for i, seed := range someSeeds {
		searches.Go(func() {
			for _, f := range []face{plainFace, blocksFace, remoteFace} {
				got, err := find(ctx, l, f.of(watch(g)), seed)
				if err == nil && !reflect.DeepEqual(got, wanted[i]) {
					err = fmt.Errorf("from %d on %s, beside other searches, the answer changed", seed, f.name)
				}
				faults[i] = errors.Join(faults[i], err)
			}
		})
	}
	searches.Wait()
	return errors.Join(faults...)
}

func localOnSparseIDs(ctx context.Context, l plugin.Local) error {
	g := smallPlanted().graph()
	sparse := spread{g}
	for _, seed := range someSeeds {
		want, err := find(ctx, l, g, seed)
		if err != nil {
			return err
		}
		got, err := find(ctx, l, sparse, sparse.outer(seed))
		if err != nil {
			return fmt.Errorf("with node numbers up to 2³²−1: %w", err)
		}
		if !slices.EqualFunc(got.Members, want.Members, func(a, b algo.NodeID) bool { return a == sparse.outer(b) }) {
			return fmt.Errorf("from %d, the members changed with the nodes' numbers, though not their order", seed)
		}
	}
	return nil
}

func localIgnoresUnit(ctx context.Context, l plugin.Local) error {
	for _, s := range []sample{smallPlanted(), smallPlanted().uneven()} {
		g := s.graph()
		for _, factor := range weightFactors {
			scaled := s.times(factor)
			h := scaled.graph()
			for _, seed := range someSeeds {
				want, err1 := find(ctx, l, g, seed)
				got, err2 := findAndAudit(ctx, l, h, algo.Limits{}, seed)
				if err := errors.Join(err1, err2); err != nil {
					return fmt.Errorf("%s: %w", scaled.name, err)
				}
				if !sameMembers(got, want) || got.Weak != want.Weak {
					return fmt.Errorf("%s: from %d, the answer changed", scaled.name, seed)
				}
			}
		}
	}
	return nil
}

func sameMembers(a, b *algo.Community) bool {
	return slices.Equal(slices.Sorted(slices.Values(a.Members)), slices.Sorted(slices.Values(b.Members)))
}

func localKeepsLimits(ctx context.Context, l plugin.Local) error {
	g := smallPlanted().graph()
	for _, seed := range someSeeds {
		free, err := findAndAudit(ctx, l, g, algo.Limits{}, seed)
		if err != nil {
			return err
		}
		if free.Truncated {
			return fmt.Errorf("from %d: cut short without any limit", seed)
		}
		size, lists := len(free.Members), free.ListsRead
		for _, limits := range []algo.Limits{
			{Size: 1}, {Size: 2}, {Size: size / 2}, {Size: size - 1}, {Size: size},
			{Lists: 1}, {Lists: 3}, {Lists: lists / 2}, {Lists: max(lists-1, 0)},
			{Time: time.Nanosecond},
		} {
			c, err := findAndAudit(ctx, l, g, limits, seed)
			switch {
			case err != nil:
				return fmt.Errorf("limits %+v: %w", limits, err)
			case limits.Lists > 0 && c.ListsRead > limits.Lists:
				return fmt.Errorf("limits %+v: from %d, %d lists were read", limits, seed, c.ListsRead)
			case !c.Truncated && !sameMembers(c, free):
				return fmt.Errorf("limits %+v: from %d, the answer changed but is not marked as cut short", limits, seed)
			}
		}
		ample := algo.Limits{Size: 1000, Lists: 1000, Time: time.Hour}
		if c, err := findAndAudit(ctx, l, g, ample, seed); err != nil || !reflect.DeepEqual(c, free) {
			return errors.Join(err, fmt.Errorf("from %d: limits that cannot be reached changed the answer", seed))
		}
	}
	return localKeepsTime(ctx, l, g)
}

// localKeepsTime makes the first call outlast the limit, so that the check does
// not depend on the machine's speed.
func localKeepsTime(ctx context.Context, l plugin.Local, g *algo.Packed) error {
	free, err := find(ctx, l, g, 0)
	if err != nil {
		return err
	}
	w := watch(g)
	w.onCall = func(call int) error {
		if call == 1 {
			time.Sleep(30 * time.Millisecond)
		}
		return nil
	}
	c, err := l.Run(ctx, w, []algo.NodeID{0}, plugin.Params{}, algo.Limits{Time: time.Millisecond})
	if err == nil && free.ListsRead > 1 && !c.Truncated {
		err = errors.New("the time limit passed, but the search was not cut short")
	}
	return err
}

func localPassesErrorsOn(ctx context.Context, l plugin.Local) error {
	g := smallPlanted().graph()
	for _, f := range []face{plainFace, remoteFace} {
		for _, seeds := range [][]algo.NodeID{{0}, {7, 42}} {
			err := checkFailures(g, f, func(g algo.Graph) error {
				_, err := find(ctx, l, g, seeds...)
				return err
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func localStops(ctx context.Context, l plugin.Local) error {
	return checkCancel(ctx, smallPlanted().graph(), plainFace, func(ctx context.Context, g algo.Graph) error {
		_, err := find(ctx, l, g, 0)
		return err
	})
}

func localStaysLocal(ctx context.Context, l plugin.Local) error {
	var work [2]int
	for i, count := range []int{100, 10_000} {
		w := watch(cliques(count, 5).graph())
		if _, err := find(ctx, l, w, 52); err != nil {
			return err
		}
		work[i] = w.work()
	}
	if work[1] > 3*work[0] {
		return fmt.Errorf("read %d entries in a chain of 100 cliques, and %d in one of 10,000", work[0], work[1])
	}
	return nil
}

func localAtHubs(ctx context.Context, l plugin.Local) error {
	return checkHubWork(plainFace, func(g algo.Graph) error {
		for _, seed := range []algo.NodeID{0, 5} { // A hub and a leaf.
			if _, err := l.Run(ctx, g, []algo.NodeID{seed}, plugin.Params{}, algo.Limits{Size: 100}); err != nil {
				return err
			}
		}
		return nil
	})
}
