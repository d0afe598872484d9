package algo

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// parallelArcs is the size of graph, in arcs plus nodes, from which a second
// goroutine pays for itself.
const parallelArcs = 1 << 16

// workersFor returns how many goroutines share a job of the given size.
func workersFor(threads int, size int64) int {
	if size < parallelArcs {
		return 1
	}
	if cores := runtime.GOMAXPROCS(0); threads <= 0 || threads > cores {
		return cores
	}
	return threads
}

// forEach calls do for the tasks 0 to tasks-1, in no fixed order, until one
// fails or ctx ends. Calls with the same worker number never overlap.
func forEach(ctx context.Context, workers, tasks int, do func(worker, task int) error) error {
	if workers > 1 && tasks > 1 {
		return forEachAtOnce(ctx, min(workers, tasks), tasks, do)
	}
	for task := range tasks {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := do(0, task); err != nil {
			return err
		}
	}
	return nil
}

func forEachAtOnce(ctx context.Context, workers, tasks int, do func(worker, task int) error) error {
	var (
		taken   atomic.Int64
		failure atomic.Pointer[error]
		others  sync.WaitGroup
	)
	work := func(worker int) {
		for failure.Load() == nil {
			task := int(taken.Add(1)) - 1
			if task >= tasks {
				return
			}
			if err := ctx.Err(); err != nil {
				failure.CompareAndSwap(nil, new(err))
			} else if err := do(worker, task); err != nil {
				failure.CompareAndSwap(nil, new(err))
			}
		}
	}
	for worker := 1; worker < workers; worker++ {
		others.Go(func() { work(worker) })
	}
	work(0)
	others.Wait()
	if err := failure.Load(); err != nil {
		return *err
	}
	return nil
}

// waveFor returns how many tasks to run between two steps that must go in order.
func waveFor(workers int) int { return min(1+(workers-1)*32, 256) }

// spans cuts the nodes 0 to nodes-1 into runs of width consecutive ones.
type spans struct{ nodes, width int }

func (s spans) count() int { return (s.nodes + s.width - 1) / s.width }

func (s spans) at(i int) (from, to NodeID) {
	return NodeID(i * s.width), NodeID(min((i+1)*s.width, s.nodes))
}

// each runs do on every span, as forEach does.
func (s spans) each(ctx context.Context, workers int, do func(worker int, from, to NodeID) error) error {
	return forEach(ctx, workers, s.count(), func(worker, i int) error {
		from, to := s.at(i)
		return do(worker, from, to)
	})
}

// spansOf cuts a graph into spans of some thousands of arcs: long enough to read
// efficiently, and short enough to share out and to notice a cancellation.
func spansOf(nodes int, arcs int64) spans {
	const arcsPerSpan = 1 << 14
	width := 1024
	for width > 1 && int64(width)*arcs > arcsPerSpan*int64(nodes) {
		width /= 2
	}
	return spans{nodes, width}
}
