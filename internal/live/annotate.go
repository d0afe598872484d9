package live

import (
	"fmt"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/detect"
	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/plugin"
)

func (r *repair) annotator() (algo.Annotator, bool) {
	annotator, ok := r.rule.(algo.Annotator)
	return annotator, ok && len(r.index.Outputs) > 0
}

func (r *repair) outdate(node uint32) {
	if _, ok := r.annotator(); ok {
		r.outdated.push(node)
	}
}

func (r *repair) outdateAround(node uint32) {
	if _, ok := r.annotator(); !ok {
		return
	}
	r.outdated.push(node)
	for _, arc := range r.arcs(node) {
		r.outdated.push(arc.To)
	}
}

// annotate brings outputs up to date. It runs once the ids are final, since
// outputs may name communities.
func (r *repair) annotate(work int, resume bool) {
	const batch = 256
	r.writeRerunOutputs()
	annotator, ok := r.annotator()
	r.index.FetchOutputs(r.outdated.waiting()[:min(batch, len(r.outdated.waiting()))])
	for r.work = work; r.busy(); {
		node, waiting := r.outdated.pop()
		if !waiting {
			if !resume || r.index.Queued[labels.Annotate] == 0 {
				break
			}
			r.outdated.push(r.index.Pop(labels.Annotate, batch)...)
			r.index.FetchOutputs(r.outdated.waiting())
			r.fail(r.tx.Err())
			continue
		}
		if r.work--; ok && r.label(node) != 0 {
			r.prefetch(node, r.outdated.waiting())
			r.setOutputs(node, annotator.Annotate(r.describe(node, r.arcs(node))), 0, func(id int64) uint32 { return uint32(id) })
		}
	}
	r.index.Push(labels.Annotate, r.outdated.waiting())
}

// rerunOutputs are the outputs of a method that was run again on a region.
type rerunOutputs struct {
	nodes     []uint32
	partition *algo.Partition
}

func (r *repair) writeRerunOutputs() {
	for _, rerun := range r.reruns {
		ids := make([]uint32, rerun.partition.Communities)
		for i, label := range rerun.partition.Labels {
			ids[label] = r.label(rerun.nodes[i])
		}
		for i, node := range rerun.nodes {
			r.setOutputs(node, rerun.partition.Outputs, uint32(i), func(label int64) uint32 { return ids[label] })
		}
	}
}

// setOutputs stores one entry of each output as a node's.
func (r *repair) setOutputs(node uint32, outputs []algo.Output, entry uint32, id func(community int64) uint32) {
	if len(outputs) != len(r.index.Outputs) {
		r.fail(fmt.Errorf("method %s: %w: it gave %d outputs of %d", r.index.Method, plugin.ErrFaulty, len(outputs), len(r.index.Outputs)))
		return
	}
	for i, output := range outputs {
		// A run on an empty graph could not show the kinds.
		if !r.index.Outputs[i].Known {
			r.index.Outputs[i].Kind, r.index.Outputs[i].Known = detect.KindOf(output), true
		}
		if detect.KindOf(output) != r.index.Outputs[i].Kind {
			r.fail(fmt.Errorf("method %s: %w: its output %q changed kind", r.index.Method, plugin.ErrFaulty, output.Name))
			return
		}
		r.index.SetOutput(node, i, detect.ValueOf(output, entry, id))
	}
}
