package kith

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/detect"
	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/store"
)

// DetectResult is a partition of the graph as Detect saw it.
type DetectResult struct {
	Method string
	// Labelling is the name that it was written under, or "".
	Labelling          string
	Nodes, Communities int
	// Modularity is at resolution 1. Density is the modularity density, and
	// Coverage the share of the weight that lies inside communities.
	Modularity, Density, Coverage float64
	Converged                     bool
	// Resolution is the one that the method used or chose, or 0 if it has none.
	Resolution float64
	// Agreement is the mean adjusted mutual information between successive Runs,
	// and 1 for a single one.
	Agreement float64
	// Warnings are sentences about this result that a user should read.
	Warnings []string
	// Outputs names what else the method gives for each node.
	Outputs []string
	// Elapsed is the time in the method itself, without reading or writing.
	Elapsed time.Duration

	partition *algo.Partition
	totals    []labels.Community
	inner     []float32
	volume    float64
	// ids holds each label's community id.
	ids []uint32
	// keys holds all the nodes' keys, each ending where keyEnds says.
	keys    string
	keyEnds []int
}

// Assignment is one node's part in a partition.
type Assignment struct {
	Node      string
	Community int64
	// Ties is the node's weight into its own community, in units of the mean weight.
	Ties float64
	// Outputs runs beside DetectResult.Outputs. Each is a bool, a float64, or a
	// map[string]any from a community's id to a float64.
	Outputs []any
}

func newDetectResult(tx *store.Tx, o *detect.Outcome) (*DetectResult, error) {
	r := &DetectResult{
		Method: o.Detector.Name, Nodes: len(o.Labels), Communities: o.Communities, Converged: o.Converged,
		Resolution: o.Fitted["resolution"], Agreement: o.Agreement, Outputs: slices.Clone(o.Detector.Outputs), Elapsed: o.Elapsed,
		partition: o.Partition, totals: o.Totals, inner: o.Inner, keyEnds: make([]int, 1, len(o.Labels)+1),
	}
	var sums labels.Meta
	largest := 0
	for _, c := range o.Totals {
		sums.Replace(labels.Community{}, c)
		r.Density += (4*c.Internal.Value() - c.Volume.Value()) / float64(c.Size)
		largest = max(largest, c.Size)
	}
	if r.volume, r.Modularity = sums.Volume.Value(), sums.Modularity(); r.volume > 0 {
		r.Coverage = 2 * sums.Internal.Value() / r.volume
	}
	r.warn(largest, o.Notes)
	var keys strings.Builder
	err := tx.EachKey(func(_ store.NodeID, key []byte) {
		keys.Write(key)
		r.keyEnds = append(r.keyEnds, keys.Len())
	})
	if r.keys = keys.String(); err == nil && len(r.keyEnds) != r.Nodes+1 {
		err = fmt.Errorf("%w: there are %d keys for %d nodes", ErrCorrupt, len(r.keyEnds)-1, r.Nodes)
	}
	return r, err
}

func (r *DetectResult) warn(largest int, notes []string) {
	// Two real camps also put over half the nodes in one, but with clear modularity.
	const fewNodes, mostNodes, nearlyAll, clearModularity = 10, 0.5, 0.8, 0.3
	better := "the method auto"
	if r.Method == defaultMethod {
		better = "the method leiden, with a resolution of your choice"
	}
	share := float64(largest) / float64(r.Nodes)
	if r.Nodes >= fewNodes && (share > nearlyAll || share > mostNodes && r.Modularity < clearModularity) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("One community has swallowed %.0f%% of the nodes. Try %s.", 100*share, better))
	}
	if !r.Converged {
		r.Warnings = append(r.Warnings, fmt.Sprintf("The method did not converge. Try %s.", better))
	}
	r.Warnings = append(r.Warnings, notes...)
}

// Assignments yields every node with its community, in the order of [Tx.Nodes].
func (r *DetectResult) Assignments() iter.Seq[Assignment] {
	return func(yield func(Assignment) bool) {
		for node := range r.inner {
			a := Assignment{
				Node: r.keys[r.keyEnds[node]:r.keyEnds[node+1]], Community: int64(r.ids[r.partition.Labels[node]]), Ties: float64(r.inner[node]),
			}
			for _, output := range r.partition.Outputs {
				value := detect.ValueOf(output, uint32(node), func(label int64) uint32 { return r.ids[label] })
				a.Outputs = append(a.Outputs, value.Property(detect.KindOf(output)))
			}
			if !yield(a) {
				return
			}
		}
	}
}

// List returns the communities, largest first.
func (r *DetectResult) List() []Community {
	list := make([]Community, len(r.totals))
	for label, c := range r.totals {
		list[label] = Community{
			ID: int64(r.ids[label]), Size: c.Size, Volume: c.Volume.Value(), Internal: c.Internal.Value(), Conductance: c.Conductance(r.volume),
		}
	}
	slices.SortFunc(list, func(a, b Community) int { return cmp.Or(b.Size-a.Size, cmp.Compare(a.ID, b.ID)) })
	return list
}
