package detect

import (
	"context"
	"fmt"
	"time"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/plugin"
	"github.com/kithdb/kith/store"
)

// Bytes for each node: of checking and measuring a partition, beside the method's
// copy of the graph, and of a result, its keys and its writing, once that is gone.
const (
	measuringBytes = 20
	resultBytes    = 48
)

// Spec says what to compute.
type Spec struct {
	Detector plugin.Detector
	Params   plugin.Params
	View     store.View
	Seed     uint64
	// Runs is how many seeds to try, from Seed on.
	Runs    int
	Threads int
	// Memory is the most bytes to hold; 0 sets no bound.
	Memory   int64
	Progress func(done float64)
}

// Outcome is a partition with its measures.
type Outcome struct {
	Spec
	*algo.Partition
	Graph *Dense
	// Totals holds each community's, and Inner each node's weight into its own.
	Totals []labels.Community
	Inner  []float32
	// Agreement is the mean adjusted mutual information of successive runs.
	Agreement float64
	// Elapsed is the time in the method itself.
	Elapsed time.Duration
}

// Compute partitions the graph as tx has it.
func Compute(ctx context.Context, tx *store.Tx, spec Spec) (*Outcome, error) {
	dense, err := NewDense(ctx, tx, spec.View)
	if err != nil {
		return nil, err
	}
	run, err := plan(dense, spec)
	if err != nil {
		return nil, err
	}
	var g algo.BlockReader = dense
	if !run.Stream {
		if g, err = algo.Pack(ctx, dense, spec.Threads); err != nil {
			return nil, err
		}
	}
	outcome := &Outcome{Spec: spec, Graph: dense, Agreement: 1}
	if err := outcome.keepBest(ctx, g, run); err != nil {
		return nil, err
	}
	return outcome, outcome.measure(ctx, g)
}

// plan decides, before any work, whether the method fits and must stream.
func plan(g *Dense, spec Spec) (algo.Run, error) {
	run := algo.Run{Threads: spec.Threads}
	need := func() int64 {
		totals := g.Totals()
		nodes := int64(totals.Nodes)
		if spec.Detector.Memory == nil {
			const perPair = 24
			return 2*resultBytes*nodes + perPair*totals.Pairs
		}
		return max(measuringBytes*nodes+spec.Detector.Memory(totals, g.stored.Weighted(), run), resultBytes*nodes)
	}
	if spec.Memory == 0 || need() <= spec.Memory {
		return run, nil
	}
	if run.Stream = true; need() <= spec.Memory {
		return run, nil
	}
	return run, &OverBudget{Method: spec.Detector.Name, Need: need()}
}

// OverBudget says that a method does not fit Spec.Memory.
type OverBudget struct {
	Method string
	Need   int64
}

func (e *OverBudget) Error() string {
	return fmt.Sprintf("%v: method %s needs about %d MiB on this graph", store.ErrOverBudget, e.Method, e.Need>>20+1)
}

func (e *OverBudget) Unwrap() error { return store.ErrOverBudget }

func (o *Outcome) keepBest(ctx context.Context, g algo.Graph, run algo.Run) error {
	runs := max(o.Runs, 1)
	var previous []uint32
	var best, agreement float64
	for i := range runs {
		run.Seed = o.Seed + uint64(i)
		if o.Progress != nil {
			run.Progress = func(done float64) { o.Progress((float64(i) + done) / float64(runs)) }
		}
		start := time.Now()
		partition, err := o.Detector.Run(ctx, g, o.Params, run)
		o.Elapsed += time.Since(start)
		if err == nil {
			err = Connect(ctx, g, partition)
		}
		if err != nil || runs == 1 {
			o.Partition = partition
			return err
		}
		score, err := o.score(ctx, g, partition)
		if err != nil {
			return err
		}
		if i == 0 || score > best {
			o.Partition, best = partition, score
		}
		if i > 0 {
			shared, err := algo.AMI(previous, partition.Labels)
			if err != nil {
				return err
			}
			agreement += shared
		}
		previous = partition.Labels
	}
	o.Agreement = agreement / float64(runs-1)
	return nil
}

func (o *Outcome) score(ctx context.Context, g algo.Graph, partition *algo.Partition) (score float64, err error) {
	if o.Detector.Score == nil {
		return algo.Modularity(ctx, g, partition.Labels, 1)
	}
	defer Guard(o.Detector.Name, &err)
	return o.Detector.Score(ctx, g, o.Params, partition)
}

// Guard turns a panic in a method's code into an error, when it is deferred.
func Guard(method string, err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("method %s: %w: panic: %v", method, plugin.ErrFaulty, cause)
	}
}

// Connect splits any community that a method left in pieces, since live repair
// relies on every one being connected.
func Connect(ctx context.Context, g algo.Graph, partition *algo.Partition) error {
	split, err := algo.Connected(ctx, g, partition.Labels)
	if err != nil || split.Communities == partition.Communities {
		return err
	}
	heir := make([]int64, partition.Communities)
	for node, label := range partition.Labels {
		heir[label] = int64(split.Labels[node])
	}
	for _, output := range partition.Outputs {
		for node, shares := range output.Shares {
			moved := make([]algo.Share, len(shares))
			for i, share := range shares {
				moved[i] = algo.Share{Community: heir[share.Community], Amount: share.Amount}
				if share.Community == int64(partition.Labels[node]) {
					moved[i].Community = int64(split.Labels[node])
				}
			}
			output.Shares[node] = moved
		}
	}
	partition.Labels, partition.Communities = split.Labels, split.Communities
	return nil
}

func (o *Outcome) measure(ctx context.Context, g algo.BlockReader) error {
	o.Totals, o.Inner = make([]labels.Community, o.Communities), make([]float32, len(o.Labels))
	unit := 1.0
	if totals := g.Totals(); totals.Pairs > 0 {
		unit = totals.Weight / float64(totals.Pairs)
	}
	return eachList(ctx, g, func(node uint32, neighbors []uint32, weights []float64) {
		label := o.Labels[node]
		c, inner := &o.Totals[label], 0.0
		c.Size++
		if len(weights) == 0 {
			ends, loops := 0, 0
			for _, neighbor := range neighbors {
				if o.Labels[neighbor] == label {
					ends++
				}
				if neighbor == node {
					loops++
				}
			}
			inner = float64(ends + loops)
			c.Volume.Add(float64(len(neighbors) + loops))
			c.Internal.Add(inner / 2)
		}
		// Each weight is added on its own, as live repair will later remove it.
		for i, weight := range weights {
			if neighbors[i] == node {
				weight *= 2
			}
			c.Volume.Add(weight)
			if o.Labels[neighbors[i]] == label {
				c.Internal.Add(weight / 2)
				inner += weight
			}
		}
		o.Inner[node] = float32(inner / unit)
	})
}
