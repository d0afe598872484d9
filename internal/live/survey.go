package live

import (
	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/store"
)

// survey goes on with the walk over a community that may have come apart, or
// begins the next. No node joins or leaves the community meanwhile, so a part,
// once walked, stays connected unless it loses an edge.
func (r *repair) survey() {
	// Whatever the moves have spent, a survey advances, since it holds others up.
	r.work = max(r.work, commitWork/2)
	s := &r.index.Survey
	for r.busy() {
		switch {
		case s.FirstID != 0:
			r.moveParts(s)
		case s.Community != 0:
			r.walk(s)
		default:
			next := r.index.Pop(labels.Unsure, 1)
			if len(next) == 0 {
				return
			}
			if r.work -= listCost; r.index.Community(next[0]).Size > 1 {
				*s = labels.Survey{Community: next[0], First: r.index.LastStamp + 1}
			}
		}
	}
}

// walk stamps the members part by part.
func (r *repair) walk(s *labels.Survey) {
	const batch = 512
	frontier := r.index.Pop(labels.Frontier, batch)
	var unseen []uint32
	for r.busy() {
		if len(frontier) == 0 {
			if frontier = r.index.Pop(labels.Frontier, batch); len(frontier) > 0 {
				continue
			}
			if s.Size > s.LargestSize {
				s.Largest, s.LargestSize = r.index.LastStamp, s.Size
			}
			if len(unseen) == 0 {
				unseen = r.nextMembers(s, batch)
			}
			if len(unseen) == 0 {
				r.endWalk(s)
				return
			}
			node := unseen[0]
			unseen, s.Cursor = unseen[1:], node+1
			if r.work--; r.index.Stamp(node) < s.First {
				r.index.LastStamp++
				r.index.SetStamp(node, r.index.LastStamp)
				frontier, s.Size = append(frontier, node), 1
			}
			continue
		}
		r.prefetch(frontier[0], frontier[1:])
		for _, arc := range r.arcs(frontier[0]) {
			if r.label(arc.To) == s.Community && r.index.Stamp(arc.To) < s.First {
				r.index.SetStamp(arc.To, r.index.LastStamp)
				frontier = append(frontier, arc.To)
				s.Size++
			}
		}
		frontier = frontier[1:]
	}
	r.index.Push(labels.Frontier, frontier)
}

func (r *repair) nextMembers(s *labels.Survey, count int) (members []uint32) {
	for node := range r.index.Members(s.Community, s.Cursor) {
		if members = append(members, node); len(members) == count {
			break
		}
	}
	r.index.FetchStamps(members)
	r.fail(r.tx.Err())
	return members
}

func (r *repair) endWalk(s *labels.Survey) {
	if parts := int(r.index.LastStamp + 1 - s.First); parts > 1 {
		s.FirstID, s.Cursor = r.index.NewIDs(parts), 0
	} else {
		r.endSurvey(s)
	}
}

// moveParts moves the members of every part but the largest to the part's id.
func (r *repair) moveParts(s *labels.Survey) {
	const batch, moveCost = 256, 24
	members := r.nextMembers(s, batch)
	var events []store.Event
	for i, node := range members {
		stamp := r.index.Stamp(node)
		if r.work--; stamp == s.Largest || stamp < s.First {
			continue
		}
		id := s.FirstID + uint32(stamp-s.First)
		if r.community(id).Size == 0 {
			events = append(events, store.Event{Kind: store.Split, Community: int64(id), Other: int64(s.Community)})
		}
		r.prefetch(node, members[i+1:])
		r.carry(node, id, r.arcs(node), func(uint32, uint32) {})
		r.work -= moveCost
	}
	r.publish(false)
	r.tx.Report(r.index, nil, events)
	if len(members) < batch {
		r.endSurvey(s)
	} else {
		s.Cursor = members[batch-1] + 1
	}
}

func (r *repair) endSurvey(s *labels.Survey) {
	if s.Disturbed {
		again := []uint32{s.Community}
		for stamp := s.First; s.FirstID != 0 && stamp <= r.index.LastStamp; stamp++ {
			again = append(again, s.FirstID+uint32(stamp-s.First))
		}
		r.index.Push(labels.Unsure, again)
	}
	*s = labels.Survey{}
}
