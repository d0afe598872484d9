package live

import (
	"maps"
	"slices"

	"github.com/kithdb/kith/internal/labels"
)

// search grows outwards from one suspect, and from those that it has met.
type search struct {
	frontier, reached []uint32
	joined            *search
}

func (s *search) root() *search {
	for s.joined != nil {
		s = s.joined
	}
	return s
}

// connect splits the communities that have come apart. One that takes too long
// to decide is left to a survey.
func (r *repair) connect() {
	all := r.suspects
	r.suspects = map[uint32][]uint32{}
	for _, id := range slices.Sorted(maps.Keys(all)) {
		if !r.unsure.has(id) && !r.index.Holds(labels.Unsure, id) && !r.reunite(id, all[id]) {
			r.unsure.push(id)
		}
	}
}

// reunite searches from all the suspects in turn until they have met. A search
// that runs out has found a part of its own, so the cost is that of the smaller
// parts, or of the detours between the suspects.
func (r *repair) reunite(id uint32, suspects []uint32) bool {
	owner := map[uint32]*search{}
	var searches []*search
	for _, node := range suspects {
		if owner[node] == nil && r.label(node) == id {
			if r.work--; r.work <= 0 && len(searches) > 0 {
				return false
			}
			owner[node] = &search{frontier: []uint32{node}, reached: []uint32{node}}
			searches = append(searches, owner[node])
		}
	}
	for open := len(searches); open > 1; {
		s := searches[0]
		searches = searches[1:]
		switch {
		case !r.busy():
			return false
		case s.joined != nil:
		case len(s.frontier) == 0:
			r.splitOff(s.reached)
			open--
		default:
			r.prefetchFrontiers(s, searches)
			open -= r.advance(s, id, owner)
			searches = append(searches, s)
		}
	}
	return true
}

func (r *repair) prefetchFrontiers(s *search, others []*search) {
	const each, most = 16, 64
	if !r.tx.Remote() || r.fetched[s.frontier[0]] {
		return
	}
	next := slices.Clone(s.frontier[:min(each, len(s.frontier))])
	for _, other := range others[:min(most, len(others))] {
		next = append(next, other.frontier[:min(each, len(other.frontier))]...)
	}
	r.prefetch(next[0], next[1:])
}

// advance reads one list for a search, and returns how many others it met.
func (r *repair) advance(s *search, id uint32, owner map[uint32]*search) (met int) {
	node := s.frontier[0]
	s.frontier = s.frontier[1:]
	for _, arc := range r.arcs(node) {
		s = s.root()
		other := owner[arc.To]
		if other == nil {
			if r.label(arc.To) == id {
				owner[arc.To] = s
				s.frontier, s.reached = append(s.frontier, arc.To), append(s.reached, arc.To)
			}
			continue
		}
		if other = other.root(); other != s {
			if len(other.reached) > len(s.reached) {
				s, other = other, s
			}
			s.frontier, s.reached = append(s.frontier, other.frontier...), append(s.reached, other.reached...)
			*other = search{joined: s}
			met++
		}
	}
	return met
}

// splitOff gives a part that has no link to the rest a community of its own.
func (r *repair) splitOff(part []uint32) {
	id := r.newCommunity()
	for _, node := range part {
		r.carry(node, id, r.arcs(node), func(uint32, uint32) {})
		r.wake(node)
	}
}
