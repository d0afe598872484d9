package plugin

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/kithdb/kith/algo"
)

// Run calls Detect and checks its result. A panic or a malformed result becomes
// an error that wraps ErrFaulty; a panic in a goroutine that Detect started
// cannot be caught. The zero Params stands for the defaults.
func (d Detector) Run(ctx context.Context, g algo.Graph, params Params, run algo.Run) (*algo.Partition, error) {
	return guardMethod(ctx, d.Name, d.Params, params,
		func(params Params) (*algo.Partition, error) { return d.Detect(ctx, g, params, run) },
		func(result *algo.Partition) error { return checkPartition(result, g.Totals().Nodes, d.Outputs) })
}

// Run calls Find and checks its result, as Detector.Run does. Find gets its own
// copy of the seeds, sorted and without repeats.
func (l Local) Run(ctx context.Context, g algo.Graph, seeds []algo.NodeID, params Params, limits algo.Limits) (*algo.Community, error) {
	if len(seeds) == 0 {
		return nil, fmt.Errorf("method %s: no node to start from", l.Name)
	}
	if limits.Size < 0 || limits.Lists < 0 || limits.Time < 0 {
		return nil, fmt.Errorf("method %s: %w: a limit is negative: size %d, lists %d, time %v",
			l.Name, ErrBadParam, limits.Size, limits.Lists, limits.Time)
	}
	seeds = slices.Compact(slices.Sorted(slices.Values(seeds)))
	return guardMethod(ctx, l.Name, l.Params, params,
		func(params Params) (*algo.Community, error) {
			return l.Find(ctx, g, slices.Clone(seeds), params, limits)
		},
		func(result *algo.Community) error { return checkCommunity(result, seeds, limits) })
}

func guardMethod[R any](ctx context.Context, name string, declared []Param, params Params,
	call func(Params) (*R, error), check func(*R) error,
) (result *R, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: panic%s: %v", ErrFaulty, panicSite(), cause)
		}
		if err != nil {
			result, err = nil, fmt.Errorf("method %s: %w", name, err)
		}
	}()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if params.values == nil {
		if params, err = ParseParams(declared, nil); err != nil {
			return nil, err
		}
	}
	if result, err = call(params); err != nil {
		return nil, err
	}
	if result == nil {
		return nil, fmt.Errorf("%w: neither a result nor an error", ErrFaulty)
	}
	if err := check(result); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrFaulty, err)
	}
	return result, nil
}

// panicSite names the place of the panic that its caller is recovering from.
func panicSite() string {
	const skip = 3 // Callers, panicSite and the deferred function.
	var callers [16]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(skip, callers[:])])
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if !strings.HasPrefix(frame.Function, "runtime.") && !strings.HasPrefix(frame.Function, "internal/") {
			return fmt.Sprintf(" in %s, line %d", frame.Function, frame.Line)
		}
	}
	return ""
}

func checkPartition(p *algo.Partition, nodes int, outputs []string) error {
	if err := checkLabels(p.Labels, p.Communities, nodes); err != nil {
		return err
	}
	for name, value := range p.Fitted {
		if !finite(value) {
			return fmt.Errorf("fitted value %q is %v", name, value)
		}
	}
	names := make([]string, len(p.Outputs))
	for i, output := range p.Outputs {
		names[i] = output.Name
	}
	if !slices.Equal(names, outputs) {
		return fmt.Errorf("the outputs are %q, but %q are declared", names, outputs)
	}
	for _, output := range p.Outputs {
		if err := checkOutput(output, p.Communities, nodes); err != nil {
			return fmt.Errorf("output %q: %w", output.Name, err)
		}
	}
	return nil
}

func checkLabels(labels []uint32, communities, nodes int) error {
	if len(labels) != nodes {
		return fmt.Errorf("%d labels for %d nodes", len(labels), nodes)
	}
	if communities < 0 || communities > nodes {
		return fmt.Errorf("%d communities for %d nodes", communities, nodes)
	}
	used := make([]bool, communities)
	for node, label := range labels {
		if uint64(label) >= uint64(communities) {
			return fmt.Errorf("node %d has the label %d, but there are %d communities", node, label, communities)
		}
		used[label] = true
	}
	if empty := slices.Index(used, false); empty >= 0 {
		return fmt.Errorf("community %d has no member", empty)
	}
	return nil
}

func checkOutput(output algo.Output, communities, nodes int) error {
	flags, numbers, shares := len(output.Flags), len(output.Numbers), len(output.Shares)
	if flags+numbers+shares != nodes || max(flags, numbers, shares) != nodes {
		return fmt.Errorf("%d flags, %d numbers and %d shares, where exactly one kind must cover the %d nodes",
			flags, numbers, shares, nodes)
	}
	for node, number := range output.Numbers {
		if !finite(number) {
			return fmt.Errorf("node %d has the value %v", node, number)
		}
	}
	if shares == 0 {
		return nil
	}
	lastGiver := make([]int, communities) // One more than the node.
	for node, list := range output.Shares {
		for _, share := range list {
			switch {
			case share.Community < 0 || share.Community >= int64(communities):
				return fmt.Errorf("node %d has a share in community %d, but there are %d", node, share.Community, communities)
			case !finite(share.Amount) || share.Amount < 0:
				return fmt.Errorf("node %d has a share of %v", node, share.Amount)
			case lastGiver[share.Community] == node+1:
				return fmt.Errorf("node %d has two shares in community %d", node, share.Community)
			}
			lastGiver[share.Community] = node + 1
		}
	}
	return nil
}

func checkCommunity(c *algo.Community, seeds []algo.NodeID, limits algo.Limits) error {
	switch {
	case len(c.Firmness) != len(c.Members):
		return fmt.Errorf("%d values of firmness for %d members", len(c.Firmness), len(c.Members))
	case limits.Size > 0 && len(c.Members) > max(limits.Size, len(seeds)):
		return fmt.Errorf("%d members under a limit of %d", len(c.Members), limits.Size)
	case !isShare(c.Conductance):
		return fmt.Errorf("a conductance of %v", c.Conductance)
	case c.ListsRead < 0:
		return errors.New("a negative number of lists read")
	}
	for i, firmness := range c.Firmness {
		if !isShare(firmness) {
			return fmt.Errorf("node %d has a firmness of %v", c.Members[i], firmness)
		}
		if i > 0 && firmness > c.Firmness[i-1] {
			return fmt.Errorf("node %d is firmer than the member before it", c.Members[i])
		}
	}
	members := slices.Clone(c.Members)
	slices.Sort(members)
	for i := 1; i < len(members); i++ {
		if members[i] == members[i-1] {
			return fmt.Errorf("node %d is a member twice", members[i])
		}
	}
	for _, seed := range seeds {
		if _, found := slices.BinarySearch(members, seed); !found {
			return fmt.Errorf("the seed %d is not a member", seed)
		}
	}
	return nil
}

// isShare is false for NaN too.
func isShare(x float64) bool { return x >= 0 && x <= 1 }
