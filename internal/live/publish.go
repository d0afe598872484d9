package live

import (
	"cmp"
	"maps"
	"slices"

	"github.com/kithdb/kith/internal/detect"
	"github.com/kithdb/kith/internal/exact"
	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/store"
)

// publish writes the net effect of the moves, and reports it. With rename, ids
// are first given out again by overlap, so that in a merge or a split the
// larger part has the id, whichever way the nodes happened to move.
func (r *repair) publish(rename bool) {
	if r.err != nil {
		return
	}
	var moves []store.Move
	var events []store.Event
	if rename && len(r.moved) > 0 {
		r.rename()
		events = r.events()
	}
	var nodes, touched []uint32
	for node, j := range r.moved {
		if j.from != j.to {
			nodes, touched = append(nodes, node), append(touched, j.from, j.to)
		}
	}
	slices.Sort(nodes)
	r.index.FetchMembers(touched)
	for i, key := range r.tx.Keys(nodes) {
		node, j := nodes[i], r.moved[nodes[i]]
		r.index.Move(node, j.from, j.to)
		moves = append(moves, store.Move{Node: cmp.Or(key, r.deleted[node]), From: int64(j.from), To: int64(j.to)})
		r.outdateAround(node)
	}
	for _, id := range slices.Sorted(maps.Keys(r.communities)) {
		if c := r.communities[id]; c.Community != c.stored && !r.temporary(id) {
			r.index.SetCommunity(id, c.Community)
		}
	}
	if r.index.Communities == 0 {
		r.index.Volume, r.index.Internal, r.index.Squares = exact.Sum{}, exact.Sum{}, exact.Sum{}
	}
	clear(r.moved)
	clear(r.communities)
	r.tx.Report(r.index, moves, events)
}

// flows counts the nodes that went from one community to another, in order.
func (r *repair) flows() []detect.Overlap {
	counts := map[[2]uint32]int{}
	for _, j := range r.moved {
		if j.from != j.to {
			counts[[2]uint32{j.from, j.to}]++
		}
	}
	flows := make([]detect.Overlap, 0, len(counts))
	for pair, count := range counts {
		flows = append(flows, detect.Overlap{Old: pair[0], New: pair[1], Count: count})
	}
	slices.SortFunc(flows, func(a, b detect.Overlap) int { return cmp.Or(cmp.Compare(a.Old, b.Old), cmp.Compare(b.New, a.New)) })
	return flows
}

// names returns the id that each community involved in a move is to have.
func (r *repair) names() map[uint32]uint32 {
	var overlaps []detect.Overlap
	stayed := map[uint32]int{}
	flows := r.flows()
	for _, flow := range flows {
		for _, id := range [2]uint32{flow.Old, flow.New} {
			if _, seen := stayed[id]; !seen && id != 0 {
				stayed[id] = r.community(id).Size
			}
		}
		if flow.New != 0 {
			stayed[flow.New] -= flow.Count
		}
	}
	involved := slices.Sorted(maps.Keys(stayed))
	for _, id := range involved {
		if stayed[id] > 0 {
			overlaps = append(overlaps, detect.Overlap{Old: id, New: id, Count: stayed[id]})
		}
	}
	overlaps = append(overlaps, slices.DeleteFunc(flows, func(f detect.Overlap) bool { return f.Old == 0 || f.New == 0 })...)
	names := detect.Match(overlaps)
	// Temporary ids count down, so this numbers the new ones in order of birth.
	for _, id := range slices.Backward(involved) {
		if _, named := names[id]; !named && r.community(id).Size > 0 {
			names[id] = r.index.NewIDs(1)
		}
	}
	return names
}

// rename applies names. A community that loses its id had fewer members stay
// than moved, so this costs no more than the moves did.
func (r *repair) rename() {
	names := r.names()
	for _, id := range r.unsure.waiting() {
		r.unsure.push(cmp.Or(names[id], id))
	}
	renamed := map[uint32]labels.Community{}
	for _, id := range slices.Sorted(maps.Keys(names)) {
		name := names[id]
		if name == id {
			delete(names, id)
			continue
		}
		if !r.temporary(id) {
			if r.index.Holds(labels.Unsure, id) {
				r.unsure.push(name)
			}
			for node := range r.index.Members(id, 0) {
				if _, ok := r.moved[node]; !ok {
					r.moved[node] = journey{from: id, to: id}
				}
			}
		}
		renamed[name] = r.community(id).Community
		r.community(id).Community = labels.Community{}
	}
	for node, j := range r.moved {
		if name, ok := names[j.to]; ok {
			r.moved[node] = journey{from: j.from, to: name}
		}
	}
	for name, totals := range renamed {
		r.community(name).Community = totals
	}
	r.unsure.order = slices.DeleteFunc(r.unsure.order, r.temporary)
}

// events tells how each new community began, and how each that is gone ended.
func (r *repair) events() (events []store.Event) {
	source, heir := map[uint32]detect.Overlap{}, map[uint32]detect.Overlap{}
	for _, flow := range r.flows() {
		if flow.New != 0 && r.community(flow.New).stored.Size == 0 && flow.Count >= source[flow.New].Count {
			source[flow.New] = flow
		}
		if flow.Old != 0 && r.community(flow.Old).Size == 0 && flow.Count > heir[flow.Old].Count {
			heir[flow.Old] = flow
		}
	}
	for _, id := range slices.Sorted(maps.Keys(source)) {
		event := store.Event{Kind: store.Born, Community: int64(id)}
		if from := source[id].Old; from != 0 {
			event.Kind, event.Other = store.Split, int64(from)
		}
		events = append(events, event)
	}
	for _, id := range slices.Sorted(maps.Keys(heir)) {
		event := store.Event{Kind: store.Ended, Community: int64(id)}
		if flow := heir[id]; flow.New != 0 && 2*flow.Count >= r.community(id).stored.Size {
			event.Kind, event.Other = store.Merged, int64(flow.New)
		}
		events = append(events, event)
	}
	return events
}
