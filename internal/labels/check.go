package labels

import (
	"math"

	"github.com/kithdb/kith/internal/paged"
)

// Near reports whether two totals agree but for rounding.
func Near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(math.Abs(a), math.Abs(b))+1e-290 }

// Check reports each way in which the stored members, totals and queues differ
// from those that follow from of, which is All. want holds each community's
// true size and, unless the labelling is stale, its weights.
func (x *Index) Check(of []uint32, want map[uint32]*Community, fault func(format string, args ...any)) {
	x.checkMembers(of, want, fault)
	var sums Meta
	x.EachCommunity(func(id uint32, stored Community) {
		sums.count(stored, 1)
		switch c := want[id]; {
		case id > x.LastID:
			fault("community %d is above the last id given out, %d", id, x.LastID)
		case c == nil || c.Size != stored.Size:
			fault("community %d has the wrong size, %d", id, stored.Size)
		case !x.Stale && !(x.near(c.Volume.Value(), stored.Volume.Value()) && x.near(c.Internal.Value(), stored.Internal.Value())):
			fault("community %d has volume %g and internal weight %g, and records %g and %g",
				id, c.Volume.Value(), c.Internal.Value(), stored.Volume.Value(), stored.Internal.Value())
		}
	})
	if sums.Communities != len(want) || sums.Communities != x.Communities {
		fault("there are %d communities, %d have totals, and the count says %d", len(want), sums.Communities, x.Communities)
	}
	if !x.near(sums.Volume.Value(), x.Volume.Value()) || !x.near(sums.Internal.Value(), x.Internal.Value()) ||
		!x.near(math.Sqrt(sums.Squares.Value()), math.Sqrt(x.Squares.Value())) {
		fault("its totals are not the sums of its communities'")
	}
	for queue, count := range x.Queued {
		if held := len(x.queues().Read(x.tx, uint64(queue), nil)); held != count {
			fault("repair queue %d holds %d, and the count says %d", queue, held, count)
		}
	}
	for output := range x.Outputs {
		if x.Outputs[output].Kind != Shares {
			x.numbers(output).Scan(x.tx, func(uint32, uint64) {})
			continue
		}
		x.tx.Fail(x.shares(output).Scan(x.tx, 0, math.MaxUint32+1, func(_ uint64, record []byte) error {
			x.decodeShares(record)
			return nil
		}))
	}
}

// near also allows for what is left of a total that has come back to zero.
func (x *Index) near(a, b float64) bool {
	return Near(a, b) || math.Abs(a-b) <= 1e-12*max(x.Volume.Value(), 1)
}

func (x *Index) checkMembers(of []uint32, want map[uint32]*Community, fault func(format string, args ...any)) {
	listed := 0
	x.tx.Fail(x.members().Audit(x.tx, func(id uint64, members []paged.Entry) {
		listed++
		for _, member := range members {
			if int(member.ID) >= len(of) || uint64(of[member.ID]) != id {
				fault("community %d lists node %d, which is not labelled with it", id, member.ID)
				return
			}
		}
		if c := want[uint32(id)]; c == nil || c.Size != len(members) {
			fault("community %d lists only %d of its members", id, len(members))
		}
	}))
	if listed != len(want) {
		fault("there are %d communities, and %d lists of members", len(want), listed)
	}
}
