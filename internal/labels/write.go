package labels

import (
	"cmp"
	"slices"

	"github.com/kithdb/kith/internal/exact"
	"github.com/kithdb/kith/internal/paged"
)

// Entry is a community with its id.
type Entry struct {
	ID uint32
	Community
}

// Fill writes a new labelling: each node's community, 0 for none, and the
// totals of every community. It reorders communities.
func (x *Index) Fill(of []uint32, communities []Entry) {
	x.column().Fill(x.tx, uint32(len(of)), func(node uint32) uint64 { return uint64(of[node]) })
	x.fillCommunities(of, communities)
}

// Rebuild replaces the members and totals with those that follow from the
// nodes' communities, in a transaction that has forked.
func (x *Index) Rebuild(of []uint32, communities []Entry) {
	for kind := byte(kindLabel); kind <= kindStamp; kind++ {
		x.tx.Clear(x.Owner.Space(kind))
	}
	x.Queued, x.Survey = [Queues]int{}, Survey{}
	x.Fill(of, communities)
}

func (x *Index) fillCommunities(of []uint32, communities []Entry) {
	slices.SortFunc(communities, func(a, b Entry) int { return cmp.Compare(a.ID, b.ID) })
	x.Communities, x.Volume, x.Internal, x.Squares = 0, exact.Sum{}, exact.Sum{}, exact.Sum{}
	position := make(map[uint32]int, len(communities))
	starts := make([]int, len(communities)+1)
	for i, c := range communities {
		position[c.ID], starts[i+1] = i, starts[i]+c.Size
		x.count(c.Community, 1)
		x.LastID = max(x.LastID, c.ID)
	}
	members, next := make([]uint32, starts[len(communities)]), slices.Clone(starts)
	for node, id := range of {
		if id != 0 {
			i := position[id]
			members[next[i]] = uint32(node)
			next[i]++
		}
	}
	// Ids may be sparse, so each page is filled on its own.
	var entries []paged.Entry
	perPage := uint64(x.communities().PerPage())
	for i, c := range communities {
		first := uint64(c.ID) / perPage * perPage
		if i > 0 && uint64(communities[i-1].ID) >= first {
			continue
		}
		x.communities().Fill(x.tx, first, first+perPage, func(id uint64) []byte {
			if i, ok := position[uint32(id)]; ok {
				return communities[i].encode()
			}
			return nil
		})
		x.members().Fill(x.tx, first, first+perPage, func(id uint64) []paged.Entry {
			if i, ok := position[uint32(id)]; ok {
				entries = entriesOf(members[starts[i]:starts[i+1]], entries[:0])
				return entries
			}
			return nil
		})
	}
}
