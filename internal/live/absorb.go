package live

import (
	"maps"
	"math"
	"slices"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/internal/property"
)

// regroupShare is the share of a community's volume that must change before the
// method is run on it again. It makes that cost ten arcs a change, on average.
const regroupShare = 0.1

// absorb brings the totals up to date without moving any node, and returns the
// number of changes.
func (r *repair) absorb(changes *labels.Changes) (count int) {
	if r.tx.Remote() {
		r.fetchEnds(changes)
	}
	for _, node := range changes.Added {
		r.relabel(node, r.newCommunity())
	}
	for change := range r.graph.Lists().PairChanges(changes) {
		r.absorbPair(change)
		count++
	}
	for _, node := range slices.Sorted(maps.Keys(changes.Deleted)) {
		r.relabel(node, 0)
		r.index.ClearOutputs(node)
	}
	// A hub's edges go in one change, which must not buy unbounded work.
	const mostChanges = 20_000
	return min(count+len(changes.Added), mostChanges)
}

func (r *repair) fetchEnds(changes *labels.Changes) {
	var ends []uint32
	for change := range r.graph.Lists().PairChanges(changes) {
		ends = append(ends, change.A, change.B)
	}
	if len(ends) == 2 {
		r.prefetch(ends[0], ends[1:])
	} else {
		r.fetchCommunitiesOf(ends)
	}
}

func (r *repair) absorbPair(change labels.PairChange) {
	a, b := r.label(change.A), r.label(change.B)
	for _, id := range [2]uint32{a, b} {
		c := r.community(id)
		c.Volume.Add(-change.Before)
		c.Volume.Add(change.After)
		c.Changed += math.Abs(change.After - change.Before)
	}
	if a == b {
		r.community(a).Internal.Add(-change.Before)
		r.community(a).Internal.Add(change.After)
	}
	switch {
	case change.A == change.B:
	case change.Before == 0:
		r.index.Pairs++
	case change.After == 0:
		r.index.Pairs--
		if r.frozen(a) && r.frozen(b) {
			r.index.Survey.Disturbed = true
		} else if a == b {
			r.suspects[a] = append(r.suspects[a], change.A, change.B)
		}
	}
}

func (r *repair) makeRule() {
	sums := *r.index.Meta
	for _, id := range slices.Sorted(maps.Keys(r.communities)) {
		sums.Replace(r.communities[id].stored, r.communities[id].Community)
	}
	r.totals = algo.Totals{Nodes: r.tx.NodeCount(), Pairs: sums.Pairs, Weight: sums.Volume.Value() / 2}
	if r.spec.Detector.Rule == nil {
		return
	}
	stored, err := property.Decode(r.index.Fitted)
	r.fail(err)
	fitted := make(map[string]float64, len(stored))
	for name, value := range stored {
		fitted[name], _ = value.(float64)
	}
	r.rule = r.spec.Detector.Rule(r.spec.Params, algo.Standing{
		Totals: r.totals, Communities: sums.Communities, Fitted: fitted,
		Internal: sums.Internal.Value(), VolumeSquares: sums.Squares.Value(),
	})
	if rule, ok := r.rule.(algo.ModularityRule); ok {
		r.index.Resolution = rule.Resolution()
	}
}

// schedule queues the work that the changes call for.
func (r *repair) schedule(changes *labels.Changes) {
	_, weighs := r.rule.(algo.Weigher)
	_, annotates := r.rule.(algo.Annotator)
	// Outputs that no rule can give come only from running the method again.
	alwaysRerun := r.rule == nil || len(r.index.Outputs) > 0 && !annotates
	for _, node := range changes.Added {
		r.wake(node)
		r.outdate(node)
		if alwaysRerun {
			r.regroups.push(node)
		}
	}
	var ends queue
	for change := range r.graph.Lists().PairChanges(changes) {
		// More weight inside a community, or less between two, moves nobody.
		unsettling := (r.label(change.A) == r.label(change.B)) == (change.After < change.Before)
		for _, node := range [2]uint32{change.A, change.B} {
			id := r.label(node)
			if id == 0 {
				continue
			}
			if unsettling {
				r.wake(node)
			}
			if c := r.community(id); alwaysRerun && (unsettling || len(r.index.Outputs) > 0) || c.Changed > regroupShare*c.Volume.Value() {
				r.regroups.push(node)
			}
			if r.outdate(node); weighs {
				ends.push(node)
			}
		}
	}
	// Evidence depends on the lists at both ends of an arc.
	for _, node := range ends.waiting() {
		r.wake(node)
		for _, arc := range r.arcs(node) {
			r.wake(arc.To)
			r.outdate(arc.To)
		}
	}
}
