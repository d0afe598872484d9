package bulk

import (
	"cmp"
	"slices"

	"github.com/kithdb/kith/internal/paged"
)

// Batch holds the lists of the nodes in [First, End), with repeats merged.
type Batch struct {
	First, End uint32
	// Edges and Loops count each edge at its end with the lower id.
	Edges, Loops int64

	starts  []int
	entries []paged.Entry
	// properties runs beside entries, as far as any has them.
	properties [][]byte
}

// List returns a node's entries.
func (b *Batch) List(node uint32) []paged.Entry {
	return b.entries[b.starts[node-b.First]:b.starts[node-b.First+1]]
}

// Properties returns those of List(node)[i], if node is the end with the lower id.
func (b *Batch) Properties(node uint32, i int) []byte {
	if at := b.starts[node-b.First] + i; at < len(b.properties) {
		return b.properties[at]
	}
	return nil
}

// scratch sorts buckets. A half is neighbour<<32 | details<<1 | incoming, where
// details indexes that slice, in which 0 is a plain edge.
type scratch struct {
	nodes            []uint32
	unsorted, halves []uint64
	details          []Details
	ends             []int
	weights          []float64
}

func (s *scratch) sort(b *bucket, plan *Plan, batch *Batch) error {
	if err := s.read(b); err != nil {
		return err
	}
	*batch = Batch{First: b.first, End: b.end, starts: append(batch.starts[:0], 0), entries: batch.entries[:0]}
	start := 0
	for local, end := range s.ends[:b.end-b.first] {
		halves := s.halves[start:end]
		slices.Sort(halves)
		for len(halves) > 0 {
			same := 1
			for same < len(halves) && halves[same]>>32 == halves[0]>>32 {
				same++
			}
			if err := s.addPair(b.first+uint32(local), halves[:same], plan, batch); err != nil {
				return err
			}
			halves = halves[same:]
		}
		batch.starts, start = append(batch.starts, len(batch.entries)), end
	}
	return nil
}

// read groups a bucket's halves by node, with a counting sort.
func (s *scratch) read(b *bucket) error {
	s.nodes, s.unsorted, s.details = s.nodes[:0], s.unsorted[:0], append(s.details[:0], Details{Weight: 1})
	s.ends = append(s.ends[:0], make([]int, b.end-b.first+1)...)
	err := b.spool.Read(true, func(spooled []byte) error {
		var details Details
		for len(spooled) > 0 {
			var node, neighbor uint32
			node, neighbor, spooled = nextHalf(spooled, &details)
			half := uint64(neighbor)<<32 | uint64(node>>31)
			if !details.plain() {
				half |= uint64(len(s.details)) << 1
				s.details = append(s.details, details)
			}
			node &^= incomingFlag
			s.nodes, s.unsorted = append(s.nodes, node), append(s.unsorted, half)
			s.ends[node+1]++
		}
		return nil
	})
	for i := 1; i < len(s.ends); i++ {
		s.ends[i] += s.ends[i-1]
	}
	s.halves = slices.Grow(s.halves[:0], len(s.nodes))[:len(s.nodes)]
	for i, node := range s.nodes {
		s.halves[s.ends[node]] = s.unsorted[i]
		s.ends[node]++
	}
	return err
}

func (s *scratch) detailsOf(half uint64) *Details { return &s.details[uint32(half)>>1] }

// addPair merges the rows between a node and one neighbour into edges.
func (s *scratch) addPair(node uint32, halves []uint64, plan *Plan, batch *Batch) error {
	if len(halves) == 1 {
		batch.add(node, uint32(halves[0]>>32), halves[0]&1 != 0, s.detailsOf(halves[0]))
		return nil
	}
	edgeOf := func(half uint64) uint64 {
		if plan.Undirected {
			return uint64(s.detailsOf(half).Type) << 1
		}
		return uint64(s.detailsOf(half).Type)<<1 | half&1
	}
	slices.SortStableFunc(halves, func(a, b uint64) int { return cmp.Compare(edgeOf(a), edgeOf(b)) })
	for len(halves) > 0 {
		same := 1
		for same < len(halves) && edgeOf(halves[same]) == edgeOf(halves[0]) {
			same++
		}
		if err := s.addRepeats(node, halves[:same], plan, batch); err != nil {
			return err
		}
		halves = halves[same:]
	}
	return nil
}

// addRepeats merges the rows of one edge so that their order does not matter:
// weights are summed from the smallest, and where the directions differ the edge
// leaves the lower id. Only properties go by the later row.
func (s *scratch) addRepeats(node uint32, halves []uint64, plan *Plan, batch *Batch) (err error) {
	neighbor, incoming := uint32(halves[0]>>32), halves[0]&1 != 0
	merged := Details{Type: s.detailsOf(halves[0]).Type}
	s.weights = s.weights[:0]
	for _, half := range halves {
		if half&1 != halves[0]&1 {
			incoming = neighbor < node
		}
		details := s.detailsOf(half)
		s.weights = append(s.weights, details.Weight)
		switch {
		case details.Properties == nil:
		case len(merged.Properties) == 0:
			merged.Properties = details.Properties
		default:
			if merged.Properties, err = plan.Merge(merged.Properties, details.Properties); err != nil {
				return err
			}
		}
	}
	slices.Sort(s.weights)
	for _, weight := range s.weights {
		merged.Weight += weight
	}
	batch.add(node, neighbor, incoming, &merged)
	return plan.CheckSum(merged.Weight)
}

func (b *Batch) add(node, neighbor uint32, incoming bool, details *Details) {
	if len(details.Properties) > 0 {
		b.properties = append(b.properties, make([][]byte, len(b.entries)-len(b.properties))...)
		b.properties = append(b.properties, details.Properties)
	}
	b.entries = append(b.entries, paged.Entry{
		ID: neighbor, Type: details.Type, Incoming: incoming, Properties: details.Properties != nil, Weight: details.Weight,
	})
	if neighbor >= node {
		b.Edges++
	}
	if neighbor == node {
		b.Loops++
	}
}
