package algo

import (
	"context"
	"fmt"
	"sync/atomic"
)

// Connected splits each community of a labelling into its connected parts, and
// numbers the parts from 0 in the order of their first nodes. Labels may be any
// numbers, and are left as they are. It reads each list once, and does not pack
// a large BlockReader.
func Connected(ctx context.Context, g Graph, labels []uint32) (*Partition, error) {
	if nodes := g.Totals().Nodes; len(labels) != nodes {
		return nil, fmt.Errorf("%d labels for a graph of %d nodes", len(labels), nodes)
	}
	src, err := openSource(ctx, g, Run{Stream: true})
	if err != nil {
		return nil, err
	}
	return src.connected(ctx, labels)
}

func (s *source) connected(ctx context.Context, labels []uint32) (*Partition, error) {
	parts := forest(identity(s.nodes))
	err := s.each(ctx, func(_ int, r *rows, from, to NodeID) {
		for node := from; node < to; node++ {
			others, _ := r.row(node)
			label, root := labels[node], node
			for _, other := range others {
				if other > node {
					break
				}
				if labels[other] == label {
					root = parts.join(root, other)
				}
			}
		}
	})
	if err != nil {
		return nil, err
	}
	// A parent precedes its child, so it has its number by the child's turn.
	count := 0
	for node, parent := range parts {
		if int(parent) == node {
			parts[node] = uint32(count)
			count++
		} else {
			parts[node] = parts[parent]
		}
	}
	return &Partition{Labels: parts, Communities: count, Converged: true}, nil
}

// forest holds disjoint sets that goroutines may join at once. Each node points
// to a lower one, so a root is its set's lowest whatever the order of the joins.
type forest []uint32

func (f forest) root(node NodeID) NodeID {
	for {
		parent := atomic.LoadUint32(&f[node])
		grandparent := atomic.LoadUint32(&f[parent])
		if parent == grandparent {
			return parent
		}
		atomic.StoreUint32(&f[node], grandparent)
		node = grandparent
	}
}

// join unites two nodes' sets and returns the root.
func (f forest) join(a, b NodeID) NodeID {
	for {
		a, b = f.root(a), f.root(b)
		low, high := min(a, b), max(a, b)
		if low == high || atomic.CompareAndSwapUint32(&f[high], high, low) {
			return low
		}
	}
}
