// Package live keeps a labelling right as the graph changes, inside the
// transaction that changes it.
//
// A repair updates the totals, applies the method's move rule at the ends of
// each change and wherever a move wakes a neighbour, runs the method again on a
// community that has changed enough, and splits any that came apart. Its work
// is bounded; the rest waits in the labelling's queues for later commits.
package live

import (
	"fmt"
	"slices"

	"github.com/kithdb/kith/internal/detect"
	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/store"
)

// Work is counted in arcs read, with listCost more for each list.
const (
	listCost = 8
	// A commit may spend commitWork and changeWork for each change on moving
	// nodes, as much again on connectivity, and as much again on outputs.
	commitWork = 50_000
	changeWork = 500
	// regionWork bounds the region on which a method is run again.
	regionWork = 40_000
)

// Follower applies changes to live labellings.
type Follower struct {
	// Memory bounds a whole new run after a bulk load; 0 sets no bound.
	Memory int64
}

// Follow implements store.Options.Follow.
func (f Follower) Follow(tx *store.Tx, index *labels.Index, changes *labels.Changes) (followed bool, err error) {
	spec, usable := specOf(index.Meta)
	if !usable {
		return false, nil
	}
	if changes.Rewritten {
		err = f.recompute(tx, index.Name, spec)
	} else {
		err = follow(tx, index, spec, changes)
	}
	if failure := tx.Err(); failure != nil {
		return true, failure
	}
	if err != nil {
		return true, fmt.Errorf("keep labelling %q live (freeze or drop it to write without it): %w", index.Name, err)
	}
	return true, nil
}

// CanFollow reports whether this program has the method of a labelling.
func CanFollow(meta *labels.Meta) bool {
	_, usable := specOf(meta)
	return usable
}

func specOf(meta *labels.Meta) (detect.Spec, bool) {
	spec, err := detect.SpecOf(meta)
	sameOutputs := slices.EqualFunc(meta.Outputs, spec.Detector.Outputs, func(o labels.Output, name string) bool { return o.Name == name })
	return spec, err == nil && sameOutputs
}

func (f Follower) recompute(tx *store.Tx, name string, spec detect.Spec) error {
	spec.Memory = f.Memory
	outcome, err := detect.Compute(tx.Context(), tx, spec)
	if err == nil {
		_, err = outcome.Write(tx, tx, name, true)
	}
	return err
}

func follow(tx *store.Tx, index *labels.Index, spec detect.Spec, changes *labels.Changes) (err error) {
	defer detect.Guard(spec.Detector.Name, &err)
	r := newRepair(tx, index, spec, changes.Deleted)
	work := changeWork * r.absorb(changes)
	if changes.Last {
		work += commitWork
	} else {
		work += commitWork / 10
	}
	r.makeRule()
	r.refit()
	r.schedule(changes)
	r.regain(work, changes.Last)
	r.publish(true)
	r.park()
	if changes.Last {
		r.survey()
	}
	r.annotate(work, changes.Last)
	return r.err
}

// regain moves nodes until they are at rest and connected, or the work is spent.
func (r *repair) regain(work int, resume bool) {
	r.work = work
	connecting := work
	for r.err == nil {
		r.moveAll()
		if len(r.suspects) > 0 {
			r.work, connecting = connecting, r.work
			r.connect()
			r.work, connecting = connecting, r.work
			continue
		}
		// What a survey holds up would only come straight back.
		if !resume || !r.busy() || r.index.Survey.Community != 0 || !r.unpark() {
			return
		}
	}
}

func (r *repair) moveAll() {
	for r.busy() {
		if node, ok := r.woken.pop(); ok {
			r.prefetch(node, r.woken.waiting())
			r.place(node)
		} else if node, ok := r.regroups.pop(); ok {
			r.regroup(node)
		} else {
			return
		}
	}
}

// unpark takes up some of the work that earlier commits left.
func (r *repair) unpark() bool {
	const batch = 256
	if nodes := r.index.Pop(labels.Woken, batch); len(nodes) > 0 {
		r.woken.push(nodes...)
		return true
	}
	nodes := r.index.Pop(labels.Regroup, batch/8)
	r.regroups.push(nodes...)
	return len(nodes) > 0
}

// park stores the work that is left.
func (r *repair) park() {
	r.index.Push(labels.Woken, append(r.held[labels.Woken], r.woken.waiting()...))
	r.index.Push(labels.Regroup, append(r.held[labels.Regroup], r.regroups.waiting()...))
	r.index.Push(labels.Unsure, r.unsure.waiting())
	r.unsure = queue{}
}
