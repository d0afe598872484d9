package bulk

import (
	"cmp"
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/kithdb/kith/internal/paged"
)

// A bucket is a range of nodes whose lists are sorted together. It is small
// enough to stay in the processor's cache, and made of whole column pages.
const (
	granule      = paged.ColumnPage
	bucketHalves = 1 << 17
	bucketNodes  = 1 << 16
	// maxBuckets bounds the memory in the buckets' unfinished blocks.
	maxBuckets = 1024
)

// Sorter turns rows of edges into sorted lists.
type Sorter struct {
	arena *Arena
	rows  *Spool
	count int64
}

// NewSorter returns a Sorter that keeps its rows in arena.
func NewSorter(arena *Arena) *Sorter { return &Sorter{arena: arena, rows: arena.Spool()} }

// Add adds a row between two key numbers.
func (s *Sorter) Add(from, to uint32, details *Details) error {
	s.count++
	s.rows.Tail = appendHalf(s.rows.Tail, from, to, details)
	return s.rows.Next()
}

// Rows returns the number of rows.
func (s *Sorter) Rows() int64 { return s.count }

// Plan says how rows become lists.
type Plan struct {
	// IDs maps key numbers to node ids, which are below Limit. Types maps the
	// rows' types to the lists'.
	IDs   []uint32
	Limit uint32
	Types []uint16
	// Undirected makes a row and its reverse the same edge.
	Undirected bool
	// Merge combines the properties of two rows of one edge.
	Merge func(earlier, later []byte) ([]byte, error)
	// CheckSum may refuse the weight that the rows of one edge add up to.
	CheckSum func(weight float64) error
}

// Lists visits, in order, batches that hold every list that is not empty. It
// uses the rows up.
func (s *Sorter) Lists(ctx context.Context, plan Plan, visit func(*Batch) error) (err error) {
	buckets, bucketOf, err := s.cut(ctx, &plan)
	if err == nil {
		err = s.distribute(ctx, &plan, buckets, bucketOf)
	}
	if err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	ctx, stop := context.WithCancel(ctx)
	// Deferred, so that no worker outlives a visit that panics.
	defer func() {
		stop()
		err = cmp.Or(group.Wait(), err)
	}()
	// Each worker takes every n-th bucket and alternates between two batches, so
	// the results arrive in order and nothing is allocated twice.
	results := make([]chan *Batch, min(runtime.GOMAXPROCS(0), 4, len(buckets)))
	for worker := range results {
		results[worker] = make(chan *Batch)
		group.Go(func() error {
			var scratch scratch
			var batches [2]Batch
			for i, turn := worker, 0; i < len(buckets); i, turn = i+len(results), 1-turn {
				if err := scratch.sort(&buckets[i], &plan, &batches[turn]); err != nil {
					return err
				}
				select {
				case results[worker] <- &batches[turn]:
				case <-ctx.Done():
					return nil
				}
			}
			return nil
		})
	}
	for i := 0; i < len(buckets) && err == nil; i++ {
		select {
		case batch := <-results[i%len(results)]:
			err = visit(batch)
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	return err
}

type bucket struct {
	first, end uint32
	halves     int
	spool      *Spool
}

// cut divides the nodes into buckets with about equally many halves.
func (s *Sorter) cut(ctx context.Context, plan *Plan) (buckets []bucket, bucketOf []int32, err error) {
	halves := make([]int, (int(plan.Limit)+granule-1)/granule)
	err = s.rows.Read(false, func(rows []byte) error {
		var details Details
		for len(rows) > 0 {
			var from, to uint32
			from, to, rows = nextHalf(rows, &details)
			halves[plan.IDs[from]/granule]++
			halves[plan.IDs[to]/granule]++
		}
		return ctx.Err()
	})
	target := max(bucketHalves, int(2*s.count/maxBuckets))
	bucketOf = make([]int32, len(halves))
	for i, count := range halves {
		if count == 0 {
			continue
		}
		first := uint32(i * granule)
		if n := len(buckets); n == 0 || buckets[n-1].halves+count > target || first-buckets[n-1].first >= bucketNodes {
			buckets = append(buckets, bucket{first: first, spool: s.arena.Spool()})
		}
		last := &buckets[len(buckets)-1]
		last.end, last.halves = uint32(min(uint64(first)+granule, uint64(plan.Limit))), last.halves+count
		bucketOf[i] = int32(len(buckets) - 1)
	}
	return buckets, bucketOf, err
}

func (s *Sorter) distribute(ctx context.Context, plan *Plan, buckets []bucket, bucketOf []int32) error {
	put := func(node, neighbor, flag uint32, details Details) error {
		if node > neighbor && details.Properties != nil {
			details.Properties = details.Properties[:0]
		}
		b := &buckets[bucketOf[node/granule]]
		b.spool.Tail = appendHalf(b.spool.Tail, node-b.first|flag, neighbor, &details)
		return b.spool.Next()
	}
	var ends []uint32
	return s.rows.Read(true, func(rows []byte) error {
		// Looking up a block's ids in one loop lets their cache misses overlap.
		var details Details
		ends = ends[:0]
		for rest := rows; len(rest) > 0; {
			var from, to uint32
			from, to, rest = nextHalf(rest, &details)
			ends = append(ends, plan.IDs[from], plan.IDs[to])
		}
		for i := 0; len(rows) > 0; i += 2 {
			_, _, rows = nextHalf(rows, &details)
			from, to := ends[i], ends[i+1]
			details.Type = plan.Types[details.Type]
			err := put(from, to, 0, details)
			if err == nil && from != to {
				err = put(to, from, incomingFlag, details)
			}
			if err != nil {
				return err
			}
		}
		return ctx.Err()
	})
}
