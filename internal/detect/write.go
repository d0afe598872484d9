package detect

import (
	"cmp"
	"slices"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/internal/property"
	"github.com/kithdb/kith/plugin"
	"github.com/kithdb/kith/store"
)

// Meta describes the labelling that a Spec would write.
func (s *Spec) Meta(name string, live bool) (*labels.Meta, error) {
	params, err := property.Encode(s.Params.Map())
	meta := &labels.Meta{
		Name: name, Method: s.Detector.Name, Params: params, Seed: s.Seed, Runs: s.Runs, Live: live,
		Types: s.View.Types, Unweighted: s.View.Unweighted,
	}
	for _, output := range s.Detector.Outputs {
		meta.Outputs = append(meta.Outputs, labels.Output{Name: output})
	}
	return meta, err
}

// SpecOf returns the Spec that made a labelling. It fails if this program lacks
// the method, or has one of that name that takes or gives other things.
func SpecOf(meta *labels.Meta) (Spec, error) {
	spec := Spec{View: store.View{Types: meta.Types, Unweighted: meta.Unweighted}, Seed: meta.Seed, Runs: meta.Runs}
	params, err := property.Decode(meta.Params)
	if err != nil {
		return spec, err
	}
	if spec.Detector, err = plugin.LookupDetector(meta.Method); err != nil {
		return spec, err
	}
	spec.Params, err = plugin.ParseParams(spec.Detector.Params, params)
	return spec, err
}

// Write stores an outcome that was computed on the snapshot seen, and returns
// the id that each of its communities got.
func (o *Outcome) Write(tx, seen *store.Tx, name string, live bool) (ids []uint32, err error) {
	meta, err := o.Meta(name, live)
	if err != nil {
		return nil, err
	}
	if err := o.KeepFitted(meta); err != nil {
		return nil, err
	}
	meta.Pairs, meta.Resolution = o.Graph.Totals().Pairs, o.Fitted["resolution"]
	for i, output := range o.Outputs {
		meta.Outputs[i].Kind, meta.Outputs[i].Known = KindOf(output), len(o.Labels) > 0
	}
	err = tx.WriteLabelling(meta, seen, func(fresh, old *labels.Index) {
		ids = make([]uint32, o.Communities)
		if old != nil {
			o.inherit(ids, old.All(o.Graph.limit))
		}
		o.Number(ids, func() uint32 { return fresh.NewIDs(1) })
		o.fill(fresh, ids)
	})
	return ids, err
}

// KeepFitted records in a labelling the values that the method derived.
func (o *Outcome) KeepFitted(meta *labels.Meta) (err error) {
	fitted := map[string]any{}
	for name, value := range o.Fitted {
		fitted[name] = value
	}
	meta.Fitted, err = property.Encode(fitted)
	meta.FittedPairs = o.Graph.Totals().Pairs
	return err
}

// Number gives each community without an id the next one, largest first.
func (o *Outcome) Number(ids []uint32, next func() uint32) {
	var order []int
	for label, id := range ids {
		if id == 0 {
			order = append(order, label)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(o.Totals[b].Size-o.Totals[a].Size, a-b) })
	for _, label := range order {
		ids[label] = next()
	}
}

// Overlap counts the nodes that an old community and a new one share.
type Overlap struct {
	Old, New uint32
	Count    int
}

// Match pairs old communities with new ones, largest overlap first; equal
// overlaps keep their order. It returns the old id that each new one inherits.
func Match(overlaps []Overlap) map[uint32]uint32 {
	slices.SortStableFunc(overlaps, func(a, b Overlap) int { return b.Count - a.Count })
	inherited, taken := map[uint32]uint32{}, map[uint32]bool{}
	for _, overlap := range overlaps {
		if _, done := inherited[overlap.New]; !done && !taken[overlap.Old] {
			inherited[overlap.New], taken[overlap.Old] = overlap.Old, true
		}
	}
	return inherited
}

func (o *Outcome) inherit(ids, old []uint32) {
	pairs := make([]uint64, 0, len(o.Labels))
	for node, label := range o.Labels {
		if id := old[o.Graph.ID(uint32(node))]; id != 0 {
			pairs = append(pairs, uint64(id)<<32|uint64(label))
		}
	}
	slices.Sort(pairs)
	var overlaps []Overlap
	for i, pair := range pairs {
		if i == 0 || pair != pairs[i-1] {
			overlaps = append(overlaps, Overlap{Old: uint32(pair >> 32), New: uint32(pair)})
		}
		overlaps[len(overlaps)-1].Count++
	}
	for label, id := range Match(overlaps) {
		ids[label] = id
	}
}

func (o *Outcome) fill(index *labels.Index, ids []uint32) {
	of := make([]uint32, o.Graph.limit)
	for node, label := range o.Labels {
		of[o.Graph.ID(uint32(node))] = ids[label]
	}
	communities := make([]labels.Entry, len(ids))
	for label, id := range ids {
		communities[label] = labels.Entry{ID: id, Community: o.Totals[label]}
	}
	index.Fill(of, communities)
	for i, output := range o.Outputs {
		index.FillOutput(i, o.Graph.limit, func(id uint32) labels.Value {
			if of[id] == 0 {
				return labels.Value{}
			}
			return ValueOf(output, o.Graph.Number(id), func(label int64) uint32 { return ids[label] })
		})
	}
}

// KindOf returns how an output is stored.
func KindOf(output algo.Output) labels.Kind {
	switch {
	case output.Flags != nil:
		return labels.Flag
	case output.Shares != nil:
		return labels.Shares
	}
	return labels.Number
}

// ValueOf returns one node's entry in an output, with communities as ids.
func ValueOf(output algo.Output, node uint32, id func(community int64) uint32) (value labels.Value) {
	switch KindOf(output) {
	case labels.Flag:
		if output.Flags[node] {
			value.Number = 1
		}
	case labels.Number:
		value.Number = output.Numbers[node]
	case labels.Shares:
		for _, share := range output.Shares[node] {
			value.Shares = append(value.Shares, labels.Share{Community: id(share.Community), Amount: share.Amount})
		}
	}
	return value
}
