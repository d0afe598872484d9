package lfr

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// loose marks a link end that is joined to no other.
	loose = math.MaxUint32
	// pollMask spaces out the looks at the context.
	pollMask = 1<<14 - 1
)

// wiring is a graph held as link ends, so that two edges can trade ends in
// constant time. Node v owns the ends from start[v] to start[v+1].
type wiring struct {
	start []uint32
	// For each end: its node, the end that it is joined to, and that end's node.
	owner, mate, target []uint32
}

func (w *wiring) reset(degrees []int) {
	w.start, w.owner, w.mate, w.target = append(w.start[:0], 0), w.owner[:0], w.mate[:0], w.target[:0]
	for node, degree := range degrees {
		for range degree {
			w.owner, w.mate, w.target = append(w.owner, uint32(node)), append(w.mate, loose), append(w.target, loose)
		}
		w.start = append(w.start, uint32(len(w.owner)))
	}
}

func (w *wiring) join(a, b uint32) {
	w.mate[a], w.mate[b] = b, a
	w.target[a], w.target[b] = w.owner[b], w.owner[a]
}

// canJoin reports whether an edge between the nodes of two ends would be neither
// a loop nor a repeat.
func (w *wiring) canJoin(a, b uint32) bool {
	u, v := w.owner[a], w.owner[b]
	if w.start[u+1]-w.start[u] > w.start[v+1]-w.start[v] {
		u, v = v, u
	}
	return u != v && !slices.Contains(w.target[w.start[u]:w.start[u+1]], v)
}

// appendEdges appends each edge once, with its nodes renamed.
func (w *wiring) appendEdges(edges [][2]uint32, name func(uint32) uint32) [][2]uint32 {
	for end, target := range w.target {
		if target != loose && w.owner[end] < target {
			edges = append(edges, [2]uint32{name(w.owner[end]), name(target)})
		}
	}
	return edges
}

// wireInside builds each community by Havel and Hakimi's rule, which succeeds
// even where it is nearly a clique, and then shuffles its edges.
func wireInside(ctx context.Context, g *Graph, inner []int, random *rand.Rand) ([][2]uint32, error) {
	members := make([][]uint32, g.Communities)
	for node, group := range g.Groups {
		members[group] = append(members[group], uint32(node))
	}
	var (
		edges   [][2]uint32
		w       wiring
		degrees []int
	)
	for _, nodes := range members {
		slices.SortStableFunc(nodes, func(a, b uint32) int { return inner[b] - inner[a] })
		degrees = degrees[:0]
		for _, node := range nodes {
			degrees = append(degrees, inner[node])
		}
		w.reset(degrees)
		w.joinGreedily(degrees)
		if err := w.shuffle(ctx, random); err != nil {
			return nil, err
		}
		edges = w.appendEdges(edges, func(i uint32) uint32 { return nodes[i] })
	}
	return edges, nil
}

// joinGreedily joins each node to the later ones with most loose ends. The counts
// in left must be in falling order, which taking the last of equals preserves.
func (w *wiring) joinGreedily(left []int) {
	take := func(node int) uint32 {
		left[node]--
		return w.start[node] + uint32(left[node])
	}
	firstAtMost := func(from, count int) int {
		i, _ := slices.BinarySearchFunc(left[from:], count, func(have, want int) int { return want - have })
		return from + i
	}
	for node := range left {
		wanted := min(left[node], firstAtMost(node+1, 0)-node-1)
		if wanted == 0 {
			continue
		}
		least := left[node+wanted]
		equalFrom, equalTo := firstAtMost(node+1, least), firstAtMost(node+1, least-1)
		for other := node + 1; other < equalFrom; other++ {
			w.join(take(node), take(other))
			wanted--
		}
		for other := equalTo - wanted; other < equalTo; other++ {
			w.join(take(node), take(other))
		}
	}
}

// shuffle lets random pairs of edges trade ends, which keeps every degree.
func (w *wiring) shuffle(ctx context.Context, random *rand.Rand) error {
	const triesPerEnd = 3
	ends := uint32(len(w.owner))
	for try := range triesPerEnd * int(ends) {
		if try&pollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		a, b := uint32(try)%ends, random.Uint32N(ends)
		c, d := w.mate[a], w.mate[b]
		if c != loose && d != loose && w.canJoin(a, b) && w.canJoin(c, d) {
			w.join(a, b)
			w.join(c, d)
		}
	}
	return nil
}

// wireBetween pairs the outer ends at random, and splices each pair that may not
// be joined into an edge elsewhere.
func wireBetween(ctx context.Context, g *Graph, outer []int, edges [][2]uint32, random *rand.Rand) ([][2]uint32, error) {
	var w wiring
	w.reset(outer)
	allowed := func(a, b uint32) bool { return g.Groups[w.owner[a]] != g.Groups[w.owner[b]] && w.canJoin(a, b) }
	order := make([]uint32, len(w.owner))
	for i := range order {
		j := random.IntN(i + 1)
		order[i], order[j] = order[j], uint32(i)
	}
	var refused [][2]uint32
	for i := 0; i+1 < len(order); i += 2 {
		if i&pollMask == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if a, b := order[i], order[i+1]; allowed(a, b) {
			w.join(a, b)
		} else {
			refused = append(refused, [2]uint32{a, b})
		}
	}
	// Losing a twentieth of the outer edges would change the mixing visibly.
	tolerated := len(order)/2/20 + 2
	for _, pair := range refused {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if w.splice(pair[0], pair[1], allowed, random) {
			continue
		}
		if tolerated--; tolerated < 0 {
			return nil, fmt.Errorf("%w: %d communities are too few or too uneven to take the edges between them; lower the mixing or the largest size",
				ErrImpossible, g.Communities)
		}
	}
	return w.appendEdges(edges, func(node uint32) uint32 { return node }), nil
}

// splice replaces a random edge c–d with a–c and b–d.
func (w *wiring) splice(a, b uint32, allowed func(a, b uint32) bool, random *rand.Rand) bool {
	const tries = 500
	for range tries {
		c := random.Uint32N(uint32(len(w.owner)))
		if d := w.mate[c]; d != loose && allowed(a, c) && allowed(b, d) {
			w.join(a, c)
			w.join(b, d)
			return true
		}
	}
	return false
}
