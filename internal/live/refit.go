package live

import (
	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/detect"
)

const (
	// refitSize bounds, in nodes and pairs together, the graphs that one commit
	// may read whole.
	refitSize = 30_000
	// refitDrift is the share by which the pairs must have changed since the last fit.
	refitDrift = 0.25
)

// refit takes the values that scale a Weigher's evidence from a new run of the
// method, while the graph is small. Those fitted to its first few edges would
// otherwise stand for good.
func (r *repair) refit() {
	_, weighs := r.rule.(algo.Weigher)
	now, then := r.index.Pairs, r.index.FittedPairs
	if !weighs || now+int64(r.totals.Nodes) > refitSize || float64(max(now-then, then-now)) <= refitDrift*float64(then) {
		return
	}
	spec := r.spec
	spec.Runs, spec.Threads = 1, 1
	outcome, err := detect.Compute(r.ctx, r.tx, spec)
	if err == nil {
		err = outcome.KeepFitted(r.index.Meta)
	}
	if r.fail(err); err != nil {
		return
	}
	r.makeRule()
	for node := range r.tx.IDs() {
		r.outdate(node)
	}
}
