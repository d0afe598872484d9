package draw

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/store"
)

// maxOutside is the most neighbours that are drawn around a community.
const maxOutside = 300

// Local is a community that was found around some nodes.
type Local struct {
	Starts, Members []algo.NodeID
	Method          string
	// Truncated is set if the method stopped at a limit, and Weak if it found no
	// real community.
	Truncated, Weak bool
}

// OfLocal draws a community, with the neighbours just outside it faded. It holds
// at most maxNodes members: the starts, then the others in the order given.
func OfLocal(ctx context.Context, g Graph, local Local, maxNodes int) (*Picture, error) {
	keys := make([]string, len(local.Starts))
	for i, id := range local.Starts {
		keys[i] = g.Key(id)
	}
	b := newBuilder(g, clip("The community of "+strings.Join(keys, ", ")))
	inside := make(map[algo.NodeID]bool, len(local.Members))
	b.groups = append(b.groups, group{name: "The community"})
	for i, id := range slices.Concat(local.Starts, local.Members) {
		switch {
		case inside[id]:
		case i < len(local.Starts):
			b.add(id, start)
		case len(b.marks) < maxNodes:
			b.add(id, plain)
		}
		inside[id] = true
	}
	if b.groups[0].size = len(inside); len(inside) > len(b.marks) {
		b.omit("Left out: %s.", counted(len(inside)-len(b.marks), "member", "members"))
	}
	if local.Truncated {
		b.omit("The search stopped at its limit, so the community may be larger.")
	}
	around, err := b.addOutside(ctx, inside)
	if err != nil {
		return nil, err
	}
	err = b.connect(ctx, func(m *mark, _ store.Node, arcs []algo.Arc) {
		var within float64
		for _, arc := range arcs {
			if inside[arc.To] {
				within += arc.Weight
			}
		}
		m.details = append(m.details, [2]string{"weight into the community", percent(within, m.weight)})
	})
	if err != nil {
		return nil, err
	}
	b.Summary = fmt.Sprintf("%s, found by %s, and %s outside.",
		counted(len(inside), "member", "members"), local.Method, counted(around, "neighbour", "neighbours"))
	if local.Weak {
		b.Summary += " It is too weak to count as a real community."
	}
	b.explain(start, "Where the search began")
	b.explain(outside, "A neighbour outside the community")
	b.layOutRings()
	return &b.Picture, nil
}

// addOutside marks the neighbours with the most weight into the drawn members,
// and returns how many neighbours there are.
func (b *builder) addOutside(ctx context.Context, inside map[algo.NodeID]bool) (total int, err error) {
	ties := map[algo.NodeID]float64{}
	var arcs []algo.Arc
	for _, id := range b.ids {
		if arcs, err = b.g.Neighbors(ctx, id, arcs[:0]); err != nil {
			return 0, err
		}
		for _, arc := range arcs {
			if !inside[arc.To] {
				ties[arc.To] += arc.Weight
			}
		}
	}
	around := slices.SortedFunc(maps.Keys(ties), func(x, y algo.NodeID) int { return cmp.Or(cmp.Compare(ties[y], ties[x]), cmp.Compare(x, y)) })
	if len(around) > maxOutside {
		b.omit("Left out: %s with the weakest ties.", counted(len(around)-maxOutside, "neighbour", "neighbours"))
		around = around[:maxOutside]
	}
	if len(around) > 0 {
		b.groups = append(b.groups, group{name: "Just outside", size: len(ties), faded: true})
	}
	for _, id := range around {
		b.add(id, outside)
	}
	return len(ties), nil
}
